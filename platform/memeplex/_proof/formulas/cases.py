"""Splitting a model by the values of its discrete variables, where they are few."""

import math
from collections.abc import Mapping
from dataclasses import replace

from memeplex._problems.formulas.model import Derived, Listed, Model, Range
from memeplex._proof.formulas.intervals import Intervals

MAX_CASES = 200


def split(model: Model) -> list[Model]:
    """Models that together hold every point, in which discrete variables have become constants."""
    cases = [model]
    for name, domain in model.variables.items():
        if isinstance(domain, Derived) or (isinstance(domain, Range) and not domain.step):
            continue
        finer: list[Model] = []
        for case in cases:
            values = _values(case, name, domain)
            if values is None or len(finer) + len(values) > MAX_CASES:
                return [model]
            finer += [holding(case, {name: value}) for value in values]
        cases = finer
    return cases


def holding(model: Model, values: Mapping[str, float]) -> Model:
    """The model with some variables turned into constants."""
    others = {name: domain for name, domain in model.variables.items() if name not in values}
    return replace(model, constants={**model.constants, **values}, variables=others)


def _values(case: Model, name: str, domain: Range | Listed) -> tuple[float, ...] | None:
    """None if they are too many, or depend on a continuous variable."""
    if isinstance(domain, Listed):
        return domain.values
    intervals = Intervals(case)
    low, high = intervals.names[name]
    if math.isnan(low):
        return ()
    steps = (high - low) / domain.step
    if not (intervals.of(domain.low).is_point and intervals.of(domain.high).is_point and steps < MAX_CASES):
        return None
    return tuple(low + domain.step * taken for taken in range(round(steps) + 1))
