"""Placing factors in a two- or three-level linear array, in place of Taguchi's linear graphs.

A column is a linear form, and the interaction of two columns lies in the other columns that they span. A
factor with more levels than a column takes two or three independent columns, and all that they span.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import cache

from memeplex_tuning.taguchi.arrays import column_forms

Columns = tuple[int, ...]

_PATIENCE = 20_000  # placements tried before an array is given up


@cache
def _lines(order: int, digits: int) -> dict[tuple[int, int], frozenset[int]]:
    """For two columns, those that hold their interaction."""
    forms = column_forms(order, digits)
    number = {
        tuple(scale * part % order for part in form): column
        for column, form in enumerate(forms)
        for scale in range(1, order)
    }
    return {
        (a, b): frozenset(
            number[tuple((x + scale * y) % order for x, y in zip(forms[a], forms[b], strict=True))]
            for scale in range(1, order)
        )
        for a, b in itertools.permutations(range(len(forms)), 2)
    }


class LinearGraph:
    def __init__(
        self, order: int, digits: int, level_counts: Sequence[int], interactions: Sequence[tuple[int, int]]
    ) -> None:
        self._order, self._digits, self._interactions = order, digits, interactions
        self._lines = _lines(order, digits)
        self._widths = [next(w for w in itertools.count(1) if order**w >= count) for count in level_counts]
        self._patience = _PATIENCE
        self._spans: dict[int, frozenset[int]] = {}
        self.columns: dict[int, Columns] = {}  # by factor: the independent columns that give its levels

    def between(self, a: int, b: int) -> frozenset[int]:
        """The columns that hold the interaction of two placed factors."""
        return self._joining(self._spans[a], self._spans[b])

    def place(self) -> bool:
        """Find every factor its columns, if that can be done."""
        sizes = [self._size(width) for width in self._widths]
        needed = sum(sizes) + sum(sizes[a] * sizes[b] * (self._order - 1) for a, b in self._interactions)
        if needed > self._size(self._digits) or sum(sorted(self._widths)[-2:]) > self._digits:
            return False
        links = [sum(factor in pair for pair in self._interactions) for factor in range(len(sizes))]
        queue = sorted(range(len(sizes)), key=lambda factor: (-sizes[factor], -links[factor]))
        return self._extend([f for f in queue if sizes[f] > 1 or links[f]], frozenset(), 0)

    def _size(self, rank: int) -> int:
        """How many columns this many independent ones span. The next of them is independent again."""
        return int((self._order**rank - 1) // (self._order - 1))

    def _joining(self, first: frozenset[int], second: frozenset[int]) -> frozenset[int]:
        return frozenset().union(*(self._lines[a, b] for a in first for b in second))

    def _extend(self, queue: list[int], taken: frozenset[int], rank: int) -> bool:
        if not queue:
            self._fill(taken, rank)
            return True
        factor = queue[0]
        partners = [sum(pair) - factor for pair in self._interactions if factor in pair]
        for columns, span, new_rank in self._options(self._widths[factor], taken, rank):
            self._patience -= 1
            if self._patience < 0:
                break
            held = [self._joining(span, self._spans[other]) for other in partners if other in self._spans]
            grown = taken.union(span, *held)
            if len(grown) == len(taken) + len(span) + sum(map(len, held)):
                self.columns[factor], self._spans[factor] = columns, span
                if self._extend(queue[1:], grown, new_rank):
                    return True
                del self.columns[factor], self._spans[factor]
        return False

    def _options(
        self, width: int, taken: frozenset[int], rank: int
    ) -> Iterator[tuple[Columns, frozenset[int], int]]:
        """Free subspaces. Columns beyond the span of those in use are all alike, so one stands for them."""
        if width == 0:
            yield (), frozenset(), rank
            return
        seen = set()
        for columns, span, used in self._options(width - 1, taken, rank):
            fresh = [self._size(used)] if used < self._digits else []
            for column in (*fresh, *range(self._size(used))):
                if column not in taken and column not in span:
                    grown = span | {column} | self._joining(span, frozenset([column]))
                    if grown not in seen and not grown & taken:
                        seen.add(grown)
                        yield (*columns, column), grown, used + (column in fresh)

    def _fill(self, taken: frozenset[int], rank: int) -> None:
        """Give the plain factors the first free columns, but first those without which runs would repeat."""
        plain = [factor for factor in range(len(self._widths)) if factor not in self.columns]
        independent = [self._size(used) for used in range(rank, self._digits)]
        free = [column for column in range(self._size(self._digits)) if column not in taken]
        chosen = sorted(list(dict.fromkeys(independent + free))[: len(plain)])
        self.columns |= {factor: (column,) for factor, column in zip(plain, chosen, strict=True)}
