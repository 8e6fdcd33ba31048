"""Orthogonal arrays, constructed, with their rows and columns in the order of Taguchi's tables."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from memeplex_tuning.taguchi.balance import Levels, require_balance

# Difference schemes: down any two columns, every difference occurs equally often. Adding each element of
# the field to each row makes an orthogonal array (Bose and Bush 1952).
_SCHEME_6 = "000000 001122 010212 022110 012021 021201"
_SCHEME_8 = "00000000 00112233 01230123 01322310 03031212 03123021 02201331 02313102"
_SCHEME_10 = (
    "0000000000 0123401234 0241330241 0314242031 0432132104 "
    "0034321412 0102213443 0220144313 0343014122 0411423320"
)
_SCHEME_12 = (
    "000000000000 000011112222 001201220112 002102121021 012021022101 012100212210 "
    "010222011012 011220100221 021012202011 021110021202 022212110100 020121201120"
)
_TIMES_IN_GF4 = np.array([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]])


def _plus(a: Levels, b: Levels, order: int) -> Levels:
    return a ^ b if order == 4 else (a + b) % order


def _times(a: Levels, b: Levels, order: int) -> Levels:
    return np.asarray(_TIMES_IN_GF4[a, b]) if order == 4 else a * b % order


def _factorial(*level_counts: int) -> Levels:
    return np.array(list(itertools.product(*map(range, level_counts))))


def column_forms(order: int, digits: int) -> list[tuple[int, ...]]:
    """The columns of a linear array, each as its coefficients on the digits of the run's number."""
    forms = itertools.product(range(order), repeat=digits)
    return [form[::-1] for form in forms if next(filter(None, form), 0) == 1]


def _linear(order: int, digits: int) -> Levels:
    """Rao and Hamming's construction, over the field of that order."""
    runs, forms = _factorial(*[order] * digits), np.array(column_forms(order, digits))
    array = np.zeros((len(runs), len(forms)), np.int64)
    for digit, coefficient in zip(runs.T, forms.T, strict=True):
        array = _plus(array, _times(digit[:, None], coefficient, order), order)
    return array


def _paley_12() -> Levels:
    """Cyclic shifts of the quadratic residues modulo 11, under a row of zeros."""
    residues = {number**2 % 11 for number in range(11)}
    shifts = [[int((column - row) % 11 in residues) for column in range(11)] for row in range(11)]
    rows, columns = [0, 6, 5, 4, 2, 10, 3, 11, 7, 9, 8, 1], [0, 1, 2, 7, 4, 10, 3, 6, 9, 5, 8]
    return np.array([[0] * 11, *shifts])[rows][:, columns]


def _digits(scheme: str) -> Levels:
    return np.array([list(map(int, row)) for row in scheme.split()])


def _developed(lead: Levels, scheme: Levels, order: int) -> Levels:
    """Each row of `lead` beside the same row of the scheme, once for each element added to the latter."""
    added = np.tile(np.arange(order), len(scheme))[:, None]
    return np.hstack([lead.repeat(order, axis=0), _plus(scheme.repeat(order, axis=0), added, order)])


def _l18() -> Levels:
    return _developed(_factorial(2, 3), _digits(_SCHEME_6), 3)


def _l36_with_13() -> Levels:
    lead = np.hstack([np.tile(_linear(2, 2), (3, 1)), _factorial(3).repeat(4, axis=0)])
    return _developed(lead, _digits(_SCHEME_12), 3)


def _l54() -> Levels:
    """The L18's three-level columns and their doubles extend its scheme to one of 18 columns."""
    l18 = _l18()
    multiples = (l18[:, 2:, None] * [1, 2] % 3).reshape(18, 12)
    return _developed(l18, np.hstack([_digits(_SCHEME_6).repeat(3, axis=0), multiples]), 3)


@dataclass(frozen=True)
class Array:
    name: str
    runs: int
    construct: Callable[[], Levels]
    linear: tuple[int, int] | None = None  # its field's order and its digits

    @property
    def levels(self) -> Levels:
        return _checked(self)


@cache
def _checked(array: Array) -> Levels:
    levels = array.construct()
    require_balance(levels, {f"column {n}": range(1, top + 2) for n, top in enumerate(levels.max(axis=0), 1)})
    levels.flags.writeable = False
    return levels


def _linear_array(order: int, digits: int, suffix: str = "") -> Array:
    return Array(f"L{order**digits}{suffix}", order**digits, partial(_linear, order, digits), (order, digits))


ARRAYS = (
    _linear_array(2, 2),
    _linear_array(2, 3),
    _linear_array(3, 2),
    Array("L12", 12, _paley_12),
    _linear_array(2, 4),
    _linear_array(4, 2, "(4^5)"),
    Array("L18", 18, _l18),
    Array("L18(6^1 3^6)", 18, lambda: _developed(_factorial(6), _digits(_SCHEME_6), 3)),
    _linear_array(5, 2),
    _linear_array(3, 3),
    _linear_array(2, 5),
    Array("L32(2^1 4^9)", 32, lambda: _developed(_factorial(2, 4), _digits(_SCHEME_8), 4)),
    Array("L36", 36, lambda: _developed(_paley_12(), _digits(_SCHEME_12), 3)),
    Array("L36(2^3 3^13)", 36, _l36_with_13),
    Array("L50", 50, lambda: _developed(_factorial(2, 5), _digits(_SCHEME_10), 5)),
    Array("L54", 54, _l54),
    _linear_array(2, 6),
    _linear_array(4, 3, "(4^21)"),
    _linear_array(3, 4),
)
