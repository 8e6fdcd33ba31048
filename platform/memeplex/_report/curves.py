"""Convergence and runtime distributions. Solvers are dealt by rank into panels of at most six."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from memeplex._analysis.ranking import Ranking
from memeplex._report.scales import CostScale, dress_evaluations
from memeplex._report.style import COLOURS, MARKERS, PHONE_INCHES, axes_at, short, text_inches

_PANEL_SOLVERS, _PANELS_ACROSS = 6, 3
_DASHES = ("-", "--", "-.", "-", "--", "-.")
_LEFT, _TOP, _GUTTER, _HEIGHT, _LEGEND_LINE = 1.0, 0.15, 0.25, 2.7, 0.18  # inches
_LEGEND_MARK = 0.6  # inches that an entry takes besides its text
_UNDER_THE_PLOT: dict[str, Any] = {
    "loc": "upper left",
    "bbox_to_anchor": (0.0, -0.55 / _HEIGHT),
    "borderaxespad": 0,
    "labelspacing": 0.35,
}
EARLY = 0.002  # of the budget: what happens before may leave the plot, so that it cannot flatten the rest


def convergence_figure(ranking: Ranking) -> Figure | None:
    """None if no solver has a median curve."""
    steps = ranking.yardstick.steps
    quartiles = {solver: progress.quartiles for solver, progress in ranking.progress.items()}
    if not any(np.isfinite(rows[1, -1]) for rows in quartiles.values()):
        return None
    late = steps >= EARLY * ranking.yardstick.budget
    scale = CostScale.showing(ranking, [rows[:, late] for rows in quartiles.values()])
    x = np.log10(steps)
    medians = {name: np.where(np.isfinite(q[1]), scale.place(q[1]), np.nan) for name, q in quartiles.items()}
    for median in medians.values():
        median[np.isin(median, scale.limits)] = np.nan
    start = min(x[np.isfinite(median)].min(initial=x[-1]) for median in medians.values())
    figure, panels = _panels(ranking, x, medians, min(start, x[-1] - 1))
    for axes, solvers, labelled in panels:
        for place, solver in enumerate(solvers):
            lower, _, upper = scale.place(quartiles[solver])
            shown = np.isfinite(medians[solver])
            outline = np.r_[x[shown], x[shown][::-1]], np.r_[lower[shown], upper[shown][::-1]]
            if shown.any():
                axes.fill(*outline, color=COLOURS[place], alpha=0.14, linewidth=0)
        scale.dress(axes.yaxis, labelled)
        axes.set_ylim(*scale.limits)
    return figure


def runtime_figure(ranking: Ranking) -> Figure | None:
    """None if no run met any target."""
    reached = {solver: progress.reached for solver, progress in ranking.progress.items()}
    if not any(shares.any() for shares in reached.values()):
        return None
    x = np.log10(ranking.yardstick.steps)
    start = x[max(0, int(np.any(list(reached.values()), axis=0).argmax()) - 1)]
    figure, panels = _panels(ranking, x, reached, min(start, x[-1] - 1))
    ticks = np.linspace(0, 1, 5)
    for axes, _, labelled in panels:
        axes.set_yticks(ticks, [f"{tick:.0%}" if labelled else "" for tick in ticks])
        axes.set_ylabel("targets met" if labelled else "")
        axes.yaxis.grid(True)
        axes.set_ylim(-0.03, 1.03)
    return figure


def _panels(
    ranking: Ranking, x: Any, lines: dict[str, Any], start: float
) -> tuple[Figure, list[tuple[Axes, Sequence[str], bool]]]:
    """Draw each line once in colour and elsewhere in grey. The flag marks a panel that begins a row."""
    groups = list(_deal(list(lines)))
    labels = {name: f"{ranking.summaries[name].rank}. {short(name)}" for name in lines}
    across = min(len(groups), _PANELS_ACROSS)
    width = (PHONE_INCHES - _LEFT if across == 1 else 9.0 / across) - _GUTTER
    entry = _LEGEND_MARK + text_inches(labels.values())
    columns = max(1, int((width + _GUTTER) / entry)) if across == 1 else 1
    row_height = _HEIGHT + 0.7 + _LEGEND_LINE * math.ceil(len(groups[0]) / columns)
    beyond = max(0.0, entry - width - _GUTTER) if across == 1 else 0
    size = _LEFT + across * (width + _GUTTER) + beyond, _TOP + math.ceil(len(groups) / across) * row_height
    figure, panels = Figure(figsize=size), []
    for number, solvers in enumerate(groups):
        row, column = divmod(number, across)
        axes = axes_at(figure, _LEFT + column * (width + _GUTTER), _TOP + row * row_height, width, _HEIGHT)
        others = [np.c_[x, y][np.isfinite(y)] for name, y in lines.items() if name not in solvers]
        axes.add_collection(LineCollection(others, colors="#cfcfcf", linewidths=0.7), autolim=False)
        handles = [
            axes.plot(x, lines[solver], **_line_style(place, len(x)))[0]
            for place, solver in enumerate(solvers)
        ]
        axes.legend(handles, [labels[solver] for solver in solvers], ncols=columns, **_UNDER_THE_PLOT)
        dress_evaluations(axes.xaxis, start, x[-1])
        axes.set_xlim(start, x[-1] + 0.02 * (x[-1] - start))
        panels.append((axes, solvers, column == 0))
    return figure, panels


def _deal(solvers: Sequence[str]) -> Iterator[Sequence[str]]:
    each = math.ceil(len(solvers) / math.ceil(len(solvers) / _PANEL_SOLVERS))
    return (solvers[start : start + each] for start in range(0, len(solvers), each))


def _line_style(place: int, points: int) -> dict[str, Any]:
    """Markers are staggered, so that lines which coincide can all be seen."""
    return {
        "color": COLOURS[place],
        "linestyle": _DASHES[place],
        "linewidth": 1.5,
        "marker": MARKERS[place],
        "markersize": 4,
        "markevery": list(range(max(points - 1 - place, 0), -1, -_PANEL_SOLVERS - 1)),
        "zorder": 3 - place / 10,
    }
