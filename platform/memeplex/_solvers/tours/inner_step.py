"""Compiling the pieces of the tour search."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")


def inner_step(function: Callable[P, R]) -> Callable[P, R]:
    """A `step` that only compiled code may call.

    These take a dozen arrays each, and the code to unpack them from Python would be most of the compiling.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast("Callable[P, R]", numba.njit(function, _nrt=False, forceinline=True, **options))


def phase(function: Callable[P, R]) -> Callable[P, R]:
    """A long piece with one caller. It is pasted in, and so optimised once and not again at every level."""
    return cast("Callable[P, R]", numba.njit(function, _nrt=False, inline="always", error_model="numpy"))
