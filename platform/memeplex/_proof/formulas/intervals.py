"""Interval arithmetic: limits that a formula's value cannot leave, wherever it has one."""

import math
from typing import NamedTuple

import numpy as np

from memeplex._problems.formulas.expressions import FUNCTIONS, OPERATORS, Expression, Name, Number
from memeplex._problems.formulas.model import BOUND_SLACK, Derived, Domain, Listed, Model


class Interval(NamedTuple):
    low: float
    high: float

    @property
    def is_point(self) -> bool:
        """A formula that has no value anywhere is the point NaN."""
        return not self.low < self.high

    @property
    def sign(self) -> int:
        """Zero if the value can be zero."""
        return int(self.low > 0) - int(self.high < 0)

    @property
    def magnitude(self) -> float:
        return max(abs(self.low), abs(self.high))


_ANYTHING = Interval(-math.inf, math.inf)
_NOTHING = Interval(math.nan, math.nan)
_NON_NEGATIVE = Interval(0.0, math.inf)
_UNIT = Interval(-1.0, 1.0)
_DOMAINS = {"log": _NON_NEGATIVE, "log10": _NON_NEGATIVE, "sqrt": _NON_NEGATIVE, "asin": _UNIT, "acos": _UNIT}
_MONOTONE = {*_DOMAINS, "negate", "exp", "atan", "sinh", "tanh"}


class Intervals:
    """The interval of any formula of one model."""

    def __init__(self, model: Model) -> None:
        self.names = {name: Interval(value, value) for name, value in model.constants.items()}
        self._known: dict[int, tuple[Expression, Interval]] = {}
        for name, domain in model.variables.items():
            self.names[name] = self._of_domain(domain)
        for name, formula in model.quantities.items():
            self.names[name] = self.of(formula)

    def of(self, formula: Expression) -> Interval:
        if isinstance(formula, Number):
            return Interval(formula.value, formula.value)
        if isinstance(formula, Name):
            return self.names[formula.name]
        if id(formula) not in self._known:
            operands = [self.of(operand) for operand in formula.operands]
            with np.errstate(all="ignore"):
                # Holding on to the formula keeps its id from being used again.
                self._known[id(formula)] = formula, _apply(formula.operator, operands)
        return self._known[id(formula)][1]

    def _of_domain(self, domain: Domain) -> Interval:
        if isinstance(domain, Derived):
            return self.of(domain.formula)
        if isinstance(domain, Listed):
            return Interval(domain.values[0], domain.values[-1])
        lowest, high = self.of(domain.low), self.of(domain.high).high
        low = float(np.ceil(lowest.low - BOUND_SLACK)) if domain.integer else lowest.low
        if domain.step:
            last = float(np.floor((high - low) / domain.step + BOUND_SLACK))
            high = low + domain.step * last if lowest.is_point else high + BOUND_SLACK * domain.step
            return Interval(low, high) if not last < 0 else _NOTHING
        return Interval(min(low, high), high) if high - low >= -BOUND_SLACK * abs(high) else _NOTHING


def _apply(operator: str, operands: list[Interval]) -> Interval:
    function = OPERATORS.get(operator) or FUNCTIONS[operator]
    first, last = operands[0], operands[-1]
    if all(operand.is_point for operand in operands):
        return _hull(function(*(np.float64(operand.low) for operand in operands)))
    if any(math.isnan(operand.low) for operand in operands):
        return _NOTHING
    if operator in _MONOTONE:
        return _hull(*map(function, _within(first, _DOMAINS.get(operator, _ANYTHING))))
    match operator:
        case "+" | "min" | "max":
            ends = _hull(*(function(*end) for end in zip(*operands, strict=True)))
            return _ANYTHING if math.isnan(ends.low) else ends
        case "-":
            return _apply("+", [first, Interval(-last.high, -last.low)])
        case "*":
            return _hull(*(a * b if a and b else 0.0 for a in first for b in last))
        case "/":
            return _apply("*", [first, _power(last, -1.0)])
        case "^" if last.is_point:
            return _power(first, last.low)
        case "^" if first.low >= 0:
            return _hull(*(np.power(base, exponent) for base in first for exponent in last))
        case "abs" | "cosh":
            return _hull(*map(function, first), function(min(max(0.0, first.low), first.high)))
        case "sin" | "cos" if first.high - first.low < 2 * math.pi:
            quarters = range(math.ceil(2 * first.low / math.pi), math.floor(2 * first.high / math.pi) + 1)
            return _hull(*map(function, (*first, *(quarter * math.pi / 2 for quarter in quarters))))
        case "sin" | "cos":
            return _UNIT
        case "tan" if _apply("cos", operands).low > 1e-15 or _apply("cos", operands).high < -1e-15:
            return _hull(*map(function, first))
    return _ANYTHING


def _power(base: Interval, exponent: float) -> Interval:
    if not exponent.is_integer():
        base = _within(base, _NON_NEGATIVE)
    # Zero is approached from each side on which the base has values.
    ends = [end for end in base if end != 0]
    ends += [0.0] * (base.low <= 0 < base.high or base.high == base.low == 0) + [-0.0] * (
        base.low < 0 <= base.high
    )
    return _hull(*(np.power(end, exponent) for end in ends))


def _within(interval: Interval, domain: Interval) -> Interval:
    low, high = max(interval.low, domain.low), min(interval.high, domain.high)
    return Interval(low, high) if low <= high else _NOTHING


def _hull(*values: float) -> Interval:
    return _NOTHING if any(map(math.isnan, values)) else Interval(float(min(values)), float(max(values)))
