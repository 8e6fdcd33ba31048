"""What a benchmark reports. Each benchmark module has `measure(quick) -> Section`."""

import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

MISSED = "MISSED"


@dataclass(frozen=True)
class Section:
    """One heading of docs/benchmarks.md."""

    title: str
    method: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        table = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        return f"## {self.title}\n\n{self.method}\n\n{table}"


def target(claim: str, holds: bool) -> None:
    """Targets are for those who run the benchmarks, so they go to the terminal and not into the manual."""
    print(f"{'met' if holds else MISSED}: {claim}", flush=True)


def at_most(what: str, value: float, limit: float) -> None:
    target(f"{what} is {value:.4g}, and should be at most {limit:g}", value <= limit)


def at_least(what: str, value: float, limit: float) -> None:
    target(f"{what} is {value:.4g}, and should be at least {limit:g}", value >= limit)


def best_seconds(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each job's shortest time. The jobs take turns, so that a slow spell meets them all."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for name, job in jobs.items():
            started = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - started)
    return best


def show(measure: Callable[[bool], Section]) -> None:
    """Run one benchmark by itself. `--quick` shrinks it to a check that it works."""
    print(measure("--quick" in sys.argv).markdown())
