"""Choosing an orthogonal array for some factors, and their columns in it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from memeplex_tuning.space import Value
from memeplex_tuning.taguchi.arrays import ARRAYS, Array
from memeplex_tuning.taguchi.balance import Factors, Levels, Pair
from memeplex_tuning.taguchi.linear_graph import Columns, LinearGraph
from memeplex_tuning.trials import TuningError

ARRAY_NAMES = tuple(array.name for array in ARRAYS)
MAX_LEVELS = 5

_WORTH_FOR_BALANCE = 9 / 8  # times the fewest runs: an L18 with no dummy level beats an L16 full of them


@dataclass(frozen=True)
class Design:
    array: str
    levels: Levels
    columns: Mapping[str, Columns]  # the array's, counted from 1, for each factor and interaction
    dummies: tuple[str, ...]  # factors whose first levels are repeated to fill their column

    def settings(self, factors: Factors) -> list[dict[str, Value]]:
        return [
            {name: factors[name][level] for name, level in zip(factors, run, strict=True)}
            for run in self.levels
        ]


def design(factors: Factors, interactions: Sequence[Pair] = (), array: str | None = None) -> Design:
    """The smallest design, or one in the named array or a variant of it, as L16(4^5) is of L16."""
    for name, levels in factors.items():
        if not 2 <= len(levels) <= MAX_LEVELS:
            raise TuningError(f"a factor takes 2 to {MAX_LEVELS} levels, and {name} has {len(levels)}.")
    fitting: list[Design] = []
    for candidate in ARRAYS:
        if fitting and candidate.runs > _WORTH_FOR_BALANCE * len(fitting[0].levels):
            break
        if array in (None, candidate.name, f"L{candidate.runs}"):
            fitting += _fit(candidate, factors, interactions)
    if not fitting:
        counts = sorted(Counter(map(len, factors.values())).items())
        wanted = " and ".join(f"{number} with {levels} levels" for levels, number in counts)
        wanted += f", and {len(interactions)} of their interactions" if interactions else ""
        if array is not None:
            raise TuningError(
                f"the {array} cannot hold these factors: {wanted}. Name no array, or a larger one."
            )
        raise TuningError(
            f"no orthogonal array up to {ARRAYS[-1].name} fits these factors: {wanted}. "
            "Use fewer factors, levels or interactions."
        )
    # Among equals, an array that needs no columns merged.
    return min(
        fitting, key=lambda fit: (len(fit.dummies), len(fit.levels), sum(map(len, fit.columns.values())))
    )


def _fit(array: Array, factors: Factors, interactions: Sequence[Pair]) -> Iterator[Design]:
    names, counts = list(factors), [len(levels) for levels in factors.values()]
    if sum(counts) - len(counts) >= array.runs:
        return
    sizes = array.levels.max(axis=0) + 1
    kept_free: dict[str, Sequence[int]] = {}
    columns: dict[int, Columns] = {}
    if array.linear is not None and array.linear[0] <= 3:
        pairs = [(names.index(a), names.index(b)) for a, b in interactions]
        if (graph := LinearGraph(*array.linear, counts, pairs)).place():
            columns = graph.columns
            kept_free = {f"{names[a]} × {names[b]}": sorted(graph.between(a, b)) for a, b in pairs}
    elif not interactions:
        columns = _narrowest_columns(sizes, counts)
    if len(columns) < len(names):
        return
    own = [list(columns[factor]) for factor in range(len(names))]
    merged = np.column_stack([np.ravel_multi_index(tuple(array.levels[:, c].T), sizes[c]) for c in own])
    dummies = (name for name, c, count in zip(names, own, counts, strict=True) if sizes[c].prod() % count)
    placed = {**dict(zip(names, own, strict=True)), **kept_free}
    numbers = {name: tuple(column + 1 for column in used) for name, used in placed.items()}
    yield Design(array.name, merged % np.array(counts), numbers, tuple(dummies))


def _narrowest_columns(sizes: Levels, counts: Sequence[int]) -> dict[int, Columns]:
    """For each factor that finds one, the free column with the fewest levels that holds it."""
    free = sorted(range(len(sizes)), key=lambda column: sizes[column])
    columns: dict[int, Columns] = {}
    for factor in sorted(range(len(counts)), key=lambda factor: -counts[factor]):
        if (column := next((c for c in free if sizes[c] >= counts[factor]), None)) is not None:
            free.remove(column)
            columns[factor] = (column,)
    return columns
