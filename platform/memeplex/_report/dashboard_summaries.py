"""A comparison as the summary runs of the dashboard."""

import math
from dataclasses import asdict

from memeplex._analysis.comparison import Comparison, Ranking
from memeplex._analysis.sample import SMALLEST_GAP
from memeplex._analysis.standing import Floats
from memeplex_tracking.records import Summary

# In MLflow `best_cost` is the curve, as it is for a replication.
_RENAMED = {"best_cost": "best_cost_found"}


def dashboard_summaries(comparison: Comparison) -> list[Summary]:
    """Problem by problem, with the best solver first."""
    summaries = []
    for ranking in comparison.rankings:
        for label, row in ranking.summaries.items():
            metrics = {
                _RENAMED.get(name, name): float(value)
                for name, value in asdict(row).items()
                if not isinstance(value, str) and math.isfinite(value)
            }
            solver, curves = comparison.solvers[label], _median_curves(ranking, label)
            summaries.append(Summary(row.problem, label, solver.algorithm, solver.params, metrics, curves))
    return summaries


def _median_curves(ranking: Ranking, solver: str) -> dict[str, tuple[tuple[int, float], ...]]:
    if solver not in ranking.progress:
        return {}
    yardstick, losses = ranking.yardstick, ranking.progress[solver].quartiles[1]
    curves: dict[str, Floats] = {"best_cost": yardstick.sign * losses}
    if ranking.problem.optimum is not None:
        curves["gap"] = yardstick.gaps(losses).clip(SMALLEST_GAP)  # positive, for a log axis
    steps = [int(step) for step in yardstick.steps]
    return {
        name: tuple(point for point in zip(steps, curve.tolist(), strict=True) if math.isfinite(point[1]))
        for name, curve in curves.items()
    }
