"""Formulas as trees, and their plain evaluation."""

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal

import numpy as np


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Operation:
    operator: str  # a key of OPERATORS or FUNCTIONS
    operands: tuple["Expression", ...]


Expression = Number | Name | Operation
Relation = Literal["<=", ">=", "=="]


@dataclass(frozen=True)
class Comparison:
    left: Expression
    relation: Relation
    right: Expression


OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": np.power,
    "negate": operator.neg,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "abs": np.abs,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}


def names_in(expression: Expression) -> Iterator[str]:
    if isinstance(expression, Name):
        yield expression.name
    elif isinstance(expression, Operation):
        for operand in expression.operands:
            yield from names_in(operand)


def values_of(expression: Expression, values: Mapping[str, Any]) -> Any:
    """Evaluate on numbers or arrays by IEEE rules, as compiled code does."""

    def walk(node: Expression) -> Any:
        if isinstance(node, Operation):
            function = OPERATORS.get(node.operator) or FUNCTIONS[node.operator]
            return function(*map(walk, node.operands))
        return np.float64(values[node.name] if isinstance(node, Name) else node.value)

    return walk(expression)


def value_of(expression: Expression, values: Mapping[str, float]) -> float:
    """At one point. A domain error gives NaN or an infinity, and no warning."""
    with np.errstate(all="ignore"):
        return float(values_of(expression, values))
