"""What a claimed point really gives."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from memeplex._problems.formulas.expressions import terms_in, value_of
from memeplex._problems.formulas.model import BOUND_SLACK, Derived, Listed, Model, Range
from memeplex._proof.audit.claims import Claim
from memeplex._proof.audit.completion import complete
from memeplex._proof.formulas.intervals import Intervals

_WIDEST_STEPS = 10  # a miss is a share of the value, but of at most this many steps: 1000.5 is no integer


@dataclass(frozen=True)
class Verdict:
    """One row of an audited table. What the row does not give enough to tell is None."""

    label: str
    cost: float | None  # recomputed
    feasible: bool | None
    violated: tuple[str, ...]
    violations: Mapping[str, float]  # of those, each as a share of its limit, unless it is `absolute`
    x: Mapping[str, float]  # with the variables that the table left out
    claimed_cost: float | None
    claim_matches: bool | None  # under the model as it is set
    costs: Mapping[str, float]  # under each option of each choice, such as "tool_life=sum"
    matches_under: tuple[str, ...]  # those of them that give the claimed cost
    bound: float | None
    below_bound: bool | None  # the claim is better than any feasible point can be
    tolerance: float
    absolute: tuple[str, ...] = ()  # the violations that are plain excesses, because their limit is 0


class _Miss(NamedTuple):
    share: float  # which the tolerance is held against
    plain: float | None = None  # which is reported in its place, where the limit is 0


def judge(
    claims: Sequence[Claim],
    model: Model,
    forms: Mapping[str, Model],
    bound: float | None,
    tolerance: float,
    objective: Callable[[Mapping[str, float]], float] | None = None,
) -> Iterator[Verdict]:
    """An `objective` takes the place of the model's own."""
    intervals = Intervals(model)
    for claim in claims:
        x = {} if claim.x is None else complete(model, claim.x, intervals)
        cost = objective(x) if objective and x else _cost(model, x)
        costs = {name: _cost(form, x) for name, form in forms.items() if set(form.variables) == set(x)}
        misses = _misses(model, intervals, x, cost, max(tolerance, model.tolerance)) if x else {}
        claimed = math.nan if claim.cost is None else claim.cost
        leeway = tolerance * abs(claimed) + claim.rounding + BOUND_SLACK * abs(claimed)
        sense = -1 if model.maximize else 1
        yield Verdict(
            label=claim.label,
            cost=cost if math.isfinite(cost) else None,
            feasible=not misses if x else None,
            violated=tuple(misses),
            violations={name: miss.plain or miss.share for name, miss in misses.items()},
            x=x,
            claimed_cost=claim.cost,
            claim_matches=abs(cost - claimed) <= leeway if x and claim.cost is not None else None,
            costs=costs,
            matches_under=tuple(name for name, other in costs.items() if abs(other - claimed) <= leeway),
            bound=bound,
            below_bound=None if bound is None or claim.cost is None else sense * (bound - claimed) > leeway,
            tolerance=tolerance,
            absolute=tuple(name for name, miss in misses.items() if miss.plain),
        )


def _cost(model: Model, x: Mapping[str, float]) -> float:
    return value_of(model.objective, model.values_at(x)) if x else math.nan


def _misses(
    model: Model, intervals: Intervals, x: Mapping[str, float], cost: float, tolerance: float
) -> dict[str, _Miss]:
    endless = _Miss(math.inf)
    if unknown := [name for name, value in x.items() if not math.isfinite(value)]:
        return {f"{name}_undefined": endless for name in unknown}
    misses = [*_constraint_misses(model, intervals, x), *_domain_misses(model, x, tolerance)]
    if not math.isfinite(cost):
        misses.append(("cost_undefined", endless))
    return {
        name: endless if math.isnan(miss.share) else miss
        for name, miss in misses
        if not miss.share <= tolerance
    }


def _constraint_misses(
    model: Model, intervals: Intervals, x: Mapping[str, float]
) -> Iterator[tuple[str, _Miss]]:
    values = model.values_at(x)
    for name, over in model.excesses(values).items():
        constraint = model.constraints[name]
        if over > model.tolerance and value_of(constraint.right, values) == 0:
            # `force - 350 <= 0` is allowed the same rounding as `force <= 350`.
            limit = max(abs(model.fixed_value(term) or 0.0) for term in terms_in(constraint.left))
            yield name, _Miss(_miss(over, limit, intervals.of(constraint.left).magnitude).share, over)
        else:
            yield name, _Miss(over)


def _domain_misses(model: Model, x: Mapping[str, float], tolerance: float) -> Iterator[tuple[str, _Miss]]:
    values = {**model.constants, **x}
    for name, domain in model.variables.items():
        value = values[name]
        if isinstance(domain, Derived):
            defined = value_of(domain.formula, values)
            yield f"{name}_equals", _miss(abs(value - defined), defined)
        elif isinstance(domain, Listed):
            _, nearest = min((abs(value - listed), listed) for listed in domain.values)
            yield (
                f"{name}_values",
                _miss(abs(value - nearest), nearest, domain.values[-1] - domain.values[0]),
            )
        else:
            low, high = value_of(domain.low, values), value_of(domain.high, values)
            yield f"{name}_min", _miss(low - value, low, high - low)
            yield f"{name}_max", _miss(value - high, high, high - low)
            if domain.step and math.isfinite((value - low) / domain.step):
                nearest = _nearest_step(domain, low, value)
                miss = abs(value - nearest) / min(abs(nearest) or domain.step, _WIDEST_STEPS * domain.step)
                yield f"{name}_{'integer' if domain.integer and domain.step == 1 else 'step'}", _Miss(miss)
                if miss <= tolerance:
                    values[name] = nearest  # later bounds would magnify the rounding


def _nearest_step(domain: Range, low: float, value: float) -> float:
    first = math.ceil(low - BOUND_SLACK) if domain.integer else low
    return float(domain.after(first, round((value - first) / domain.step)))


def _miss(excess: float, limit: float, reach: float = 1.0) -> _Miss:
    """Of a limit of zero there is no share. One stands in for it, unless the value never gets that far."""
    if limit:
        return _Miss(excess / abs(limit))
    return _Miss(excess / (reach if 0 < reach < 1 else 1.0), excess)
