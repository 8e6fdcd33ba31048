"""A formula model after parsing and checking."""

from collections.abc import Mapping
from dataclasses import dataclass

from memeplex._problems.formulas.expressions import Comparison, Expression, value_of

# Rounding in a computed bound must not empty a range or drop a step from it.
BOUND_SLACK = 1e-9
DEFAULT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Range:
    low: Expression
    high: Expression
    step: float = 0.0  # zero if continuous; else the values are low, low + step, ...
    integer: bool = False  # the lower bound is first rounded up, and the step is at least 1


@dataclass(frozen=True)
class Listed:
    values: tuple[float, ...]  # ascending


@dataclass(frozen=True)
class Derived:
    """Reported with the point, but fixed by earlier variables, so solvers do not search it."""

    formula: Expression


Domain = Range | Listed | Derived


@dataclass(frozen=True)
class Model:
    constants: Mapping[str, float]
    variables: Mapping[str, Domain]  # each may depend on those before it
    quantities: Mapping[str, Expression]  # likewise
    objective: Expression
    maximize: bool
    constraints: Mapping[str, Comparison]
    tolerance: float  # on a violation, as a share of the constraint's right side
    equality_tolerance: float  # an equality counts as met this far to either side

    @property
    def dimension(self) -> int:
        return sum(not isinstance(domain, Derived) for domain in self.variables.values())

    def values_at(self, x: Mapping[str, float]) -> dict[str, float]:
        """Every constant, variable and quantity, by plain evaluation."""
        values = {**self.constants, **x}
        for name, domain in self.variables.items():
            if isinstance(domain, Derived) and name not in x:
                values[name] = value_of(domain.formula, values)
        for name, formula in self.quantities.items():
            values[name] = value_of(formula, values)
        return values

    def excesses(self, values: Mapping[str, float]) -> dict[str, float]:
        """How far each constraint is over its limit, as a share of it; negative where there is room."""
        excesses = {}
        for name, constraint in self.constraints.items():
            left, right = value_of(constraint.left, values), value_of(constraint.right, values)
            over = {"<=": left - right, ">=": right - left, "==": abs(left - right) - self.equality_tolerance}
            excesses[name] = over[constraint.relation] / (abs(right) or 1.0)
        return excesses
