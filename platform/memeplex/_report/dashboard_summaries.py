"""A comparison as the summary runs of the dashboard."""

import math

import numpy as np

from memeplex._analysis.comparison import Comparison
from memeplex._analysis.estimates import quantiles
from memeplex._analysis.overall import has_relative_gap
from memeplex._analysis.ranking import Ranking
from memeplex._analysis.sample import SMALLEST_GAP
from memeplex._analysis.standing import Floats
from memeplex._report.table import Row, as_row
from memeplex_tracking.records import ERROR_CURVE, Summary

Curves = dict[str, tuple[tuple[int, float], ...]]

# In MLflow `best_cost` is the curve, as it is for a replication.
_RENAMED = {"best_cost": "best_cost_found"}
_LEADS = {"ahead": "ahead_of", "level": "level_with", "behind": "behind"}


def dashboard_summaries(comparison: Comparison) -> list[Summary]:
    """Problem by problem, with the best solver first.

    In a large study, one for each solver stands in for those of sets' members. A study without test runs has
    one for each tuning.
    """
    own = [
        r for r in comparison.rankings if not (comparison.is_large and (r.problem.in_set or r.problem.place))
    ]
    if not comparison.rankings:
        return [
            _summary(comparison, "tuning", label, {"rank": 1, "tuning_runs": comparison.tuning_runs[label]})
            for label in comparison.tunings
        ]
    return (_of_solvers(comparison) if len(own) < len(comparison.rankings) else []) + [
        _summary(comparison, row.problem, label, as_row(row), _median_curves(ranking, label))
        for ranking in own
        for label, row in ranking.summaries.items()
    ]


def _of_solvers(comparison: Comparison) -> list[Summary]:
    summaries = []
    for row in comparison.overall:
        rank = 1 + sum(other.mean_rank < row.mean_rank for other in comparison.overall)
        figures = as_row(row) | {"rank": rank}
        if (tuned := comparison.tunings.get(row.solver)) and tuned.gains:
            figures |= {f"{lead}_defaults": len(tuned.problems(name)) for name, lead in _LEADS.items()}
        curves = _gap_curve(comparison, row.solver) | _error_curves(comparison, row.solver)
        summaries.append(_summary(comparison, "all problems", row.solver, figures, curves))
    return summaries


def _summary(
    comparison: Comparison, problem: str, label: str, figures: Row, curves: Curves | None = None
) -> Summary:
    metrics = {
        _RENAMED.get(name, name): float(value)
        for name, value in figures.items()
        if not isinstance(value, str) and math.isfinite(value)
    }
    solver = comparison.solvers[label]
    return Summary(problem, label, solver.algorithm, solver.params, metrics, curves or {})


def _median_curves(ranking: Ranking, solver: str) -> Curves:
    if solver not in ranking.progress:
        return {}
    yardstick, losses = ranking.yardstick, ranking.progress[solver].quartiles[1]
    curves = {"best_cost": _points(yardstick.steps, yardstick.sign * losses)}
    if ranking.problem.optimum is not None:  # positive, for a log axis
        curves["gap"] = _points(yardstick.steps, yardstick.gaps(losses).clip(SMALLEST_GAP))
    return curves


def _gap_curve(comparison: Comparison, solver: str) -> Curves:
    """The median over the problems."""
    rankings = [r for r in comparison.rankings if has_relative_gap(r.problem) and solver in r.progress]
    if not rankings:
        return {}
    steps = max((r.yardstick for r in rankings), key=lambda yardstick: yardstick.budget).steps
    curves = [r.yardstick.read_at(steps, r.yardstick.gaps(r.progress[solver].quartiles[1])) for r in rankings]
    return {"gap": _points(steps, quantiles(np.sort(curves, axis=0), [0.5])[0].clip(SMALLEST_GAP))}


def _error_curves(comparison: Comparison, solver: str) -> Curves:
    """The median over all problems of suites, then over the instances of each function in each dimension."""
    functions: dict[str, list[Ranking]] = {}
    for ranking in comparison.rankings:
        if (place := ranking.problem.place) and solver in ranking.progress:
            name = f"{place.suite}-f{place.function}-d{ranking.problem.dimension}"
            for group in ("all functions", name):
                functions.setdefault(group, []).append(ranking)
    curves = {}
    for name, own in functions.items():
        steps = max((r.yardstick for r in own), key=lambda yardstick: yardstick.budget).steps
        errors = [
            r.yardstick.read_at(steps, r.yardstick.errors(r.progress[solver].quartiles[1])) for r in own
        ]
        median = quantiles(np.sort(errors, axis=0), [0.5])[0]
        curves[ERROR_CURVE + name] = _points(steps, median.clip(SMALLEST_GAP))
    return curves


def _points(steps: Floats, curve: Floats) -> tuple[tuple[int, float], ...]:
    return tuple((int(step), y) for step, y in zip(steps, curve.tolist(), strict=True) if math.isfinite(y))
