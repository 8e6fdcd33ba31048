"""Figures of all a table's problems: their runtime distribution, and a sheet of convergence plots."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from memeplex._analysis.error_table import ErrorTable
from memeplex._analysis.ranking import Ranking
from memeplex._analysis.standing import Floats
from memeplex._report.curves import EARLY
from memeplex._report.scales import CostScale, evaluation_ticks
from memeplex._report.style import COLOURS, GREY, MARKERS, axes_at, for_legend, short, text_inches

MOST_ON_A_SHEET = 40

_DASHES = ("-", "--", ":", "-.")
_WIDTH, _HEIGHT, _LINE = 4.6, 3.3, 0.17  # inches: of the runtime distribution, and a line of text
_PANEL, _MARGINS = np.array([1.5, 1.05]), np.array([0.62, 0.48])
_SMALL = 8  # points
_BREAK = np.full((1, 2), np.nan)


def runtime_distribution(table: ErrorTable) -> Figure | None:
    """The share of (problem, run, target) triples met by each time. None if no run met a target."""
    rankings, per = [row.ranking for row in table.rows], table.dimension or 1
    steps = max((ranking.yardstick for ranking in rankings), key=lambda own: own.budget).steps
    shares = {
        solver: np.mean([r.yardstick.read_at(steps, r.progress[solver].reached) for r in rankings], axis=0)
        for solver in table.totals
        if all(solver in ranking.progress for ranking in rankings)
    }
    if not any(own.any() for own in shares.values()):
        return None
    order = sorted(shares, key=lambda solver: (-shares[solver][-1], -shares[solver].sum()))
    labels, height = [short(solver) for solver in order], max(_HEIGHT, _LINE * len(order))
    figure = Figure(figsize=(0.75 + _WIDTH + 0.65 + text_inches(labels), height + 0.9))
    axes = axes_at(figure, 0.75, 0.35, _WIDTH, height)
    x = np.log10(steps / per)
    start = min(max(x[0], 0.0), x[-1] - 1)
    # As in COCO's plots, each line runs on to its name, and the names are in the order of the lines' ends.
    heights = _apart(np.array([shares[solver][-1] for solver in order]), _LINE / height)
    for solver, label, y in zip(order, labels, heights, strict=True):
        look = _look(table, solver)
        marked = list(range(len(x) - 1, -1, -9))
        axes.plot(x, shares[solver], drawstyle="steps-post", markevery=marked, **look)
        beside = axes.get_yaxis_transform()
        look.update(transform=beside, clip_on=False, markevery=[1], linewidth=0.7)
        axes.plot([1, 1.08], [shares[solver][-1], y], **look)
        axes.text(1.1, y, label, transform=beside, va="center")
    axes.set_xticks(*evaluation_ticks(start, x[-1]))
    axes.set_yticks(np.linspace(0, 1, 6))
    axes.set(xlim=(start, x[-1]), ylim=(-0.01, 1.01), ylabel="share of (problem, run, target) triples")
    axes.set_xlabel("evaluations / dimension" if table.dimension else "evaluations")
    axes.text(0, 1.03, table.title, transform=axes.transAxes)
    axes.grid(True)
    return figure


def _apart(ends: Floats, gap: float) -> Floats:
    """Falling heights, moved just enough to be `gap` apart. A line to a far name would look like a leap."""
    steps = gap * np.arange(len(ends))
    heights: Floats = np.maximum(np.minimum.accumulate(ends + steps) - steps, steps[::-1])
    return heights


def convergence_sheet(table: ErrorTable) -> Figure | None:
    """Median curves, with a panel for each row that has one. None if there are none, or too many.

    All panels are drawn on one pair of axes, in inches: axes of their own would take ten times as long.
    """
    rows = zip(table.row_names(), (row.ranking for row in table.rows), strict=True)
    panels = [
        (name, r) for name, r in rows if any(np.isfinite(p.quartiles[1, -1]) for p in r.progress.values())
    ]
    if not 0 < len(panels) <= MOST_ON_A_SHEET:
        return None
    solvers = [solver for solver in table.totals if any(solver in r.progress for _, r in panels)]
    labels = [short(solver) for solver in solvers]
    across = min(len(panels), 3) if len(panels) < 10 else 4 if len(panels) <= 24 else 5
    cell, entry = _PANEL + _MARGINS, 0.6 + text_inches(labels)
    width = max(across * cell[0] + 0.15, entry + 0.2)
    in_a_line = max(1, int((width - 0.2) / entry))
    top = math.ceil(len(panels) / across) * cell[1] + 0.2
    height = top + 0.15 + 1.2 * _LINE * math.ceil(len(solvers) / in_a_line)
    figure = Figure(figsize=(width, height))
    axes = axes_at(figure, 0, 0, width, height)
    axes.set(xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    lines: dict[str, list[Floats]] = {solver: [] for solver in solvers}
    for number, (name, ranking) in enumerate(panels):
        row, column = divmod(number, across)
        corner = np.array([column * cell[0] + _MARGINS[0], top - (row + 1) * cell[1] + 0.22])
        for solver, points in _panel(axes, corner, name, ranking, bool(table.place)).items():
            lines[solver].append(points)
    for place, (solver, own) in enumerate(lines.items()):
        look = _look(table, solver)
        starts = np.cumsum([0, *(len(points) + 1 for points in own[:-1])]).tolist()
        marked = [  # staggered, so that lines which coincide can all be seen
            start + step
            for start, points in zip(starts, own, strict=True)
            for step in range(len(points) - 1 - place % 12, -1, -12)
        ]
        look.update(linewidth=1.1, markersize=3, markevery=np.array(marked, dtype=int))
        axes.plot(*np.concatenate([part for points in own for part in (points, _BREAK)]).T, **look)
    axes.text(width / 2, 0.06, "evaluations", ha="center")
    handles = [Line2D([], [], **_look(table, solver)) for solver in solvers]
    axes.legend(
        handles, for_legend(labels), loc="upper center", ncols=in_a_line, columnspacing=1.2, borderaxespad=0.2
    )
    return figure


def _panel(axes: Axes, corner: Floats, name: str, ranking: Ranking, is_suite: bool) -> dict[str, Floats]:
    """Draw its frame and labels, and give each solver's line."""
    steps = ranking.yardstick.steps
    late = steps >= min(EARLY * ranking.yardstick.budget, steps[-1])
    medians = {solver: progress.quartiles[1, late] for solver, progress in ranking.progress.items()}
    scale, x = CostScale.showing(ranking, list(medians.values())), np.log10(steps[late])
    low, high = np.array([min(x[0], x[-1] - 1), scale.limits[0]]), np.array([x[-1], scale.limits[1]])

    def at(xs: Any, ys: Any) -> Floats:
        inches: Floats = corner + _PANEL * (np.column_stack(np.broadcast_arrays(xs, ys)) - low) / (high - low)
        return inches.round(3)

    grid: list[Sequence[Floats]] = []
    for tick, label in zip(*evaluation_ticks(low[0], high[0], 4), strict=True):
        grid.append(ends := list(at(tick, scale.limits)))
        axes.text(ends[0][0], ends[0][1] - 0.14, label, ha="center", size=_SMALL, color=GREY)
    for tick, label in zip(*scale.ticks(4), strict=True):
        grid.append(ends := list(at([low[0], high[0]], tick)))
        axes.text(ends[0][0] - 0.04, ends[0][1] - 0.04, label, ha="right", size=_SMALL, color=GREY)
    grid.append(list(at([low[0], low[0], high[0]], [high[1], low[1], low[1]])))
    colours = ["#e6e6e6"] * (len(grid) - 1) + ["black"]
    axes.add_collection(LineCollection(grid, colors=colours, linewidths=0.7, zorder=1), autolim=False)
    title = short(name, 24) if is_suite else f"{short(name, 19)}, {_measure(ranking)}"
    axes.text(
        corner[0] + _PANEL[0] / 2, corner[1] + _PANEL[1] + 0.05, title, ha="center", size=_SMALL + is_suite
    )
    return {solver: at(x, scale.place(own))[np.isfinite(own)] for solver, own in medians.items()}


def _measure(ranking: Ranking) -> str:
    problem = ranking.problem
    if problem.optimum is None:
        return "value" if problem.maximize else "cost"
    return "gap" if problem.optimum else "error"


def _look(table: ErrorTable, solver: str) -> dict[str, Any]:
    """The same in both figures. No two of 49 solvers share a colour and a marker."""
    turn, place = divmod(list(table.totals).index(solver), len(COLOURS))
    return {
        "color": COLOURS[place - 1],  # the baseline is black
        "marker": MARKERS[(place + turn) % len(MARKERS)],
        "linestyle": _DASHES[turn % len(_DASHES)],
        "linewidth": 1.4,
        "markersize": 4,
        "zorder": 3 if turn == place == 0 else 2,
    }
