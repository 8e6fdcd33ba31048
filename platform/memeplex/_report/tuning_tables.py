"""The tables of what tuning gained."""

import math
from collections.abc import Sequence

from memeplex._analysis.ablation import Step
from memeplex._analysis.gains import Gain
from memeplex._analysis.wording import MISSING, change_text, cost_text, outcome_text, p_figure
from memeplex._report.table import Column, Row, Table, as_row, text_column


def gains_table(gains: Sequence[Gain]) -> Table:
    columns = [
        text_column("solver", "Solver"),
        text_column("problem", "Problem"),
        text_column("measure", "By"),
        Column("tuned_cost", "Tuned", cost_text),
        Column("defaults_cost", "Defaults", cost_text),
        Column("improvement", "Improvement", change_text),
        Column("wins", "Seeds won"),
        Column("ties", "tied"),
        Column("losses", "lost"),
        Column("p_adjusted", "Adjusted p", p_figure),
        text_column("result", "Tuned is"),
    ]
    return Table(columns, list(map(_gain_row, gains)), ("solver", "problem", "result"))


def _gain_row(gain: Gain) -> Row:
    """Two infeasible figures have no improvement, though their violations may give one side the lead."""
    row = as_row(gain) | {"result": outcome_text(gain.outcome, gain.lead)}
    has_cost = math.isfinite(gain.tuned_cost) or math.isfinite(gain.defaults_cost)
    return row if has_cost else row | {"improvement": math.nan}


def tally_table(rows: Sequence[Row]) -> Table:
    """From the rows that `Tuned.row` gives."""
    means = [Column("tuned_mean", "Mean, tuned"), Column("defaults_mean", "Mean, defaults")]
    has_means = any(not math.isnan(row["tuned_mean"]) for row in rows)
    columns = [
        text_column("solver", "Solver"),
        Column("problems", "Problems"),
        Column("ahead", "Better on"),
        Column("better", "of them significant"),
        Column("level", "Level on"),
        Column("behind", "Worse on"),
        Column("worse", "of them significant"),
        *(means if has_means else ()),
        Column("p", "p", p_figure),
        text_column("result", "Tuned is"),
    ]
    results = [{**row, "result": outcome_text(row["outcome"], row["lead"])} for row in rows]
    return Table(columns, results, ("solver", "result"))


def ablation_table(steps: Sequence[Step]) -> Table:
    has_costs = any(not math.isnan(step.mean_cost) for step in steps)
    columns = [
        Column("step", "Step"),
        text_column("change", "Change"),
        Column("score", "Mean rank", "{:.3f}".format),
        Column("share", "Share of the gain", lambda share: MISSING if math.isnan(share) else f"{share:.0%}"),
        *([Column("mean_cost", "Mean cost")] if has_costs else ()),
    ]
    return Table(columns, list(map(as_row, steps)))
