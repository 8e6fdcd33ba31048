"""How often the default solver reaches the optimum, beside `lshade`."""

import math
import statistics

import memeplex
from figures import Section, at_least, show
from memeplex._problems.catalogue import built_in_problems, load_problem
from memeplex._problems.problem import Problem
from memeplex._solvers.harness.registry import DEFAULT_SOLVER, load_solver
from memeplex._solvers.harness.search import run_search

DEPTHS = (2, 3.3, 4.5, 5.9, 6.01, 7, 8, 8.9, 9, 9.05, 10, 11.7, 12)
NEVER_FEASIBLE = "g20"


def _gaps(problem: Problem, name: str, optimum: float, budget: int, runs: int) -> list[float]:
    solver = load_solver(name)
    answers = [run_search(problem, solver, solver.configure({}), budget, seed).answer for seed in range(runs)]
    return [abs(answer.cost / optimum - 1) if answer.feasible else math.inf for answer in answers]


def _row(name: str, constants: dict[str, float], budget: int, tolerance: float, runs: int) -> list[str]:
    problem = load_problem(name, constants)
    optimum = problem.best_known or memeplex.bound(name, set=constants, prices=False).best_cost
    gaps = [_gaps(problem, solver, optimum, budget, runs) for solver in (DEFAULT_SOLVER, "lshade")]
    ours, theirs = (100 * sum(gap <= tolerance for gap in each) / runs for each in gaps)
    medians = [f"{gap:.0e}" if gap < math.inf else "infeasible" for gap in map(statistics.median, gaps)]
    label = "".join([f"`{name}`", *(f", {depth:g} mm" for depth in constants.values())])
    at_least(f"{label}: the percentage of successes", ours, max(theirs, 95 * (name == "turning")))
    return [label, f"{budget:,}", f"{tolerance:.0e}", f"{ours:.0f}%", f"{theirs:.0f}%", *medians]


def measure(quick: bool) -> Section:
    runs, others = 3 if quick else 100, sorted(set(built_in_problems()) - {"turning", NEVER_FEASIBLE})
    rows = [_row("turning", {"total_depth": 6}, 20_000, 1e-6, runs)]
    rows += [_row("turning", {"total_depth": depth}, 50_000, 1e-5, runs) for depth in DEPTHS]
    rows += [_row(name, {}, 50_000, 1e-5, runs) for name in others]
    shown = [rows[0], *(row for row in rows[1:] if row[3:5] != ["100%", "100%"])]
    return Section(
        "The default solver",
        f"`{DEFAULT_SOLVER}` and `lshade` at their defaults, {runs} seeds for each case. A run succeeds if "
        "it is feasible and its relative gap is within the tolerance. The gap is to the best value that the "
        "model states, and otherwise to the optimum that `memeplex bound` proves; below 1e-08 it is mostly "
        f"that value's rounding. `{DEFAULT_SOLVER}` was developed on these models, with other seeds. The "
        f"{len(rows)} cases are `turning` at {len(DEPTHS) + 1} depths, and every other built-in model but "
        f"`{NEVER_FEASIBLE}`, which has no known feasible point. In the {len(rows) - len(shown)} that are "
        "not shown, both solvers always succeed at 50,000 evaluations and a tolerance of 1e-05.",
        ("problem", "evaluations", "tolerance", "successes", "`lshade`'s", "median gap", "`lshade`'s"),
        shown,
    )


if __name__ == "__main__":
    show(measure)
