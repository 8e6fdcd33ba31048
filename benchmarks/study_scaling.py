"""How a study scales with workers and with replications."""

from pathlib import Path

from figures import Section, at_least, at_most, show
from memeplex._problems.catalogue import load_problem
from memeplex._solvers.harness.registry import load_solver
from memeplex._solvers.harness.search import run_search
from watched_study import Watched, watch

LONG_SECONDS = 0.05
SHORT_BUDGET = 2000


def _seconds_per_evaluation() -> float:
    problem, solver = load_problem("turning", {}, Path()), load_solver("de", Path())
    params, budget = solver.configure({}), 100_000
    return min(run_search(problem, solver, params, budget, seed).seconds for seed in range(5)) / budget


def _study(budget: int, replications: int, workers: int) -> Watched:
    study = {"problems": ["turning"], "solvers": ["de"], "budget": budget, "replications": replications}
    return watch(study, workers)


def measure(quick: bool) -> Section:
    long_runs, few = (60, 2000) if quick else (600, 10_000)
    many = (2 if quick else 10) * few
    per_evaluation = _seconds_per_evaluation()
    _study(10, 2, 1)  # fills the caches
    one, two = (_study(round(LONG_SECONDS / per_evaluation), long_runs, workers) for workers in (1, 2))
    small, large = (_study(SHORT_BUDGET, replications, 2) for replications in (few, many))
    gain, growth = two.runs_per_second / one.runs_per_second, large.seconds / small.seconds
    slowing = small.runs_per_second / large.runs_per_second
    before, after = (max(moment.driver_megabytes for moment in each.solving) for each in (small, large))
    peaks = [max(moment.driver_megabytes for moment in each.moments) for each in (small, large)]
    span = f"{few:,} to {many:,} replications"
    at_least("the gain from a second worker", gain, 1.7)
    at_most(f"the growth in time from {span}", growth, many / few)
    at_most(f"the growth in the driver's memory from {span}", after / before, 1.1)
    return Section(
        "Scaling",
        "`memeplex run` with `de` on `turning`, watched five times a second. Throughput is taken from a "
        f"tenth of the runs to the last. Workers are compared on {long_runs} runs, and replications at "
        f"{SHORT_BUDGET:,} evaluations.",
        ("measure", "figure"),
        [
            (
                "two workers against one, with runs of 50 ms",
                f"{two.runs_per_second:.1f} and {one.runs_per_second:.1f} runs a second: {gain:.2f} times",
            ),
            (
                f"the whole command, from {span}",
                f"{small.seconds:.0f} s to {large.seconds:.0f} s: {growth:.1f} times",
            ),
            (f"time for each run while solving, from {span}", f"{slowing:.2f} times"),
            (
                f"the driver's memory while solving, from {span}",
                f"{before:.0f} MB to {after:.0f} MB: {after / before:.2f} times",
            ),
            (f"its peak with the report, from {span}", f"{peaks[0]:.0f} MB to {peaks[1]:.0f} MB"),
        ],
    )


if __name__ == "__main__":
    show(measure)
