"""The verdict's warnings about runs that a median leaves out of sight. Each is a sentence, or empty."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from memeplex._analysis.ranking import Ranking
from memeplex._analysis.wording import counted, gap_text, listed, number_text, share_text


def less_reliable(rankings: Sequence[Ranking], solvers: Sequence[str]) -> str:
    """Where the first of the solvers, which leads by its medians, is not the one that succeeds most often."""
    rankings = [r for r in rankings if not any(math.isnan(r.summaries[s].success_rate) for s in solvers)]
    if not rankings:
        return ""
    rates = {solver: fmean(r.summaries[solver].success_rate for r in rankings) for solver in solvers}
    leader, surest = solvers[0], max(rates, key=rates.__getitem__)
    if rates[surest] - rates[leader] < 1e-12:
        return ""
    shares = [share_text(rates[solver]) for solver in (leader, surest)]
    if shares[0] == shares[1]:
        shares = [f"{rates[solver]:.2%}" for solver in (leader, surest)]
    aims = {_aim(ranking) for ranking in rankings}
    return (
        f"Median and success rate disagree: {leader} {aims.pop() if len(aims) == 1 else 'meets the target'} "
        f"in {shares[0]} of its runs, and {surest} in {shares[1]}."
    )


def hidden_misses(ranking: Ranking) -> str:
    """Where the leader's median meets the target, and so says nothing of the runs that do not."""
    leader, yardstick = ranking.leader, ranking.yardstick
    if not 0.5 < leader.success_rate < 1:
        return ""
    worst = yardstick.distances(np.array(yardstick.sign * leader.worst_cost)).item()
    if not math.isfinite(worst):
        ending = "has no feasible result"
    elif yardstick.by_error:
        ending = f"has an error of {number_text(worst, 3)}"
    else:
        ending = f"is {gap_text(worst, yardstick.reference)} off"
    successes = round(leader.success_rate * leader.runs)
    return (
        f"Not every run is as good: {leader.solver} {_aim(ranking)} in {successes:,} of its {leader.runs:,} "
        f"runs, and its worst {ending}."
    )


def shortfall(rankings: Sequence[Ranking]) -> str:
    """Of a study's only solver, which no ranking shows up."""
    summaries = [ranking.leader for ranking in rankings]
    if not (problems := [summary.problem for summary in summaries if summary.feasible_rate < 1]):
        return ""
    lacking = sum(round((1 - summary.feasible_rate) * summary.runs) for summary in summaries)
    runs = counted(sum(summary.runs for summary in summaries), "test run")
    return f"It had no feasible result in {lacking:,} of its {runs}, on {listed(problems)}."


def _aim(ranking: Ranking) -> str:
    problem, yardstick = ranking.problem, ranking.yardstick
    if yardstick.by_error:
        return f"ends with an error below {yardstick.target:g}"
    known = "optimum" if problem.proven else "best value known"
    reference = "best point found" if problem.optimum is None else known
    return f"ends within {gap_text(yardstick.target, yardstick.reference)} of the {reference}"
