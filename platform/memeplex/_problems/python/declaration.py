"""The `memeplex.problem` decorator."""

import inspect
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from memeplex._errors import InputError, is_number, unknown
from memeplex._problems.python.variables import Variables, read_variables
from memeplex._user_code.running import name_of


@dataclass(frozen=True)
class DeclaredProblem:
    """A function with what the platform must know about it. Calling it calls the function."""

    function: Callable[..., Any]
    variables: Variables
    constraints: tuple[str, ...]
    equalities: tuple[float | None, ...]  # the half-width of each constraint that is one
    maximize: bool
    unit: str
    tolerance: float
    compile: bool
    vectorized: bool
    optimum: float | None
    files: tuple[str, ...]

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    @property
    def name(self) -> str:
        return name_of(self.function)

    @property
    def defaults(self) -> dict[str, Any]:
        """The arguments after `x`."""
        signature = _signature(self.function)
        rest = list(signature.parameters.values())[1:] if signature else []
        return {each.name: each.default for each in rest if each.default is not each.empty}


def problem(
    *,
    variables: Mapping[str, Any] | Iterable[Any],
    constraints: Iterable[str] = (),
    equalities: Mapping[str, float] | None = None,
    maximize: bool = False,
    unit: str = "",
    tolerance: float = 1e-9,
    compile: bool = False,
    vectorized: bool = False,
    optimum: float | None = None,
    files: Iterable[str] = (),
) -> Callable[[Callable[..., Any]], DeclaredProblem]:
    """Declare a function of an array `x`, or any callable object, as a problem.

    It returns the cost, or the cost and the constraints' values, by name or in order; a constraint is met
    where its value is at most `tolerance`. `equalities` names those that must be zero, each with how far to
    either side it counts as met. The function's other arguments are constants that `set` can replace.

    A variable is `(min, max)`, `bool`, a list of words, or a mapping as in a formula file.
    `compile` has numba compile the function. A `vectorized` one takes a matrix with a point in each row.
    `optimum` is the best cost known; gaps are measured from it, and no solver sees it.
    `files` names data beside the source file that the function reads while it runs.
    """
    _refuse_scipy_constraints(constraints)
    for keyword, flag in {"maximize": maximize, "compile": compile, "vectorized": vectorized}.items():
        if isinstance(flag, str):  # "min" and "False" would count as true
            raise InputError(f"{keyword} must be True or False, not {flag!r:.80}.")
    space, names = read_variables(variables), names_of("constraints", constraints)
    if name := next((name for name in names if re.search(r"(>=?|≥) *0(\.0*)? *$", name)), None):
        warnings.warn(
            f"the constraint {name!r} is met where the function returns at most 0 for it, whatever its name "
            "says. Return the negative of what must be positive, and give it another name.",
            stacklevel=2,
        )
    half_widths = _half_widths({} if equalities is None else equalities, names)
    if not (is_number(tolerance) and tolerance >= 0):
        raise InputError(f"tolerance must be a number of at least 0, not {tolerance!r}.")
    if not (optimum is None or is_number(optimum)):
        raise InputError(f"optimum must be the best cost known, a number, not {optimum!r:.80}.")
    if compile and (vectorized or space.has_words):
        other = "vectorized=True" if vectorized else "a choice of words"
        raise InputError(f"compile=True does not go with {other}. Leave it out.")

    def declare(function: Callable[..., Any]) -> DeclaredProblem:
        function = getattr(function, "py_func", function) if compile else function
        try:
            if signature := _signature(function):
                signature.bind("x")
        except TypeError:
            raise InputError(
                "a problem's function takes one array, `x`, with a value for each variable. "
                "Give any other argument a default."
            ) from None
        return DeclaredProblem(
            function=function,
            variables=space,
            constraints=names,
            equalities=half_widths,
            maximize=maximize,
            unit=unit,
            tolerance=float(tolerance),
            compile=compile,
            vectorized=vectorized,
            optimum=None if optimum is None else float(optimum),
            files=names_of("files", files),
        )

    return declare


def names_of(argument: str, given: Iterable[str]) -> tuple[str, ...]:
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not all(isinstance(name, str) and name for name in names) or len(set(names)) < len(names):
        raise InputError(f"{argument} must be a list of distinct names, not {given!r:.80}.")
    return names


def _refuse_scipy_constraints(given: object) -> None:
    for each in given if isinstance(given, tuple | list) else [given]:
        if (isinstance(each, Mapping) and {"type", "fun"} <= each.keys()) or hasattr(each, "lb"):
            raise InputError(
                "constraints takes names, and the function returns their values with its cost. Mind the "
                "sign: a value of at most 0 is met, the opposite of SciPy's 'ineq'. So for g(x) >= 0, write "
                "constraints=['g'] and return cost, {'g': -g(x)}."
            )


def _half_widths(equalities: Mapping[str, float], names: tuple[str, ...]) -> tuple[float | None, ...]:
    if not (isinstance(equalities, Mapping) and all(is_number(w) and w >= 0 for w in equalities.values())):
        raise InputError(
            "equalities must say how far from zero each counts as met, as in {'balance': 1e-4}, "
            f"not {equalities!r:.80}."
        )
    for name in equalities:
        if name not in names:
            raise InputError(f"equalities: {unknown('constraint', name, names)} Add it to `constraints` too.")
    return tuple(float(equalities[name]) if name in equalities else None for name in names)


def _signature(function: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(function)
    except ValueError:  # objects of extension modules have none
        return None
