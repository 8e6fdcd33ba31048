"""Demšar's critical-difference diagram."""

import math
from collections.abc import Collection

from matplotlib.figure import Figure

from memeplex._analysis.friedman import Friedman
from memeplex._report.style import COLOURS, GREY, axes_at, short, text_inches

_WIDTH, _ROW, _BAR_ROW = 5.2, 0.22, 0.09  # inches, which are also the vertical unit of the axes
_AXIS = 0.75
_MOST_TICKS = 20


def critical_difference_figure(test: Friedman, self_reported: Collection[str]) -> Figure:
    ranks, count = test.mean_ranks, len(test.mean_ranks)
    labels = [f"{short(name)}{' †' * (name in self_reported)} ({rank:.2f})" for name, rank in ranks.items()]
    bars = [(ranks[group[0]], ranks[group[-1]]) for group in test.groups() if len(group) > 1]
    half, first_row = math.ceil(count / 2), _AXIS + 0.25 + _BAR_ROW * len(bars)
    left, right = 0.35 + text_inches(labels[:half]), 0.35 + text_inches(labels[half:])
    height = first_row + _ROW * half
    figure = Figure(figsize=(left + _WIDTH + right, height))
    axes = axes_at(figure, left, 0, _WIDTH, height)
    axes.set(xlim=(1, count), ylim=(height, 0))
    axes.set_axis_off()
    overhang = 0.1 * (count - 1) / _WIDTH

    ticks = range(1, count + 1, math.ceil(count / _MOST_TICKS))
    axes.hlines(_AXIS, 1, count, color="black", linewidth=1)
    axes.vlines(ticks, _AXIS - 0.06, _AXIS, color="black", linewidth=1, clip_on=False)
    for tick in ticks:
        axes.text(tick, _AXIS - 0.1, str(tick), ha="center")
    fits = test.critical_difference <= count - 1
    if fits:
        axes.plot([1, 1 + test.critical_difference], [0.32, 0.32], "|-", color="black", clip_on=False)
    axes.text(
        1, 0.22, f"critical difference {test.critical_difference:.2f}{', wider than the axis' * (not fits)}"
    )

    for place, (label, rank) in enumerate(zip(labels, ranks.values(), strict=True)):
        on_left = place < half
        y = first_row + _ROW * (place if on_left else count - 1 - place)
        edge = 1 - overhang if on_left else count + overhang
        axes.plot([rank, rank, edge], [_AXIS, y, y], color=GREY, linewidth=0.8, clip_on=False)
        x = edge - overhang / 2 if on_left else edge + overhang / 2
        axes.text(x, y, label, ha="right" if on_left else "left", va="center")
    for row, (low, high) in enumerate(bars):
        y = _AXIS + 0.12 + _BAR_ROW * row
        axes.plot(
            [low - overhang / 4, high + overhang / 4], [y, y], color=COLOURS[0], linewidth=3, clip_on=False
        )
    return figure
