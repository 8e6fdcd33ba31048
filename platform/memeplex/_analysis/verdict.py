"""The answer in words. A winner is named only where the tests support one."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from memeplex._analysis.comparison import Comparison
from memeplex._analysis.friedman import Friedman
from memeplex._analysis.ranking import Ranking
from memeplex._analysis.reliability import hidden_misses, less_reliable, shortfall
from memeplex._analysis.signed_rank import fewest_problems
from memeplex._analysis.summary import Summary
from memeplex._analysis.tuning_verdict import choices, tuning_verdict
from memeplex._analysis.wording import cost_text, counted, gap_text, listed, number_text, p_text, share_text


def verdict(comparison: Comparison) -> str:
    tunings = list(comparison.tunings.values())
    tuning = tuning_verdict(tunings)
    if not comparison.rankings:
        untested = "so no settings were checked on fresh seeds" if tunings else "so there is nothing to rank"
        parts = [choices(tunings), tuning, f"The study has no test runs, {untested}."]
    elif len(comparison.solvers) == 1:
        chosen = "" if comparison.met_defaults else choices(tunings)
        parts = [chosen, tuning, _ranking_verdict(comparison)]
    else:
        parts = [_ranking_verdict(comparison), tuning]
    return " ".join(filter(None, parts))


def _ranking_verdict(comparison: Comparison) -> str:
    rankings, met_defaults = comparison.cases, comparison.met_defaults
    if len(rankings) == 1:
        return problem_verdict(rankings[0], met_defaults)
    problems = counted(len(rankings), "problem")
    if len(rankings) < len(comparison.rankings):
        problems += " (a function's instances counting as one)"
    if not any(ranking.leader.feasible_rate for ranking in rankings):
        return f"No solver found a feasible point on any of the {problems}, so none is named the winner."
    names = {s.solver: _name(s) for ranking in rankings for s in ranking.summaries.values()}
    if len(names) == 1:
        (name,) = names.values()
        alone = (
            "" if met_defaults else f"{name} is the only solver on the {problems}, so nothing is compared."
        )
        return f"{alone} {shortfall(rankings)}".strip()
    wins = Counter(names[ranking.leader.solver] for ranking in rankings if has_winner(ranking))
    singly = "Taken one by one, no problem has a clear winner."
    if wins:
        shares = listed([f"{name} wins {count}" for name, count in wins.most_common()])
        singly = f"Taken one by one, {shares} of the {counted(len(rankings), 'problem')}."
    elif not any(pair.enough_runs for ranking in rankings for pair in ranking.pairs.values()):
        singly = "There are too few runs to name a winner on any one problem."
    if comparison.across is None:
        return f"No two solvers ran on all {problems}, so there is no ranking across them. {singly}"
    leader = next(iter(comparison.across.mean_ranks))
    finding = _across(comparison, comparison.across, names, problems)
    doubts = _by_means(comparison, leader), less_reliable(rankings, list(comparison.across.mean_ranks))
    return " ".join(filter(None, [finding, singly, *doubts]))


def has_winner(ranking: Ranking) -> bool:
    leader, *others = ranking.summaries
    beats_all = all(ranking.pair(leader, other).outcome == "better" for other in others)
    return bool(others) and beats_all and math.isfinite(ranking.leader.median_cost)


def problem_verdict(ranking: Ranking, met_defaults: bool) -> str:
    problem, (leader, *others) = ranking.problem, ranking.summaries.values()
    if all(summary.failed == summary.runs for summary in ranking.summaries.values()):
        return f"Every run on {problem.label} failed, so there is nothing to rank."
    if not leader.feasible_rate:
        nothing = f"No solver found a feasible point on {problem.label}, so none is named the winner."
        if problem.best is None or not problem.best.violations:
            return nothing
        broken = listed(list(problem.best.violations))
        return f"{nothing} The least violating point, from {problem.best.solver}, breaks {broken}."
    if not math.isfinite(leader.median_cost):
        return (
            f"No solver is feasible in most of its runs on {problem.label}, so none is named the winner. "
            f"The highest share of feasible runs is {share_text(leader.feasible_rate)}, by {_name(leader)}."
        )
    if not others:
        joint = "with" if met_defaults else "so nothing is compared:"
        alone = f"{_name(leader)} is the only solver on {problem.label}, {joint} {_figures(ranking, leader)}."
        return f"{alone} {hidden_misses(ranking)}".strip()
    doubts = (
        less_reliable([ranking], list(ranking.summaries)) or hidden_misses(ranking),
        _seedless(ranking.unvarying),
    )
    return " ".join(filter(None, [_among_several(ranking), *doubts]))


def _among_several(ranking: Ranking) -> str:
    problem, (leader, *others) = ranking.problem, ranking.summaries.values()
    figures = _figures(ranking, leader)
    pairs = [ranking.pair(leader.solver, other.solver) for other in others]
    if not any(pair.enough_runs for pair in pairs):
        runs = counted(min(summary.runs for summary in (leader, *others)), "run")
        return (
            f"Too few runs to name a winner on {problem.label}: {runs} each cannot tell "
            f"{len(others) + 1} solvers apart. {_name(leader)} ranks first so far, with {figures}."
        )
    if has_winner(ranking):
        lead = "its lead" if len(others) == 1 else f"its lead over each of the {len(others)} others"
        return (
            f"{_name(leader)} is the best solver on {problem.label}, with {figures}. It beats the runner-up, "
            f"{_name(others[0])} ({_brief(ranking, others[0])}), in {share_text(pairs[0].a12)} of pairs of "
            f"runs, and {lead} is significant "
            f"(Holm-adjusted {p_text(max(pair.p_holm for pair in pairs), at_most=len(pairs) > 1)})."
        )
    level = [_name(other) for other, pair in zip(others, pairs, strict=True) if pair.outcome != "better"]
    beaten = len(others) - len(level)
    return (
        f"No single winner on {problem.label}: {_name(leader)} ranks first, with {figures}, "
        f"but is not significantly better than {listed(level, 'or')}."
        + (f" It does beat the other {counted(beaten, 'solver').removeprefix('1 ')}." if beaten else "")
    )


def _across(comparison: Comparison, test: Friedman, names: Mapping[str, str], problems: str) -> str:
    tests, leader = comparison.signed_ranks, next(iter(test.mean_ranks))
    level = [names[own.other] for own in tests if own.outcome != "better"]
    if not level:
        led = [case for case in comparison.cases if case.summaries[leader].rank == 1]
        shared = sum(sum(own.rank == 1 for own in case.summaries.values()) > 1 for case in led)
        first = f"{len(led):,}" + f" (jointly on {shared:,})" * bool(shared)
        others = names[tests[0].other] if len(tests) == 1 else f"each of the {len(tests)} others"
        p = p_text(max(own.p_holm for own in tests), at_most=len(tests) > 1)
        return (
            f"{names[leader]} is the best solver across {problems}: it ranks first on {first}, and is "
            f"significantly better than {others} (Wilcoxon's signed-rank test, Holm-adjusted {p})."
        )
    if test.problems < (fewest := fewest_problems(len(tests))):
        return (
            f"Too few problems to name an overall winner: {problems} cannot tell "
            f"{len(test.mean_ranks)} solvers apart, which takes {fewest}."
        )
    if not test.significant and len(level) == len(tests):
        return (
            f"No overall winner: on {problems}, {names[leader]} has the best mean rank but is not "
            f"significantly better than any other solver (Friedman {p_text(test.p)})."
        )
    return (
        f"No single winner across {problems}: {names[leader]} has the best mean rank by median, "
        f"{test.mean_ranks[leader]:.2f}, but is not significantly better than {listed(level, 'or')} "
        "(Wilcoxon's signed-rank test with Holm's correction)."
    )


def _by_means(comparison: Comparison, leader: str) -> str:
    """The verdict ranks medians and the paper's tables rank means, so they may have different leaders."""
    sums: Counter[str] = Counter()
    for table in comparison.error_tables:
        sums.update(
            {s: len(table.rows) * table.totals[s].friedman_rank for s in [leader, *comparison.margins]}
        )
    best = min(sums, key=sums.__getitem__, default=leader)
    if sums[leader] - sums[best] < 1e-9:
        return ""
    return f"By means in place of medians, as in the paper's table, {best} has the best rank."


def _seedless(solvers: Sequence[str]) -> str:
    if not solvers:
        return ""
    each = "it" if len(solvers) == 1 else "each"
    return f"The runs of {listed(solvers)} do not vary with the seed, so {each} counts as one observation."


def _name(summary: Summary) -> str:
    return f"{summary.solver} (self-reported)" if summary.self_reported else summary.solver


def _figures(ranking: Ranking, summary: Summary) -> str:
    problem = ranking.problem
    text = f"a median of {cost_text(summary.median_cost)} {problem.unit}".strip()
    if problem.place and problem.optimum is not None:
        text = f"a median error of {_median_error(ranking, summary)}"
    elif problem.optimum is not None:
        reference = "proven optimum" if problem.proven else "best value known"
        text += f" (a gap of {gap_text(summary.median_gap, problem.optimum)} to the {reference})"
    if summary.feasible_rate < 1:
        text += f" and {share_text(summary.feasible_rate)} of its runs feasible"
    return text


def _brief(ranking: Ranking, summary: Summary) -> str:
    if ranking.problem.optimum is None or not math.isfinite(summary.median_cost):
        return f"median {cost_text(summary.median_cost)}"
    if ranking.problem.place:
        return f"error {_median_error(ranking, summary)}"
    return f"gap {gap_text(summary.median_gap, ranking.problem.optimum)}"


def _median_error(ranking: Ranking, summary: Summary) -> str:
    yardstick = ranking.yardstick
    return number_text(yardstick.errors(np.array(yardstick.sign * summary.median_cost)).item(), 3)
