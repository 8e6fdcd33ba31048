"""Our L-SRTDE, jSO and CMA-ES beside Minion's C++ and pycma, on the CEC suites."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import cma
import minionpy
import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from figures import Section, at_least, show
from memeplex._problems.suites.catalogue import SUITES
from memeplex._solvers.harness.registry import load_solver
from memeplex._solvers.harness.search import run_search

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Match:
    solver: str
    peer: str  # pycma, or one of Minion's algorithms
    year: int
    dimension: int
    budget: int
    runs: int
    speedup: float | None = None  # the target


@dataclass(frozen=True)
class Outcome:
    costs: dict[int, np.ndarray]  # each run's best, by function
    seconds: float  # of processor time, for all of them

    @property
    def runs(self) -> int:
        return sum(map(len, self.costs.values()))


MATCHES = (
    Match("lsrtde", "LSRTDE", 2017, 30, 300_000, runs=2, speedup=3),
    Match("lsrtde", "LSRTDE", 2022, 10, 200_000, runs=10, speedup=2),
    Match("jso", "jSO", 2017, 30, 300_000, runs=1),
    Match("jso", "jSO", 2022, 10, 200_000, runs=10),
    Match("cmaes", "pycma", 2022, 10, 20_000, runs=4),
)


@contextmanager
def _silenced() -> Iterator[None]:
    """Minion's C++ prints a line for each run."""
    sys.stdout.flush()
    kept, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
        os.close(nowhere)


def _minion(match: Match) -> Outcome:
    with _silenced():
        started = time.process_time()
        table = minionpy.benchmark(
            "cec", match.runs, match.dimension, match.peer, 0, match.year, match.budget, 1, dump_results=False
        ).results
        return Outcome(dict(enumerate(np.transpose(table), 1)), time.process_time() - started)


def _pycma_run(match: Match, function: int, seed: int) -> float:
    objective, costs = minionpy.CEC2022Functions(function, match.dimension), []
    rng = np.random.default_rng(seed)

    def generation(points: list[np.ndarray]) -> list[float]:
        costs.extend(objective([point.tolist() for point in points]))
        return costs[-len(points) :]

    options = {"bounds": [-100, 100], "maxfevals": match.budget, "seed": seed, "verbose": -9, "verb_log": 0}
    cma.fmin2(
        None,
        lambda: rng.uniform(-80, 80, match.dimension),
        40,
        options,
        restarts=9,
        bipop=True,
        parallel_objective=generation,
    )
    return min(costs[: match.budget])


def _pycma(match: Match) -> Outcome:
    started, seeds = time.process_time(), range(1, match.runs + 1)
    with threadpool_limits(1), _silenced():
        costs = {f: np.array([_pycma_run(match, f, seed) for seed in seeds]) for f in range(1, 13)}
    return Outcome(costs, time.process_time() - started)


def _row(match: Match, theirs: Outcome) -> tuple[str, ...]:
    suite, solver = SUITES[f"cec{match.year}"], load_solver(match.solver)
    params, problems = solver.configure({}), [suite.problem(f, match.dimension) for f in suite.functions]
    for problem in problems:
        run_search(problem, solver, params, 1, 0)  # compiles
    started, seeds = time.process_time(), range(1, match.runs + 1)
    costs = {
        p.function: np.array([run_search(p, solver, params, match.budget, s).answer.cost for s in seeds])
        for p in problems
    }
    ours = Outcome(costs, time.process_time() - started)
    excess = np.array([ours.costs[f].mean() - theirs.costs[f].mean() for f in suite.functions])
    excess[abs(excess) < suite.error_floor] = 0.0
    p = stats.wilcoxon(excess[excess != 0], alternative="greater").pvalue if excess.any() else 1.0
    mine, peers = (1e6 * each.seconds / (each.runs * match.budget) for each in (ours, theirs))
    name = f"{match.solver} on {suite.title}"
    at_least(f"{name}: p", p, SIGNIFICANCE)
    if match.speedup:
        at_least(f"{name}: its speed over the peer's", peers / mine, match.speedup)
    return (
        f"`{match.solver}`",
        match.peer if match.peer == "pycma" else "Minion",
        f"{suite.title}, {match.dimension}",
        f"{match.runs} × {match.budget:,}",
        f"{mine:.2f}, {peers:.2f}",
        f"{peers / mine:.1f}",
        ", ".join(str(np.sum(np.sign(excess) == sign)) for sign in (-1, 0, 1)),
        f"{p:.2f}",
    )


def measure(quick: bool) -> Section:
    matches = [replace(match, budget=match.budget // 50, runs=1) if quick else match for match in MATCHES]
    peers = [(_pycma if match.peer == "pycma" else _minion)(match) for match in matches]
    return Section(
        "Champion solvers",
        "Each solver at its defaults meets a peer's version of the same algorithm on every function of a "
        f"suite: that of minionpy {minionpy.__version__}, in Minion's own C++ runner, or the BIPOP of pycma "
        f"{cma.__version__}, from the same first step size and on Minion's functions. Times are processor "
        "time for whole searches on one thread, over the budget. Minion's time includes CEC 2017's withdrawn "
        "F2, which its runner cannot leave out. The peers' cost sets the sizes: the budgets are the official "
        "ones, but pycma gets a tenth, and the runs are few. Errors are compared by their means on each "
        "function, which tie within 10⁻⁸. p is that of Wilcoxon's one-sided signed-rank test that ours are "
        "larger over the suite; with so few runs it would show only a broad loss.",
        (
            "solver",
            "peer",
            "suite, variables",
            "runs × evaluations",
            "µs an evaluation: ours, peer",
            "times as fast",
            "functions better, tied, worse",
            "p",
        ),
        [_row(match, theirs) for match, theirs in zip(matches, peers, strict=True)],
    )


if __name__ == "__main__":
    show(measure)
