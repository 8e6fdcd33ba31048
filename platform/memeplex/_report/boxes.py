"""Figures with a row for each solver: box plots, and tuned against untuned."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from memeplex._analysis.ranking import Ranking
from memeplex._analysis.summary import Summary
from memeplex._report.scales import CostScale
from memeplex._report.style import COLOURS, GREY, PHONE_INCHES, axes_at, short, text_inches

_ROW, _NARROWEST = 0.24, 2.4  # inches


def box_figure(ranking: Ranking) -> Figure | None:
    """None if no run is feasible."""
    rows = list(ranking.summaries.values())
    costs = [(s.best_cost, s.lower_quartile, s.median_cost, s.upper_quartile, s.worst_cost) for s in rows]
    losses = np.sort(ranking.yardstick.sign * np.array(costs), axis=1)
    if not np.isfinite(losses).any():
        return None
    scale = CostScale.showing(ranking, losses)
    labels = [f"{row.rank}. {short(row.solver)}{' †' * row.self_reported}" for row in rows]
    figure, axes = _rows(scale, labels, [_infeasible(row) for row in rows])
    best, lower, median, upper, worst = scale.place(losses).T
    y, drawn = np.arange(len(rows)), np.isfinite(losses[:, 0])
    axes.hlines(y[drawn], best[drawn], worst[drawn], color=GREY, linewidth=0.8, zorder=1)
    corners = np.array([(lower, y - 0.3), (upper, y - 0.3), (upper, y + 0.3), (lower, y + 0.3)])
    boxes = list(corners.transpose(2, 0, 1)[np.isfinite(losses[:, 1])])
    axes.add_collection(PolyCollection(boxes, facecolors="#cfe5f3", edgecolors=COLOURS[0], linewidths=0.8))
    has_median = np.isfinite(losses[:, 2])
    axes.plot(median[has_median], y[has_median], "|", color="black", markersize=11, markeredgewidth=1.8)
    return figure


def tuning_gain_figure(ranking: Ranking, pairs: Sequence[tuple[str, str]]) -> Figure | None:
    """The medians of (tuned, untuned) solvers. None if none of them is feasible."""
    costs = [[ranking.summaries[solver].median_cost for solver in pair] for pair in pairs]
    losses = ranking.yardstick.sign * np.array(costs)
    if not np.isfinite(losses).any():
        return None
    scale = CostScale.showing(ranking, losses)
    notes = [f"against {short(untuned)}" for _, untuned in pairs]
    figure, axes = _rows(scale, [short(tuned) for tuned, _ in pairs], notes, headroom=0.25)
    tuned, untuned = scale.place(losses).T
    y = np.arange(len(pairs))
    axes.hlines(y, tuned, untuned, color=GREY, linewidth=0.8, zorder=1)
    axes.plot(untuned, y, "s", color=COLOURS[1], markerfacecolor="white", label="untuned", clip_on=False)
    axes.plot(tuned, y, "o", color=COLOURS[0], label="tuned", clip_on=False)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
    return figure


def _rows(
    scale: CostScale, labels: Sequence[str], notes: Sequence[str], headroom: float = 0.0
) -> tuple[Figure, Axes]:
    """Axes with a label to the left of each row and a note to its right."""
    left, height = 0.25 + text_inches(labels), _ROW * (len(labels) + 0.4)
    width = max(_NARROWEST, PHONE_INCHES - left - 0.3)  # a phone scrolls only for the notes
    figure = Figure(figsize=(left + width + 0.3 + text_inches(notes), headroom + height + 0.65))
    axes = axes_at(figure, left, 0.1 + headroom, width, height)
    beside = axes.get_yaxis_transform()
    for row, (label, note) in enumerate(zip(labels, notes, strict=True)):
        axes.text(-0.015, row, label, transform=beside, ha="right", va="center")
        if note:
            axes.text(1.02, row, note, transform=beside, va="center", color=GREY)
    scale.dress(axes.xaxis, inches=width)
    axes.set(xlim=scale.limits, ylim=(len(labels) - 0.3, -0.7), yticks=[])
    return figure, axes


def _infeasible(row: Summary) -> str:
    infeasible = row.runs - round(row.runs * row.feasible_rate) - row.failed
    counts = [
        f"{count} {word}" for count, word in ((infeasible, "infeasible"), (row.failed, "failed")) if count
    ]
    return f"{', '.join(counts)} of {row.runs}" if math.isinf(row.worst_cost) else ""
