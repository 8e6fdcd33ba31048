"""The additive model of a balanced experiment: a grand mean, main effects and two-factor interactions."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from memeplex_tuning.taguchi.balance import Levels, Pair, interaction_effects, tally
from memeplex_tuning.trials import Floats

Source = tuple[str, ...]  # one factor, or the two of an interaction


class Effects:
    def __init__(self, columns: Mapping[str, Levels], interactions: Sequence[Pair], values: Floats) -> None:
        self._columns = columns
        self.grand_mean = float(values.mean())
        centred = values - self.grand_mean
        if np.abs(centred).max() <= 1e-13 * abs(self.grand_mean):
            centred = np.zeros_like(centred)
        self._effects: dict[Source, Floats] = {}
        self._counts: dict[Source, Floats] = {}
        self.squares: dict[Source, tuple[float, int]] = {}  # with their degrees of freedom
        unexplained = centred.copy()
        for source in (*((name,) for name in columns), *interactions):
            counts, sums = self._cells(source, centred)
            effects = sums / counts if len(source) == 1 else interaction_effects(sums, counts)
            self._effects[source], self._counts[source] = effects, counts
            df = math.prod(size - 1 for size in counts.shape)
            self.squares[source] = float((counts * effects**2).sum()), df
            unexplained -= effects[tuple(columns[name] for name in source)]
        left = len(values) - 1 - sum(df for _, df in self.squares.values())
        self.residual = float(unexplained @ unexplained) if left else 0.0, left

    def _cells(self, source: Source, values: Floats) -> tuple[Floats, Floats]:
        cells = tuple(self._columns[name] for name in source)
        counts = tally(*cells)
        sums = np.zeros_like(counts)
        np.add.at(sums, cells, values)
        return counts, sums

    def means(self, source: Source, values: Floats) -> Floats:
        """The mean at each level, or each pair of levels."""
        counts, sums = self._cells(source, values)
        return sums / counts

    def predict(self, at: Mapping[str, int], sources: Collection[Source]) -> float:
        return self.grand_mean + sum(float(self._effects[s][tuple(at[name] for name in s)]) for s in sources)

    def leverage(self, at: Mapping[str, int], sources: Collection[Source]) -> float:
        """The prediction's variance over one run's: the inverse of Taguchi's effective number of runs."""
        total = whole = 1 / len(next(iter(self._columns.values())))
        for source in sources:
            alone = [1 / self._counts[name,][at[name]] - whole for name in source]
            total += 1 / self._counts[source][tuple(at[name] for name in source)] - whole
            total -= sum(alone) if len(source) == 2 else 0
        return float(total)

    def best(self, interactions: Sequence[Pair]) -> dict[str, int]:
        """The levels with the highest prediction: each factor's own best, unless it is in an interaction."""
        best = {name: int(self._effects[name,].round(12).argmax()) for name in self._columns}
        linked = list(dict.fromkeys(name for pair in interactions for name in pair))
        if not linked:
            return best
        sources = [*((name,) for name in linked), *interactions]
        starts = np.unique(np.column_stack([self._columns[name] for name in linked]), axis=0).tolist()
        peaks = (self._climb(dict(zip(linked, start, strict=True)), sources) for start in starts)
        return best | max(peaks, key=lambda at: self.predict(at, sources))

    def _climb(self, at: dict[str, int], sources: Collection[Source]) -> dict[str, int]:
        while True:
            steps = ({**at, name: level} for name in at for level in range(len(self._effects[name,])))
            step = max(steps, key=lambda step: self.predict(step, sources))
            if self.predict(step, sources) <= self.predict(at, sources):
                return at
            at = step
