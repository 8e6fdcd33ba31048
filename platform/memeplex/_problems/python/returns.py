"""Reading what a user's function returns."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Complex, Real
from typing import Any, NoReturn

import numpy as np

from memeplex._compiled.arrays import Floats
from memeplex._errors import InputError


@dataclass
class Returns:
    """Turns a return value into numbers: the cost, then each constraint's value. NaN stands for no value."""

    name: str
    constraints: tuple[str, ...]
    cause: str = ""  # why the function first had no value, where it gave more than NaN

    def of_one(self, returned: Any) -> list[float]:
        cost, values = self._split(returned)
        if not isinstance(values, tuple | list):
            if np.ndim(values) > 1:
                self._refuse(returned)
            values = values if np.ndim(values) == 1 else [values]
        elif cost is returned and _is_row(returned, 1 + len(self.constraints)):
            cost, *values = returned
        if len(values) != len(self.constraints):
            self._refuse(returned)
        return [self._number("its cost", cost), *map(self._number, self.constraints, values)]

    def of_many(self, returned: Any, count: int) -> Floats:
        """A row for each of `count` points."""
        costs, values = self._split(returned) if self.constraints else (returned, ())
        if not isinstance(values, tuple | list):
            shape = (count, len(self.constraints))
            if np.shape(values) != shape and not (np.shape(values) == (count,) and shape[1] == 1):
                raise InputError(
                    f"{self.name} returned constraints of the shape {np.shape(values)} for {count} points. "
                    f"Return the shape {shape}, or a list or dict with an array for each constraint."
                )
            values = list(np.asanyarray(values).reshape(shape).T)
        if len(values) != len(self.constraints):
            self._refuse(returned)
        named = zip(("its cost", *self.constraints), (costs, *values), strict=True)
        return np.column_stack([self._column(name, column, count) for name, column in named])

    def _split(self, returned: Any) -> tuple[Any, Any]:
        is_pair = isinstance(returned, tuple | list) and len(returned) == 2
        values: Any
        cost, values = returned if is_pair else (returned, ())
        if hasattr(values, "keys") and not isinstance(values, Mapping):  # one of pandas, perhaps with names
            named = {name: values[name] for name in values.keys() if isinstance(name, str)}  # noqa: SIM118
            values = named if named.keys() == set(self.constraints) else values
        if isinstance(values, Mapping):
            if set(values) != set(self.constraints):
                raise InputError(
                    f"{self.name} returned the constraints {list(values)}, but declares "
                    f"{list(self.constraints)}. Write constraints={list(values)} in its decorator."
                )
            values = [values[name] for name in self.constraints]
        return cost, values

    def _refuse(self, returned: Any) -> NoReturn:
        raise InputError(
            f"{self.name} returned {returned!r:.200}. It must return its cost, with a value for "
            f"each constraint that its decorator declares: {', '.join(self.constraints) or 'none'}."
        )

    def _column(self, name: str, values: Any, count: int) -> Floats | Sequence[float]:
        try:
            column = np.asanyarray(values, object if isinstance(values, tuple | list) else None)
        except (TypeError, ValueError, RuntimeError):
            column = np.empty(0)
        if column.shape not in ((count,), (count, 1)):
            raise InputError(
                f"{self.name} is vectorized: given {count} points, one in each row, it must return {count} "
                f"values for {name}, not the shape {column.shape}. A variable is a column, as in x[:, 0]."
            )
        if type(column) is np.ndarray and column.dtype.kind in "fiu":
            return column.astype(np.float64).reshape(count)
        return [self._number(name, value) for value in column.reshape(count)]

    def _number(self, name: str, value: Any) -> float:
        if isinstance(value, float):
            return float(value)
        if _is_row(value, 1):
            (value,) = value
        if isinstance(value, np.ndarray) and value.size == 1:
            if np.ma.is_masked(value):  # its `item` is whatever lies under the mask
                return self._no_value("a masked value")
            value = value.item()
        if isinstance(value, bool | np.bool_):
            mend = "Return a difference that is at most 0 where it is met."
            raise InputError(f"{self.name} returned {value!r} for {name}. {mend}")
        if isinstance(value, Complex) and not isinstance(value, Real):
            return self._no_value("a complex number")  # a root of a negative one
        if type(value).__name__ == "NAType":
            return self._no_value("pandas.NA")
        if hasattr(value, "__float__") and not isinstance(value, str):  # a tensor, a Decimal, ...
            with suppress(TypeError, ValueError, RuntimeError):
                try:
                    return float(value)
                except OverflowError:
                    return self._no_value("a number too large for a float")
        raise InputError(f"{self.name} returned {value!r:.80} for {name}. Return a number.")

    def _no_value(self, what: str) -> float:
        self.cause = self.cause or f"it returned {what}"
        return math.nan


def _is_row(value: Any, length: int) -> bool:
    """Of a tuple, a list, or one dimension of an array or of pandas. A row with names has no fixed order."""
    if length > 1 and (hasattr(value, "keys") or hasattr(value, "_fields")):
        return False
    return (isinstance(value, tuple | list) or getattr(value, "ndim", 0) == 1) and len(value) == length
