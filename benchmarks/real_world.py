"""The default solver against the four winners of CEC 2020's competition on real-world constrained problems.

The environment variable CEC2020RW names the folder with the formula files, and expected.csv.
"""

import csv
import math
import os
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

from figures import Section, at_most, show
from memeplex._problems.catalogue import load_problem
from memeplex._solvers.harness.registry import DEFAULT_SOLVER, load_solver
from memeplex._solvers.harness.search import run_search

FOLDER = Path(os.environ.get("CEC2020RW", Path(__file__).parents[2] / "shared/data/cec2020rw")).expanduser()
WINNERS = ("SASS", "COLSHADE", "sCMAgES", "EnMODE")
MARGIN = 1e-4


class _Outcome(NamedTuple):
    cells: list[str]
    is_behind: bool
    is_less_feasible: bool


def _shown(cost: float) -> str:
    return f"{cost:.8g}" if cost < math.inf else "infeasible"


def _outcome(published: dict[str, str], runs: int, most: float) -> _Outcome:
    problem, solver = load_problem(FOLDER / f"{published['problem']}.yaml"), load_solver(DEFAULT_SOLVER)
    budget, params = int(min(int(published["budget"]), most)), solver.configure({})
    answers = [run_search(problem, solver, params, budget, seed).answer for seed in range(1, runs + 1)]
    median = statistics.median(answer.cost if answer.feasible else math.inf for answer in answers)
    feasible = 100 * sum(answer.feasible for answer in answers) / runs
    best = min(float(published[f"{winner}_median"] or math.inf) for winner in WINNERS)
    slack = MARGIN * abs(best) if best < math.inf else 0.0
    verdict = "worse" if median > best + slack else "better" if median < best - slack else "level"
    counts = (problem.dimension, sum(width is not None for width in problem.equalities))
    cells = [published["problem"], *map(str, counts), f"{budget:,}", f"{feasible:.0f}%"]
    cells += [published["SASS_feasible"], _shown(median), _shown(best), verdict]
    return _Outcome(cells, verdict == "worse", feasible < float(published["SASS_feasible"].rstrip("%")))


def measure(quick: bool) -> Section:
    if not (FOLDER / "expected.csv").exists():
        sys.exit(f"{FOLDER} has no expected.csv. Set CEC2020RW to the folder that holds it.")
    runs = 1 if quick else 25
    with (FOLDER / "expected.csv").open(encoding="utf-8") as file:
        outcomes = [_outcome(row, runs, 5000 if quick else math.inf) for row in csv.DictReader(file)]
    behind, less_feasible = sum(o.is_behind for o in outcomes), sum(o.is_less_feasible for o in outcomes)
    at_most("the number of problems with a worse median", behind, 2)
    at_most("the number of problems less often feasible than with SASS", less_feasible, 0)
    return Section(
        "Real-world constraints",
        f"`{DEFAULT_SOLVER}` at its defaults on {len(outcomes)} of the 57 problems of CEC 2020's real-world "
        f"suite (Kumar et al. 2020), at the suite's budgets, seeds 1 to {runs}. The winners' figures are "
        f"those published for {', '.join(WINNERS)}. The formula files are model-written. A median within "
        "0.01% of the best winner's is level. The solver was developed on CEC 2006 and on models of our "
        "own, but this is not a blind test: the winners' figures and the suite's kinds of problem were "
        "known, and rc22 was in view for its handling of equalities between integers.",
        (
            *("problem", "variables", "equalities", "evaluations", "feasible", "SASS feasible"),
            *("median", "best winner's median", "verdict"),
        ),
        [outcome.cells for outcome in outcomes],
    )


if __name__ == "__main__":
    show(measure)
