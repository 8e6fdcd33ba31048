"""Constraints that a tolerance in plain units would swallow, as it does with farads or cubic metres."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from memeplex._problems.formulas.expressions import terms_in, values_of
from memeplex._problems.formulas.model import Derived, Listed, Model

_NOTICEABLE = 0.01  # a tolerance of this share of a constraint's size changes the answer
_SHARES = np.array([0.0, 0.3, 0.7, 1.0])  # of each variable's range


def warn_of_slack(model: Model, name: str) -> None:
    limits = {key: model.fixed_value(each.right) for key, each in model.constraints.items()}
    for key, limit in limits.items():
        if limit and model.constraints[key].relation == "==" and model.equality_tolerance >= abs(limit):
            warnings.warn(
                f"{name}: `equality_tolerance` is {model.equality_tolerance:g} in the units of the "
                f"constraint {key}, so even 0 counts as its {limit:g}. Lower it, or divide both sides.",
                stacklevel=2,
            )
            break
    if not (against_zero := [key for key, limit in limits.items() if limit == 0]):
        return
    with np.errstate(all="ignore"):
        values = _samples(model)
        for key in against_zero:
            constraint = model.constraints[key]
            slack = model.tolerance + model.equality_tolerance * (constraint.relation == "==")
            size = 0.0
            for term in terms_in(constraint.left):
                size = np.maximum(size, np.max(np.abs(values_of(term, values))))
                if not size * _NOTICEABLE <= slack:
                    break
            if size > 0 and size * _NOTICEABLE <= slack:
                warnings.warn(
                    f"{name}: the constraint {key} has terms of about {size:.2g}, but its limit of 0 may be "
                    f"overstepped by {slack:.2g}. Write a <= b for a - b <= 0, or lower the tolerance.",
                    stacklevel=2,
                )
                return


def _samples(model: Model) -> Mapping[str, Any]:
    """Every name's values at a few points across the box."""
    values: dict[str, Any] = dict(model.constants)
    for name, domain in model.variables.items():
        if isinstance(domain, Derived):
            values[name] = values_of(domain.formula, values)
        elif isinstance(domain, Listed):
            values[name] = np.take(domain.values, (_SHARES * (len(domain.values) - 1)).astype(int))
        else:
            low, high = values_of(domain.low, values), values_of(domain.high, values)
            values[name] = low + np.roll(_SHARES, len(values)) * (high - low)
    for name, formula in model.quantities.items():
        values[name] = values_of(formula, values)
    return values
