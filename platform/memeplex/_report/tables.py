"""The report's tables."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial

from memeplex._analysis.comparison import Comparison
from memeplex._analysis.friedman import Friedman
from memeplex._analysis.ranking import Ranking
from memeplex._analysis.wording import (
    MISSING,
    cost_text,
    gap_text,
    number_text,
    p_figure,
    settings_text,
    share_text,
)
from memeplex._report.table import Column, Table, as_row, text_column
from memeplex_tracking.records import BestPoint

SIGNED_RANKS_CAPTION = (
    "The solver with the best mean rank by median against the others, over all problems: Wilcoxon's "
    "signed-rank test at 5%, with Holm's correction."
)

_three_digits = partial(number_text, digits=3)
_two_places: Callable[[float], str] = "{:.2f}".format


def ranking_table(ranking: Ranking) -> Table:
    marked = _marked(ranking)
    columns = [
        Column("rank", "Rank"),
        _solver("solver", "Solver", marked),
        Column("feasible_rate", "Feasible", share_text),
        Column("median_cost", "Median", cost_text),
        Column("median_low", "95% from", cost_text),
        Column("median_high", "to", cost_text),
        *_gap(ranking, "median_gap", "Median gap"),
        Column("best_cost", "Best", cost_text),
        *_gap(ranking, "best_gap", "Best gap"),
    ]
    leading = ("rank", "solver", "median_gap" if ranking.problem.optimum is not None else "median_cost")
    return Table(columns, [as_row(summary) for summary in ranking.summaries.values()], leading)


def effort_table(ranking: Ranking) -> Table:
    columns = [
        _solver("solver", "Solver", _marked(ranking)),
        Column("runs", "Runs"),
        Column("mean_feasible_cost", "Mean if feasible"),
        Column("std_feasible_cost", "SD if feasible", _three_digits),
        Column("worst_cost", "Worst", cost_text),
        Column("success_rate", "Success", share_text),
        Column("expected_evaluations", "Expected evaluations", _evaluations),
        Column("aocc", "AOCC", lambda area: MISSING if math.isnan(area) else f"{area:.3f}"),
        Column("median_seconds", "Seconds", _three_digits),
    ]
    return Table(columns, [as_row(summary) for summary in ranking.summaries.values()])


def pairs_table(ranking: Ranking) -> Table:
    marked = _marked(ranking)
    columns = [
        _solver("solver", "Solver", marked),
        _solver("other", "Against", marked),
        Column("a12", "A12", _two_places),
        text_column("effect", "Effect"),
        Column("p", "p", p_figure),
        Column("p_holm", "Holm p", p_figure),
        text_column("outcome", "Outcome"),
    ]
    return Table(columns, [{c.key: getattr(pair, c.key) for c in columns} for pair in ranking.pairs.values()])


def constraints_table(ranking: Ranking) -> Table:
    rows = [
        {"solver": solver, "constraint": name, "runs": runs, "share": runs / ranking.summaries[solver].runs}
        for solver, broken in ranking.broken.items()
        for name, runs in sorted(broken.items(), key=lambda item: -item[1])
    ]
    names = [text_column("solver", "Solver"), text_column("constraint", "Constraint broken")]
    return Table([*names, Column("runs", "Runs"), Column("share", "Share of its runs", share_text)], rows)


def point_table(point: BestPoint) -> Table:
    rows = [{"name": name, "value": value, "unit": unit} for name, value, unit in point.readings]
    return Table([text_column("name", "Name"), Column("value", "Value"), text_column("unit", "Unit")], rows)


def tuning_gain_table(ranking: Ranking, pairs: Sequence[tuple[str, str]]) -> Table:
    rows = []
    for tuned, untuned in pairs:
        after, before, test = (
            ranking.summaries[tuned],
            ranking.summaries[untuned],
            ranking.pair(tuned, untuned),
        )
        rows.append(
            {
                "tuned": tuned,
                "untuned": untuned,
                "a12": test.a12,
                "p_holm": test.p_holm,
                "outcome": test.outcome,
            }
            | {"tuned_median": after.median_cost, "untuned_median": before.median_cost}
            | {"tuned_gap": after.median_gap, "untuned_gap": before.median_gap}
        )
    marked = _marked(ranking)
    columns = [
        _solver("tuned", "Tuned", marked),
        Column("tuned_median", "Median", cost_text),
        *_gap(ranking, "tuned_gap", "Gap"),
        _solver("untuned", "Untuned", marked),
        Column("untuned_median", "Median", cost_text),
        *_gap(ranking, "untuned_gap", "Gap"),
        Column("a12", "A12", _two_places),
        Column("p_holm", "Holm p", p_figure),
        text_column("outcome", "Tuned is"),
    ]
    return Table(columns, rows)


def overall_table(comparison: Comparison) -> Table:
    rows = list(map(as_row, comparison.overall))
    figures = [
        Column("mean_rank", "Mean rank", lambda rank: MISSING if math.isnan(rank) else _two_places(rank)),
        *([Column("ranked_first", "Ranked first")] if len(rows) > 1 else ()),
        Column("feasible_rate", "Feasible", share_text),
        Column("mean_cost", "Mean"),
        Column("median_gap", "Median gap", partial(gap_text, optimum=None)),
    ]
    columns = [
        _solver("solver", "Solver", comparison.self_reported),
        Column("problems", "Problems"),
        Column("runs", "Runs"),
        *(column for column in figures if not all(math.isnan(row[column.key]) for row in rows)),
    ]
    return Table(columns, rows, ("solver", "mean_rank", "median_gap"))


def mean_ranks_table(comparison: Comparison, test: Friedman) -> Table:
    columns = [
        _solver("solver", "Solver", comparison.self_reported),
        Column("mean_rank", "Mean rank", _two_places),
        Column("ranked_first", "Ranked first"),
        Column("feasible_rate", "Feasible", share_text),
    ]
    return Table(columns, [as_row(row) for row in comparison.overall if row.solver in test.mean_ranks])


def signed_ranks_table(comparison: Comparison) -> Table:
    rank_sum = "{:.1f}".format
    columns = [
        _solver("solver", "Solver", comparison.self_reported),
        _solver("other", "Against", comparison.self_reported),
        Column("wins", "Ahead on"),
        Column("ties", "Level on"),
        Column("losses", "Behind on"),
        Column("r_plus", "R+", rank_sum),
        Column("r_minus", "R-", rank_sum),
        Column("p", "p", p_figure),
        Column("p_holm", "Holm p", p_figure),
        text_column("outcome", "Outcome"),
    ]
    return Table(columns, list(map(as_row, comparison.signed_ranks)), ("solver", "other", "outcome"))


def margins_table(comparison: Comparison) -> Table:
    """What the signed-rank tests take, so that they can be checked."""
    rows = [
        {"problem": case.problem.label, "solver": test.solver, "other": test.other, "margin": margin}
        for test in comparison.signed_ranks
        for case, margin in zip(comparison.cases, comparison.margins[test.other], strict=True)
    ]
    names = [text_column(key, key.capitalize()) for key in ("problem", "solver", "other")]
    return Table([*names, Column("margin", "Margin")], rows)


def friedman_table(test: Friedman) -> Table:
    columns = [
        Column("problems", "Problems"),
        Column("solvers", "Solvers"),
        Column("chi_square", "Chi-square", _two_places),
        Column("chi_square_with_ties", "Corrected for ties", _two_places),
        Column("f", "Iman-Davenport F", _two_places),
        Column("p", "p", p_figure),
        Column("critical_difference", "Critical difference", _two_places),
    ]
    return Table(columns, [vars(test) | {"solvers": len(test.mean_ranks)}])


def post_hoc_table(test: Friedman, marked: Collection[str]) -> Table:
    columns = [
        _solver("solver", "Solver", marked),
        _solver("other", "Against", marked),
        Column("difference", "Difference in mean rank", _two_places),
        Column("z", "z", _two_places),
        Column("p", "p", p_figure),
        Column("p_holm", "Holm p", p_figure),
    ]
    return Table(columns, [vars(pair) for pair in test.post_hoc])


def failures_table(comparison: Comparison) -> Table:
    names = [text_column(key, key.capitalize()) for key in ("phase", "problem", "solver")]
    columns = [*names, Column("runs", "Runs"), text_column("cause", "Cause")]
    return Table(columns, list(map(as_row, comparison.failures)))


def settings_table(comparison: Comparison) -> Table:
    rows = [
        {
            "solver": label,
            "algorithm": solver.algorithm,
            "version": solver.version,
            "tuner": solver.tuning["method"] if solver.tuning else "",
            "tuning_runs": comparison.tuning_runs[label],
            "settings": settings_text(solver.params, 17),
        }
        for label, solver in comparison.solvers.items()
    ]
    shown = {settings_text(s.params, 17): settings_text(s.params, 4) for s in comparison.solvers.values()}
    columns = [
        _solver("solver", "Solver", comparison.self_reported),
        text_column("algorithm", "Algorithm"),
        Column("version", "Version", lambda version: version[:12], is_text=True),
        text_column("tuner", "Tuner"),
        Column("tuning_runs", "Tuning runs"),
        Column("settings", "Settings", shown.__getitem__, is_text=True),
    ]
    return Table(columns, rows)


def _solver(key: str, title: str, marked: Collection[str]) -> Column:
    return Column(key, title, lambda label: f"{label} †" if label in marked else label, is_text=True)


def _marked(ranking: Ranking) -> set[str]:
    return {label for label, summary in ranking.summaries.items() if summary.self_reported}


def _gap(ranking: Ranking, key: str, title: str) -> list[Column]:
    optimum = ranking.problem.optimum
    return [] if optimum is None else [Column(key, title, partial(gap_text, optimum=optimum))]


def _evaluations(expected: float) -> str:
    return MISSING if math.isnan(expected) else "never" if math.isinf(expected) else f"{expected:,.0f}"
