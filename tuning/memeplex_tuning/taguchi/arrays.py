"""Orthogonal arrays, constructed over prime fields in textbook column order."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from memeplex_tuning.trials import TuningError

Levels = NDArray[np.int64]  # [run, factor], levels counted from 0

_FIELDS = ((2, 2), (2, 3), (3, 2), (2, 4), (5, 2), (3, 3), (2, 5), (2, 6), (3, 4))  # by number of runs


def linear_array(prime: int, digits: int) -> Levels:
    runs = np.array(list(itertools.product(range(prime), repeat=digits)))
    columns = [form[::-1] for form in runs if form.any() and form[np.flatnonzero(form)[0]] == 1]
    return np.array(runs @ np.transpose(columns) % prime)


def design(level_counts: Sequence[int]) -> tuple[str, Levels]:
    """The smallest array for these factors. A factor with fewer levels repeats its first ones."""
    for prime, digits in _FIELDS:
        array = linear_array(prime, digits)
        if prime >= max(level_counts) and array.shape[1] >= len(level_counts):
            return f"L{len(array)}", array[:, : len(level_counts)] % np.array(level_counts)
    raise TuningError(f"no orthogonal array fits factors with {list(level_counts)} levels.")
