"""What our solvers add to each call of a plain Python objective."""

from functools import partial

import numpy as np

import memeplex
from figures import Section, at_most, best_seconds, show
from memeplex._problems.catalogue import load_problem
from memeplex._solvers.harness.registry import load_solver
from memeplex._solvers.harness.search import run_search

SOLVERS = ("de", "msfla", "pso", "lshade")


@memeplex.problem(variables=[(-5, 5)] * 6)
def free(x):
    return x[0] * x[0] + x[1] * x[2] - x[3] + x[4] * x[5]


@memeplex.problem(variables=[(-5, 5)] * 6, constraints=["a", "b", "c", "d"])
def constrained(x):
    return x[0] * x[0] + x[1] * x[2], {"a": x[0] - 1, "b": x[3] + x[4], "c": x[5] - x[1], "d": -x[2]}


def _alone(function, calls):
    x = np.linspace(-1, 1, 6)
    for _ in range(calls):
        function(x)


def measure(quick: bool) -> Section:
    calls, rows = 2_000 if quick else 50_000, []
    for declared, label in ((free, "none"), (constrained, "four, by name")):
        problem, jobs = load_problem(declared), {"alone": partial(_alone, declared.function, calls)}
        for solver in map(load_solver, SOLVERS):
            jobs[solver.name] = partial(run_search, problem, solver, solver.configure({}), calls, 1)
        micros = {name: 1e6 * seconds / calls for name, seconds in best_seconds(jobs, 7).items()}
        added = [micros[name] - micros["alone"] for name in SOLVERS]
        cells = (f"{value:.2f}" for value in (micros["alone"], *added))
        rows.append((label, *cells))
        at_most(f"constraints {label}: the most that a solver adds, in µs,", max(added), 3)
    return Section(
        "A plain Python objective",
        f"Microseconds for each of {calls:,} evaluations of a function of six variables: the function alone "
        "in a loop, and what each solver adds to that, its own work included. Best of 7.",
        ("constraints", "function", *(f"`{name}` adds" for name in SOLVERS)),
        rows,
    )


if __name__ == "__main__":
    show(measure)
