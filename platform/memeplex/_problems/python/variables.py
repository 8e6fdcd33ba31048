"""The ways to declare a function's variables, and how their values look to it."""

import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from memeplex._compiled.arrays import Floats
from memeplex._errors import InputError, is_number, unknown

Option = str | bool | float | None

_BOOLEAN = (False, True)


@dataclass(frozen=True)
class Variables:
    """Solvers see numbers only, so a word or a truth value is searched as its place in `options`."""

    entries: Mapping[str, Mapping[str, Any]]  # as in a formula file
    options: Mapping[str, tuple[Option, ...]]

    @cached_property
    def has_words(self) -> bool:
        return any(not all(isinstance(each, bool) for each in options) for options in self.options.values())

    @cached_property
    def are_bits(self) -> bool:
        return all(
            self.options.get(name) == _BOOLEAN or entry.get("type") == "binary"
            for name, entry in self.entries.items()
        )

    def argument(self, numbers: Floats) -> Any:
        """The function's own copy of a point, or of a matrix of them."""
        if not self.has_words:
            return numbers.astype(np.int64 if self.are_bits else np.float64)
        x = numbers.astype(object)
        for axis, (name, entry) in enumerate(self.entries.items()):
            if name in self.options:
                x[..., axis] = np.array(self.options[name], object)[numbers[..., axis].astype(int)]
            elif entry.get("type") in ("integer", "int", "binary"):
                x[..., axis] = numbers[..., axis].astype(int)
        return x

    def named(self, numbers: Mapping[str, float]) -> dict[str, Any]:
        return {**numbers, **{name: options[int(numbers[name])] for name, options in self.options.items()}}

    def numbered(self, x: Mapping[str, Any]) -> dict[str, Any]:
        """The inverse of `named`."""
        numbers = dict(x)
        for name in self.options.keys() & x.keys():
            options, words = self.options[name], list(map(str, self.options[name]))
            if x[name] in options:
                numbers[name] = options.index(x[name])
            elif str(x[name]) in words:  # a command line reads the word 2024 as a number
                numbers[name] = words.index(str(x[name]))
            else:
                raise InputError(unknown(name, x[name], words))
        return numbers


def read_variables(given: Mapping[str, Any] | Iterable[Any]) -> Variables:
    if hasattr(given, "lb") and hasattr(given, "ub") and not isinstance(given, Iterable):  # SciPy's, IOH's
        given = np.column_stack(np.broadcast_arrays(given.lb, given.ub))
    if isinstance(given, tuple | list | np.ndarray):
        _doubt_two_rows(_plain(given))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"variables must be a list or a mapping of (min, max), not {given!r:.80}.")
    named = given if isinstance(given, Mapping) else {f"x{i}": v for i, v in enumerate(given, 1)}
    entries: dict[str, dict[str, Any]] = {}
    options = {}
    for name, declared in named.items():
        entry = _plain(declared) if isinstance(declared, Mapping) else _spelled_out(name, declared, entries)
        for member, keys in _members(name, entry):
            if member in entries:
                raise InputError(f"the variable {member} is defined twice. Rename one.")
            if listed := _options(member, keys):
                options[member] = listed
                rest = {key: value for key, value in keys.items() if key not in ("values", "type")}
                if strange := rest.keys() - {"unit", "description"}:
                    raise InputError(f"the variable {name} is a choice. Leave out its `{min(strange)}`.")
                keys = rest | {"min": 0.0, "max": len(listed) - 1.0, "type": "integer"}
            entries[member] = keys
    return Variables(entries, options)


def _doubt_two_rows(rows: list[Any]) -> None:
    """Bounds are often kept as (lower, upper). For two variables, that also reads as two ranges."""
    if len(rows) != 2 or not all(isinstance(row, list) and all(map(is_number, row)) for row in rows):
        return
    lower, upper = rows
    if len(lower) != len(upper) or not all(low < high for low, high in zip(lower, upper, strict=True)):
        return
    mend = "If these are the lower and the upper bounds, write variables=zip(lower, upper)."
    if len(lower) > 2:
        raise InputError(f"variables needs a (min, max) for each variable, not {rows!r:.80}. {mend}")
    if len(lower) == 2 and any(first == second for first, second in rows):
        warnings.warn(
            f"variables is read as x1 from {lower[0]:g} to {lower[1]:g} and x2 from {upper[0]:g} to "
            f"{upper[1]:g}. {mend}",
            stacklevel=4,
        )


def _members(name: str, entry: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """One for each place in `x`. An entry with a `size` stands for as many, numbered from 1."""
    size = entry.pop("size", None)
    if "[" in str(name) or not (size is None or (isinstance(size, float) and size.is_integer() and size > 0)):
        raise InputError(f"the variable {name}: for several, give a plain name and a whole number as `size`.")
    if size is None:
        yield name, entry
        return
    lists = {end: entry[end] for end in ("min", "max") if isinstance(entry.get(end), list)}
    if any(len(bounds) != size for bounds in lists.values()):
        raise InputError(f"the variable {name} has the size {size:g}, so a list of bounds needs as many.")
    for index in range(int(size)):
        member = f"{name}{'_' if name[-1:].isdigit() else ''}{index + 1}"
        yield member, entry | {end: bounds[index] for end, bounds in lists.items()}


def _spelled_out(name: str, declared: Any, earlier: Collection[str]) -> dict[str, Any]:
    if declared is bool:
        return {"type": "boolean"}
    if isinstance(declared, range) and declared:
        least, most = sorted(map(float, (declared[0], declared[-1])))
        step = {"step": float(abs(declared.step))} if abs(declared.step) > 1 else {}
        return {"min": least, "max": most, "type": "integer", **step}
    values = _plain(declared)
    if isinstance(values, list) and values:
        if isinstance(declared, set | frozenset):  # whose order differs from process to process
            return {"values": sorted(values, key=str)}
        if len(values) == 2 and None in values and all(_is_bound(value, earlier) for value in values):
            raise InputError(f"the variable {name} needs a finite min and max, not {declared!r:.80}.")
        if len(values) == 2 and all(_is_bound(value, earlier) for value in values):
            if all(isinstance(value, str) for value in values):
                _warn_if_words(name, values, earlier if isinstance(declared, tuple) else ())
            return {"min": values[0], "max": values[1]}
        if all(isinstance(value, str | bool | None) for value in values):
            return {"values": values}
        if len(values) == 2:  # the reader of formulas words what is wrong with them
            return {"min": values[0], "max": values[1]}
    raise InputError(
        f"the variable {name} needs (min, max), bool, a list of words, or a mapping such as "
        f"{{'values': [1, 2, 5]}}, not {declared!r:.80}."
    )


def _warn_if_words(name: str, pair: list[str], earlier: Collection[str]) -> None:
    """Steel grades such as "304" and "316" are formulas too."""
    if not any(word in earlier for text in pair for word in _names_in(text)):
        warnings.warn(
            f"the variable {name} is read as every number from {pair[0]} to {pair[1]}. For a choice of two "
            f"words, write {{'values': {pair}}}; for a range, {{'min': {pair[0]!r}, 'max': {pair[1]!r}}}.",
            stacklevel=5,
        )


def _names_in(formula: str) -> list[str]:
    return re.findall(r"(?<![\w.])[^\W\d]\w*+(?!\s*\()", formula)


def _is_bound(value: Any, earlier: Collection[str]) -> bool:
    """A number, or a formula of earlier variables."""
    if not isinstance(value, str):
        return not isinstance(value, bool)
    is_arithmetic = re.search(r"\d[^\W\deE]|[^\w\s.,()*/^+-]", value) is None
    return is_arithmetic and all(name in earlier or name in ("pi", "e") for name in _names_in(value))


def _options(name: str, entry: Mapping[str, Any]) -> tuple[Option, ...]:
    if entry.get("type") in ("boolean", "bool", bool):
        return _BOOLEAN
    values = entry.get("values")
    if not isinstance(values, list) or not any(isinstance(value, str | bool | None) for value in values):
        return ()
    if not all(isinstance(value, Option) for value in values):
        raise InputError(f"the values of {name} must be words, numbers, True, False or None: {values!r:.80}.")
    if all(isinstance(value, bool) for value in values) and len(set(values)) == 2:
        return _BOOLEAN
    if len(set(values)) < max(len(values), 2):
        raise InputError(f"the variable {name} needs two or more values, each once, not {values!r:.80}.")
    return tuple(int(v) if isinstance(v, float) and v.is_integer() else v for v in values)


def _plain(value: Any) -> Any:
    if isinstance(value, np.bool_ | np.str_):
        return value.item()
    if is_number(value):
        return float(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, Iterable) and not isinstance(value, str) else value
