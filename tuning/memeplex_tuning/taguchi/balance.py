"""Whether a table's factors can be told apart.

They can if, for every two factors, each pair of levels occurs in proportion to how often the two occur
alone (Addelman 1962). Dummy levels keep that.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from memeplex_tuning.space import Value, in_words
from memeplex_tuning.trials import Floats, TuningError

Levels = NDArray[np.int64]  # [run, factor], or one factor's column; levels are counted from 0
Factors = Mapping[str, Sequence[Value]]  # each one's levels, in the order of the columns
Pair = tuple[str, str]


def tally(*columns: Levels) -> Floats:
    """How often each combination of these columns' levels occurs."""
    shape = tuple(int(column.max()) + 1 for column in columns)
    cells = np.ravel_multi_index(columns, shape)
    return np.bincount(cells, minlength=int(np.prod(shape))).reshape(shape).astype(float)


def _surplus(first: Levels, second: Levels) -> Floats:
    counts = tally(first, second)
    return np.asarray(counts - np.outer(counts.sum(axis=1), counts.sum(axis=0)) / len(first))


def are_balanced(first: Levels, second: Levels) -> bool:
    return not _surplus(first, second).any()


def _faults(levels: Levels) -> list[tuple[int, int]]:
    pairs = itertools.combinations(range(levels.shape[1]), 2)
    return [(a, b) for a, b in pairs if not are_balanced(levels[:, a], levels[:, b])]


def _mends(levels: Levels, faults: Sequence[tuple[int, int]], row: int) -> Iterator[tuple[int, int]]:
    """Each column in which another level in this row would balance the table, and that level."""
    if (levels == levels[row]).all(axis=1).sum() > 1:  # then the slip could as well be in its twin
        return
    for column in set(faults[0]).intersection(*faults):
        own, others = levels[:, column].copy(), np.delete(levels, column, axis=1).T
        for level in range(own.max() + 1):
            own[row] = level
            if all(are_balanced(own, other) for other in others):
                yield column, level


def require_balance(levels: Levels, factors: Factors, doubtful: Factors | None = None) -> None:
    """Raise for an unbalanced table, with the row or the cell that is most likely to blame.

    `doubtful` has the levels that look out of place, such as a word among numbers.
    """
    if not (faults := _faults(levels)):
        return
    names = list(factors)

    def setting(run: Levels, columns: Sequence[int]) -> str:
        return in_words({names[column]: factors[names[column]][run[column]] for column in columns})

    rarest = np.array([np.bincount(column).argmin() for column in levels.T])
    if not _faults(np.vstack([levels, rarest])):
        before = sum(tuple(run) < tuple(rarest) for run in levels)
        raise TuningError(
            f"the table is not balanced: near here it lacks a run with {setting(rarest, range(len(names)))}. "
            "Add that run.",
            row=min(before, len(levels) - 1),
        )
    surplus = np.array([_surplus(levels[:, a], levels[:, b])[levels[:, a], levels[:, b]] for a, b in faults])
    blame = surplus.sum(axis=0).round(9)
    row = int(np.flatnonzero(blame == blame.max())[-1])
    for column, level in _mends(levels, faults, row):
        own = factors[names[column]]
        raise TuningError(
            f"{own[levels[row, column]]!r:.40} under {names[column]!r} looks like a slip: the table is "
            f"not balanced, but would be with {own[level]!r:.40} there. Write the level that was set.",
            row=row,
        )
    for column in sorted({column for pair in faults for column in pair}):
        name, counts = names[column], np.bincount(levels[:, column])
        for level in map(factors[name].index, (doubtful or {}).get(name, ())):
            if counts[level] < counts.max() or len(levels) % len(counts):
                raise TuningError(
                    f"{factors[name][level]!r:.40} under {name!r} is unlike the other levels, and the table "
                    "is not balanced. Write the level that was set.",
                    row=int((levels[:, column] == level).argmax()),
                )
    worst = int(surplus[:, row].argmax())
    pair = list(faults[worst])
    found = int((levels[:, pair] == levels[row, pair]).all(axis=1).sum())
    raise TuningError(
        f"the table is not balanced: the pair {setting(levels[row], pair)} is in {found} of the runs, "
        f"where balance needs {found - surplus[worst, row]:.3g}. Look for a mistyped level, a missing or "
        "repeated run, or a column that is not a factor, which --factors can leave out.",
        row=row,
    )


def require_free_interactions(columns: Mapping[str, Levels], interactions: Sequence[Pair]) -> None:
    """Raise if an interaction of a balanced table shares its columns with a factor or another interaction."""
    others = dict(columns)
    for a, b in interactions:
        for name, other in others.items():
            counts = tally(columns[a], columns[b], other)
            if np.abs(interaction_effects(counts, counts.sum(axis=2, keepdims=True))).max() > 1e-9:
                raise TuningError(
                    f"in this table the interaction {a} × {b} cannot be told apart from {name}. "
                    "Leave it out, or design the experiment with columns kept free for it."
                )
        others[f"{a} × {b}"] = columns[a] * (columns[b].max() + 1) + columns[b]


def interaction_effects(sums: Floats, counts: Floats) -> Floats:
    """The mean in each cell of the first two axes, less what either factor explains alone."""

    def mean(*axes: int) -> Floats:
        return np.asarray(sums.sum(axis=axes, keepdims=True) / counts.sum(axis=axes, keepdims=True))

    return mean() - mean(0) - mean(1) + mean(0, 1)
