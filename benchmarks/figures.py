"""What a benchmark reports. Each benchmark module has `measure(quick) -> Section`."""

import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass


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


def at_most(value: float, limit: float, unit: str = "") -> str:
    return f"at most {limit:g}{unit}: {'met' if value <= limit else '**missed**'}"


def at_least(value: float, limit: float, unit: str = "") -> str:
    return f"at least {limit:g}{unit}: {'met' if value >= limit else '**missed**'}"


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
