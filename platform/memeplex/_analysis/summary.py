"""Each solver's figures on each problem."""

import math

import numpy as np

from memeplex_tracking.journal import Journal
from memeplex_tracking.records import ProblemRecord, Result, SolverRecord, StudyRecord, Summary, relative_gap


def standing(result: Result, maximize: bool) -> tuple[float, float]:
    """A sort key: feasible runs by cost, then the others by violation."""
    return result.violation, math.inf if math.isnan(
        result.cost
    ) else -result.cost if maximize else result.cost


def summarise(study: StudyRecord, journal: Journal) -> list[Summary]:
    """Problem by problem, with the best solver first."""
    summaries: list[Summary] = []
    for problem in study.problems:
        sign = -1 if problem.maximize else 1
        own = [_summary(study, problem, solver, journal) for solver in study.solvers]
        own.sort(
            key=lambda s: (sign * s.metrics.get("median_cost", sign * math.inf), -s.metrics["feasible_rate"])
        )
        summaries += own
    return summaries


def _summary(study: StudyRecord, problem: ProblemRecord, solver: SolverRecord, journal: Journal) -> Summary:
    results = [result for _, result in journal.runs("test", problem.label, solver.label)]
    never = -math.inf if problem.maximize else math.inf  # an infeasible run ranks last
    costs = np.array([result.cost if result.feasible else never for result in results])
    metrics = {
        "feasible_rate": float(np.isfinite(costs).mean()),
        "median_cost": float(np.median(costs)),
        "best_cost_found": float(costs.max() if problem.maximize else costs.min()),
    }
    if problem.optimum is not None:
        metrics["median_gap"] = relative_gap(metrics["median_cost"], problem.optimum, problem.maximize)
    steps = np.unique(np.geomspace(1, study.budget, 40).round().astype(int))
    curves = [
        np.append(never, r.curve[:, 1])[np.searchsorted(r.curve[:, 0], steps, "right")] for r in results
    ]
    median = zip(steps.tolist(), np.median(curves, axis=0).tolist(), strict=True)
    return Summary(
        problem.label,
        solver.label,
        solver.algorithm,
        solver.params,
        {key: value for key, value in metrics.items() if math.isfinite(value)},
        {"best_cost": tuple((step, cost) for step, cost in median if math.isfinite(cost))},
    )
