"""One refereed search, from its seed to the checked answer."""

import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

from memeplex._problems.problem import Assessment, Floats, Problem
from memeplex._solvers.referee import Referee
from memeplex._solvers.solver import Attempt, Blind, Solver
from memeplex_tuning.space import Configuration

UNLIMITED = 2**62  # the budget of a search that only the clock ends

_TICK_SECONDS = 0.01
_loaded: set[object] = set()


@dataclass(frozen=True)
class Finding:
    answer: Assessment
    evaluations: int
    invalid: int
    curve: Floats
    seconds: float  # of the search alone
    self_reported: bool = False


def run_search(
    problem: Problem,
    solver: Solver,
    params: Configuration,
    budget: int,
    seed: int,
    seconds: float | None = None,
) -> Finding:
    """Search until the budget is spent or `seconds` have passed, and evaluate the best point afresh.

    With `seconds`, which may be infinite, the calling thread stays free to take Ctrl-C.
    """
    _load(problem, solver, params)
    referee = Referee(problem, budget)
    attempt = Attempt(problem, referee, solver.parameters, params, seed)
    started = time.perf_counter()
    if seconds is None:
        solver.search(attempt)
    else:
        _search_by_the_clock(solver, attempt, seconds)
    elapsed = time.perf_counter() - started
    if referee.error is not None:
        raise referee.error
    if referee.evaluations == 0:
        raise RuntimeError(f"the solver {solver.name} ended without evaluating any point")
    answer = problem.assess(referee.best_point)
    return Finding(answer, referee.evaluations, referee.invalid, referee.curve, elapsed)


def _load(problem: Problem, solver: Solver, params: Configuration) -> None:
    """Get a kernel compiled before the clock starts, by a search with no budget."""
    if isinstance(solver.search, Blind) and solver.search not in _loaded:
        solver.search(Attempt(problem, Referee(problem, 0), solver.parameters, params, 0))
        _loaded.add(solver.search)


def _search_by_the_clock(solver: Solver, attempt: Attempt, seconds: float) -> None:
    referee, started = attempt.referee, time.perf_counter()
    with ThreadPoolExecutor(1) as thread:
        search = thread.submit(solver.search, attempt)
        try:
            while not wait([search], min(_TICK_SECONDS, seconds)).done:
                share = (time.perf_counter() - started) / seconds
                referee.scorecard["time_spent"] = min(share, 1.0)
                if share >= 1 and referee.evaluations > 0:
                    break
        finally:
            referee.stop()
        search.result()
