"""Sorting a population by merit, in compiled code."""

import numpy as np
from numpy.typing import NDArray

from memeplex._compiling import step
from memeplex._problems.problem import Floats

Indices = NDArray[np.int64]


@step
def rank(merits: Floats, order: Indices, spare: Indices) -> None:
    """Fill `order` with the members from best to worst; ties keep their order.

    A merge sort whose inner loop has no branch to mispredict. It allocates nothing, and compiles in a
    fraction of the time that `np.argsort` takes.
    """
    count = len(merits)
    for member in range(count):
        order[member] = member
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            _merge(merits, order, spare, start, min(start + width, count), min(start + 2 * width, count))
        for place in range(count):
            order[place] = spare[place]
        width *= 2


@step
def _merge(merits: Floats, source: Indices, target: Indices, start: int, middle: int, end: int) -> None:
    left, right, place = start, middle, start
    while left < middle and right < end:
        first, second = source[left], source[right]
        overtakes = merits[second] < merits[first]
        target[place] = second if overtakes else first
        left, right, place = left + 1 - overtakes, right + overtakes, place + 1
    rest = left if left < middle else right
    for offset in range(end - place):
        target[place + offset] = source[rest + offset]
