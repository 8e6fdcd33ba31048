"""The axes on which costs, gaps and evaluations are drawn.

Logarithmic axes are linear ones over the logarithm, with plain labels: Matplotlib's own take longer to
lay out than all the rest of a figure.
"""

import math
import re
from dataclasses import dataclass

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from memeplex._analysis.ranking import Ranking
from memeplex._analysis.sample import SMALLEST_GAP
from memeplex._analysis.standing import Floats
from memeplex._analysis.wording import number_text
from memeplex._report.style import short, text_inches

_MOST_TICKS = 7
_PREFIXES = ("", "k", "M", "G", "T")
_WIDE_RANGE = 100  # costs that span this factor get a log axis


@dataclass(frozen=True)
class CostScale:
    """The gap, or in a suite the error, on a log axis where the optimum is known, and otherwise the cost."""

    ranking: Ranking
    logarithmic: bool
    limits: tuple[float, float]

    @classmethod
    def showing(cls, ranking: Ranking, losses: ArrayLike) -> "CostScale":
        """A scale with room for these losses, of which at least one is finite."""
        finite = np.asarray(losses)[np.isfinite(losses)]
        costs = ranking.yardstick.sign * finite
        logarithmic = ranking.problem.optimum is not None or 0 < _WIDE_RANGE * costs.min() < costs.max()
        positions = cls(ranking, bool(logarithmic), (-math.inf, math.inf)).place(finite)
        low, high = float(positions.min()), float(positions.max())
        if logarithmic:
            margin = max(0.04 * (high - low), (1.1 - (high - low)) / 2)
        else:
            margin = max(0.04 * (high - low), 1e-6 * abs(high)) or 1.0
        return cls(ranking, bool(logarithmic), (low - margin, high + margin))

    def place(self, losses: ArrayLike) -> Floats:
        """Where losses lie on the axis. An infeasible one lies on the edge at its bad end."""
        yardstick, values = self.ranking.yardstick, np.asarray(losses, dtype=np.float64)
        if self.ranking.problem.optimum is not None:
            values = np.log10(yardstick.distances(values).clip(SMALLEST_GAP))
        elif self.logarithmic:
            values = np.log10((yardstick.sign * values).clip(math.ulp(0)))
        else:
            values = yardstick.sign * values
        return values.clip(*self.limits)

    def ticks(self, most: int = _MOST_TICKS) -> tuple[list[float], list[str]]:
        """Their positions and their labels."""
        problem, (low, high) = self.ranking.problem, self.limits
        if self.logarithmic:
            ticks = _log_ticks(low, high, most)
            is_share = problem.optimum not in (None, 0) and not self.ranking.yardstick.by_error
            labels = [_brief(10**tick * 100) + "%" if is_share else _brief(10**tick) for tick in ticks]
            if problem.optimum is not None and ticks and ticks[0] == math.log10(SMALLEST_GAP):
                labels[0] = f"≤{labels[0]}"
            return ticks, labels
        ticks = [t for t in map(float, MaxNLocator(min(most, 5)).tick_values(low, high)) if low <= t <= high]
        return ticks, [number_text(0.0 if abs(t) < 1e-9 * (high - low) else t, 8) for t in ticks]

    def dress(self, axis: Axis, labelled: bool = True, inches: float = math.inf) -> None:
        """`inches` is the length of an axis whose labels stand side by side."""
        for most in range(_MOST_TICKS, 1, -1):
            ticks, labels = self.ticks(most)
            pitch = np.diff(ticks).min(initial=math.inf) / (self.limits[1] - self.limits[0])
            if pitch * inches >= text_inches(labels) + 0.1:
                break
        axis.set_ticks(ticks, labels if labelled else [""] * len(ticks))
        axis.grid(True)
        if labelled:
            axis.set_label_text(self._title())

    def _title(self) -> str:
        problem = self.ranking.problem
        if problem.optimum is not None and self.ranking.yardstick.by_error:
            return "error"
        if problem.optimum is not None:
            return f"gap to the {'optimum' if problem.proven else 'best value known'}"
        unit = f" ({short(problem.unit)})" if problem.unit else ""
        return f"objective{unit}, higher is better" if problem.maximize else f"cost{unit}"


def evaluation_ticks(start: float, end: float, most: int = _MOST_TICKS) -> tuple[list[float], list[str]]:
    """Positions and labels, where a position is the logarithm of a count of evaluations."""
    ticks = _log_ticks(max(start, 0), end, most)
    thousands = [int(tick // 3) for tick in ticks]
    return ticks, [f"{10 ** (t - 3 * k):.0f}{_PREFIXES[k]}" for t, k in zip(ticks, thousands, strict=True)]


def dress_evaluations(axis: Axis, start: float, end: float) -> None:
    axis.set_ticks(*evaluation_ticks(start, end))
    axis.set_label_text("evaluations")
    axis.grid(True)


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    decades = range(math.ceil(low), math.floor(high) + 1)
    if len(decades) > 2:
        return [float(decade) for decade in decades[:: math.ceil(len(decades) / most)]]
    ticks = (d + math.log10(m) for d in range(math.floor(low), math.ceil(high) + 1) for m in (1, 2, 5))
    inside = [tick for tick in ticks if low <= tick <= high]
    return inside if len(inside) <= most else [float(decade) for decade in decades]


def _brief(value: float) -> str:
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value:.5g}")
