"""The places at which a model limits something: one side of each constraint, and each variable's bounds."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from memeplex._problems.formulas.expressions import Expression, Name, Number, Operation, names_in, value_of
from memeplex._problems.formulas.model import Derived, Model, Range
from memeplex._problems.formulas.problem import BINDING_MARGIN

_SENSES = {"<=": 1, ">=": -1, "==": 1}


@dataclass(frozen=True)
class Site:
    name: str  # the constraint's, or as in `x_max`
    owner: str  # the constraint or the variable
    part: str  # the field of it that holds the limit
    branch: int | None  # in x <= min(a, b), a and b are each a limit
    held: Expression
    limit: Expression
    sense: int  # 1 if a higher limit is a looser one, else -1
    is_equality: bool = False

    @property
    def is_bound(self) -> bool:
        return self.part in ("low", "high")

    def room(self, values: Mapping[str, float]) -> float:
        return self.sense * (value_of(self.limit, values) - value_of(self.held, values))

    def binds(self, values: Mapping[str, float], reach: float) -> bool:
        """`reach` stands in for the size of a limit of zero."""
        size = abs(value_of(self.limit, values)) or reach
        return self.is_equality or self.room(values) <= BINDING_MARGIN * size


def sites_of(model: Model) -> Iterator[Site]:
    """An equation between two varying sides is no limit, and nor are the ends of a binary variable."""
    for name, each in model.constraints.items():
        left_fixed, right_fixed = (model.fixed_value(side) is not None for side in (each.left, each.right))
        sense, is_equality = _SENSES[each.relation], each.relation == "=="
        # In `D <= 100`, all that the user can change is on the left.
        if left_fixed and isinstance(each.right, Number):
            sense = sense if is_equality else -sense
            yield from _branches(Site(name, name, "left", None, each.right, each.left, sense, is_equality))
        elif right_fixed or not is_equality:
            yield from _branches(Site(name, name, "right", None, each.left, each.right, sense, is_equality))
    for name, domain in model.variables.items():
        if isinstance(domain, Range) and not (
            domain.integer and (domain.low, domain.high) == (Number(0.0), Number(1.0))
        ):
            yield from _branches(Site(f"{name}_min", name, "low", None, Name(name), domain.low, -1))
            yield from _branches(Site(f"{name}_max", name, "high", None, Name(name), domain.high, 1))


def with_limits(model: Model, limits: Iterable[tuple[Site, Expression]]) -> Model:
    """The model with other formulas at these sites."""
    variables, constraints = dict(model.variables), dict(model.constraints)
    for site, formula in limits:
        owners: dict[str, Any] = variables if site.is_bound else constraints
        if site.branch is not None:
            whole = getattr(owners[site.owner], site.part)
            operands = (*whole.operands[: site.branch], formula, *whole.operands[site.branch + 1 :])
            formula = Operation(whole.operator, operands)
        owners[site.owner] = replace(owners[site.owner], **{site.part: formula})
    return replace(model, variables=variables, constraints=constraints)


def names_under(model: Model, formulas: Iterable[Expression]) -> set[str]:
    """All that they are worked out from, through quantities and derived variables."""
    found: set[str] = set()
    waiting = list(formulas)
    while waiting:
        for name in set(names_in(waiting.pop())) - found:
            found.add(name)
            if isinstance(domain := model.variables.get(name), Derived):
                waiting.append(domain.formula)
            elif name in model.quantities:
                waiting.append(model.quantities[name])
    return found


def _branches(site: Site) -> Iterator[Site]:
    limit, tightest = site.limit, "min" if site.sense > 0 else "max"
    if isinstance(limit, Operation) and limit.operator == tightest and not site.is_equality:
        yield from (replace(site, branch=place, limit=each) for place, each in enumerate(limit.operands))
    else:
        yield site
