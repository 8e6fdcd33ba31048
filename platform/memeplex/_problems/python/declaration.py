"""The `memeplex.problem` decorator."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from memeplex._errors import InputError, is_number

Bounds = Sequence[float] | Mapping[str, Any]


@dataclass(frozen=True)
class DeclaredProblem:
    """A function with what the platform must know about it. Calling it calls the function."""

    function: Callable[..., Any]
    variables: Mapping[str, Mapping[str, Any]]  # as in a formula file
    constraints: tuple[str, ...]
    maximize: bool
    unit: str
    tolerance: float
    compile: bool
    files: tuple[str, ...]

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    @property
    def defaults(self) -> dict[str, Any]:
        """The arguments after `x`."""
        _, *rest = inspect.signature(self.function).parameters.values()
        return {each.name: each.default for each in rest if each.default is not each.empty}


def problem(
    *,
    variables: Mapping[str, Bounds] | Iterable[Bounds],
    constraints: Iterable[str] = (),
    maximize: bool = False,
    unit: str = "",
    tolerance: float = 1e-9,
    compile: bool = False,
    files: Iterable[str] = (),
) -> Callable[[Callable[..., Any]], DeclaredProblem]:
    """Declare a function of an array `x` as a problem.

    It returns the cost, or the cost and the constraints' values, by name or in order; a constraint is met
    where its value is at most `tolerance`. Its other arguments are constants that `set` can replace.
    A variable is `(min, max)` or a mapping as in a formula file. `compile` has numba compile the function.
    `files` names data beside the source file that the function reads while it runs.
    """
    named = variables if isinstance(variables, Mapping) else {f"x{i}": v for i, v in enumerate(variables, 1)}
    entries = {name: _entry(name, bounds) for name, bounds in named.items()}
    names = names_of("constraints", constraints)
    if not (is_number(tolerance) and tolerance >= 0):
        raise InputError(f"tolerance must be a number of at least 0, not {tolerance!r}.")

    def declare(function: Callable[..., Any]) -> DeclaredProblem:
        function = getattr(function, "py_func", function) if compile else function
        try:
            inspect.signature(function).bind("x")
        except TypeError:
            raise InputError(
                "a problem's function takes one array, `x`, with a value for each variable. "
                "Give any other argument a default."
            ) from None
        return DeclaredProblem(
            function, entries, names, maximize, unit, float(tolerance), compile, names_of("files", files)
        )

    return declare


def names_of(argument: str, given: Iterable[str]) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else tuple(given)
    if not all(isinstance(name, str) and name for name in names) or len(set(names)) < len(names):
        raise InputError(f"{argument} must be a list of distinct names, not {given!r:.80}.")
    return names


def _entry(name: str, bounds: Any) -> dict[str, Any]:
    if not isinstance(bounds, Mapping):
        try:
            low, high = bounds
        except (TypeError, ValueError):
            raise InputError(
                f"the variable {name} needs (min, max) or a mapping, not {bounds!r:.80}."
            ) from None
        bounds = {"min": low, "max": high}
    return {key: _plain(value) for key, value in bounds.items()}


def _plain(value: Any) -> Any:
    if is_number(value):
        return float(value)
    return list(map(_plain, value)) if isinstance(value, Iterable) and not isinstance(value, str) else value
