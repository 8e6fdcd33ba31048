"""Formulas as SCIP's expressions, either as written or through logarithms.

With each positive variable replaced by its logarithm, a product of powers is the exponential of a linear
form, which is convex, and a limit on such a product is linear. Machining models consist of little else.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import pyscipopt as scip

from memeplex._errors import InputError
from memeplex._problems.formulas.expressions import Expression, Name, Operation
from memeplex._problems.formulas.model import Derived, Model
from memeplex._proof.formulas.intervals import Interval, Intervals

Term = Any  # a number or one of SCIP's expressions

_LONGEST_INLINED = (
    300  # operations; a longer definition gets a variable, or nesting could double it each time
)


class NoValueError(Exception):
    """A formula that the model needs has a value at no point."""


class Terms:
    def __init__(self, program: scip.Model, model: Model, logarithmic: bool) -> None:
        self.intervals = Intervals(model)
        self.values: dict[str, Term] = {}  # by name; the searched variables are entered from outside
        self.logs: dict[str, Term] = {}  # of absolute values
        self.poles: list[Expression] = []  # divisors and the like that may reach zero
        self._program, self._logarithmic = program, logarithmic
        derived = {name: d.formula for name, d in model.variables.items() if isinstance(d, Derived)}
        self._definitions = {**derived, **model.quantities}
        self._sizes: dict[str, int] = {}
        self._logs_of_sums: dict[Expression, Term] = {}

    def variable(self, interval: Interval, kind: str = "C") -> Term:
        low, high = (end if math.isfinite(end) else None for end in interval)
        return self._program.addVar(vtype=kind, lb=low, ub=high)

    def require(self, term: Term, low: float | None = None, high: float | None = None) -> None:
        self._program.addCons(scip.ExprCons(scip.Expr() + term, lhs=low, rhs=high))

    def value(self, formula: Expression) -> Term:
        interval = self.intervals.of(formula)
        if math.isnan(interval.low):
            raise NoValueError
        if interval.is_point:
            return interval.low
        if isinstance(formula, Name):
            return self._named(formula.name)
        assert isinstance(formula, Operation)
        if self.is_product(formula):
            return interval.sign * scip.exp(self.log(formula))
        operands = [self.value(operand) for operand in formula.operands]
        if any(isinstance(operand, float) and math.isinf(operand) for operand in operands):
            raise InputError("a part of it is infinite at these constants, which SCIP cannot state.")
        return self._operation(formula, operands)

    def is_product(self, formula: Expression) -> bool:
        """Whether a formula's logarithm is simpler than the formula."""
        interval = self.intervals.of(formula)
        if not (self._logarithmic and interval.sign and math.isfinite(interval.magnitude)):
            return False
        if interval.is_point:
            return True
        if isinstance(formula, Name):
            definition = self._definitions.get(formula.name)
            return formula.name in self.logs or (definition is not None and self.is_product(definition))
        assert isinstance(formula, Operation)
        first, last = formula.operands[0], formula.operands[-1]
        signed = [self.intervals.of(operand).sign != 0 for operand in formula.operands]
        match formula.operator:
            case "*" if self.intervals.of(first).is_point:
                return self.is_product(last)
            case "*" | "/" if self.intervals.of(last).is_point:
                return self.is_product(first)
            case "*" | "/" | "sqrt":
                return all(signed)
            case "^":
                return signed[0]
            case "negate":
                return self.is_product(first)
        return formula.operator == "exp"

    def log(self, formula: Expression) -> Term:
        """The logarithm of the absolute value of a formula that is never zero."""
        interval = self.intervals.of(formula)
        if interval.is_point:
            return math.log(abs(interval.low))
        if isinstance(formula, Name) and (formula.name in self.logs or formula.name in self._definitions):
            if formula.name not in self.logs:
                self.logs[formula.name] = self.log(self._definitions[formula.name])
            return self.logs[formula.name]
        if isinstance(formula, Operation):
            first, last = formula.operands[0], formula.operands[-1]
            signed = [self.intervals.of(operand).sign != 0 for operand in formula.operands]
            match formula.operator:
                case "*" if all(signed):
                    return self.log(first) + self.log(last)
                case "/" if all(signed):
                    return self.log(first) - self.log(last)
                case "^" if signed[0]:
                    return self.value(last) * self.log(first)
                case "sqrt" if signed[0]:
                    return 0.5 * self.log(first)
                case "negate":
                    return self.log(first)
                case "exp":
                    return self.value(first)
        if formula not in self._logs_of_sums:
            self._logs_of_sums[formula] = self._log_of_sum(formula, interval)
        return self._logs_of_sums[formula]

    def _log_of_sum(self, formula: Expression, interval: Interval) -> Term:
        low, high = sorted(math.log(abs(end)) for end in interval)
        log = self.variable(Interval(low, high))
        # Dividing through by the sum keeps every part near one, however large the sum can be.
        parts = [
            sign * self.intervals.of(part).sign * scip.exp(self.log(part) - log)
            if self.is_product(part)
            else sign * self.value(part) * scip.exp(-log)
            for sign, part in _summands(formula, interval.sign)
        ]
        self.require(sum(parts), 1.0, 1.0)
        return log

    def _named(self, name: str) -> Term:
        if name not in self.values:
            definition = self._definitions[name]
            term, self._sizes[name] = self.value(definition), self._size(definition)
            if self._sizes[name] > _LONGEST_INLINED:
                term, self._sizes[name] = self._held(term, self.intervals.names[name]), 1
            self.values[name] = term
        return self.values[name]

    def _size(self, formula: Expression) -> int:
        if isinstance(formula, Operation):
            return 1 + sum(map(self._size, formula.operands))
        return self._sizes.get(formula.name, 1) if isinstance(formula, Name) else 1

    def _held(self, term: Term, interval: Interval) -> Term:
        """A variable that equals a term, for a term that is to be used twice."""
        if isinstance(term, float):
            return term
        held = self.variable(interval)
        self.require(held - term, 0.0, 0.0)
        return held

    def _operation(self, formula: Operation, operands: list[Term]) -> Term:
        first, last = operands[0], operands[-1]
        match formula.operator:
            case "+":
                return first + last
            case "-":
                return first - last
            case "*":
                return _tree(first) * _tree(last) if min(map(_degree, operands)) > 0 else first * last
            case "negate":
                return -first
            case "/" if isinstance(last, float):
                if last == 0:
                    raise NoValueError
                return first * (1 / last)
            case "/":
                return first * self._power(formula.operands[1], last, -1.0)
            case "^":
                return self._power(formula.operands[0], first, last)
            case "sqrt":
                return self._power(formula.operands[0], first, 0.5)
            case "log" | "log10":
                return self._plain_log(formula.operands[0], first) / math.log(
                    10 if formula.operator == "log10" else math.e
                )
            case "min" | "max":
                return self._extreme(formula, operands)
        return self._function(formula, first)

    def _power(self, formula: Expression, base: Term, exponent: Term) -> Term:
        interval = self.intervals.of(formula)
        if not isinstance(exponent, float):
            if interval.low < 0 or interval.high == 0:
                raise InputError(
                    "SCIP cannot state a power whose exponent varies and whose base may be negative. "
                    "Bound the base above zero."
                )
            return scip.exp(exponent * self._plain_log(formula, base))
        if exponent < 0 and not interval.sign:
            self.poles.append(formula)
        if not exponent.is_integer() and interval.low < 0:
            self.require(base, low=0.0)
        return _tree(base) ** exponent

    def _plain_log(self, formula: Expression, term: Term) -> Term:
        if self.is_product(formula):
            return self.log(formula)
        if not self.intervals.of(formula).sign:
            self.poles.append(formula)
            self.require(term, low=0.0)
        return math.log(term) if isinstance(term, float) else scip.log(term)

    def _extreme(self, formula: Operation, operands: list[Term]) -> Term:
        sign = 1 if formula.operator == "max" else -1
        whole = self.intervals.of(formula)
        ranges = [self.intervals.of(operand) for operand in formula.operands]
        rivals = [
            self._held(term, reach)
            for term, reach in zip(operands, ranges, strict=True)
            if reach.low <= whole.high and reach.high >= whole.low
        ]
        hull = Interval(min(reach.low for reach in ranges), max(reach.high for reach in ranges))
        extreme = reduce(lambda a, b: self._held(0.5 * (a + b + sign * abs(a - b)), hull), rivals)
        for rival in rivals:
            self.require(sign * (extreme - rival), low=0.0)
        return extreme

    def _function(self, formula: Operation, term: Term) -> Term:
        direct: dict[str, Callable[[Term], Term]] = {
            "exp": scip.exp,
            "sin": scip.sin,
            "cos": scip.cos,
            "abs": abs,
        }
        if formula.operator in direct:
            return direct[formula.operator](term)
        term = self._held(term, self.intervals.of(formula.operands[0]))
        match formula.operator:
            case "sinh":
                return 0.5 * (scip.exp(term) - scip.exp(-term))
            case "cosh":
                return 0.5 * (scip.exp(term) + scip.exp(-term))
            case "tan":
                if math.isinf(self.intervals.of(formula).magnitude):
                    self.poles.append(Operation("cos", formula.operands))
                return scip.sin(term) / scip.cos(term)
        result = self.variable(self.intervals.of(formula))
        rising, falling = scip.exp(term - abs(term)), scip.exp(-term - abs(term))  # neither can overflow
        residuals = {
            "asin": scip.sin(result) - term,
            "acos": scip.cos(result) - term,
            "atan": scip.sin(result) - term * scip.cos(result),
            "tanh": result * (rising + falling) - rising + falling,
        }
        if formula.operator not in residuals:
            raise InputError(f"SCIP cannot state {formula.operator}. Write it with other functions.")
        self.require(residuals[formula.operator], 0.0, 0.0)
        return result


def _summands(formula: Expression, sign: int) -> list[tuple[int, Expression]]:
    match formula:
        case Operation("+" | "-" as operator, (left, right)):
            return _summands(left, sign) + _summands(right, sign if operator == "+" else -sign)
    return [(sign, formula)]


def _degree(term: Term) -> float:
    return 0 if isinstance(term, float) else float(term.degree())


def _tree(term: Term) -> Term:
    """PySCIPOpt would multiply a polynomial out, to a size that can be exponential."""
    return scip.scip.buildGenExprObj(term)
