"""Each solver's figures over all the problems."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from memeplex._analysis.estimates import quantiles
from memeplex._analysis.summary import Summary
from memeplex_tracking.records import ProblemRecord


@dataclass(frozen=True)
class Overall:
    """A row of tables/overall.csv. Each problem counts once in a mean or a median."""

    solver: str
    problems: int
    runs: int
    failed: int
    mean_rank: float  # NaN unless it and another solver ran on every problem
    ranked_first: int
    feasible_rate: float
    mean_cost: float  # NaN unless all runs are feasible and the problems, of no suite, share unit and sense
    median_gap: float  # over the problems that `has_relative_gap`
    self_reported: bool


def overall(
    summaries: Sequence[Summary], problems: Mapping[str, ProblemRecord], mean_ranks: Mapping[str, float]
) -> tuple[Overall, ...]:
    """Best first."""
    by_solver: dict[str, list[Summary]] = {solver: [] for solver in mean_ranks}
    for summary in summaries:
        by_solver.setdefault(summary.solver, []).append(summary)
    return tuple(_row(own, problems, mean_ranks.get(solver, math.nan)) for solver, own in by_solver.items())


def has_relative_gap(problem: ProblemRecord) -> bool:
    """A share of zero means nothing, nor does one of the arbitrary number that a suite adds to a function."""
    return bool(problem.optimum) and problem.place is None


def _row(own: Sequence[Summary], problems: Mapping[str, ProblemRecord], mean_rank: float) -> Overall:
    runs = sum(summary.runs for summary in own)
    kinds = {(problems[summary.problem].unit, problems[summary.problem].maximize) for summary in own}
    has_mean = len(kinds) == 1 and all(summary.feasible_rate == 1 for summary in own)
    has_mean &= not any(problems[summary.problem].place for summary in own)  # offset by arbitrary numbers
    gaps = [summary.median_gap for summary in own if has_relative_gap(problems[summary.problem])]
    return Overall(
        solver=own[0].solver,
        problems=len(own),
        runs=runs,
        failed=sum(summary.failed for summary in own),
        mean_rank=mean_rank,
        ranked_first=sum(summary.rank == 1 for summary in own),
        feasible_rate=sum(round(summary.feasible_rate * summary.runs) for summary in own) / runs,
        mean_cost=fmean(summary.mean_feasible_cost for summary in own) if has_mean else math.nan,
        median_gap=quantiles(np.sort(gaps), [0.5]).item() if gaps else math.nan,
        self_reported=any(summary.self_reported for summary in own),
    )
