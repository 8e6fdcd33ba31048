"""What an exact method found out about a problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Proof:
    bound: float | None  # no feasible point is better; None if nothing is known, or none is feasible
    best_cost: float | None  # of the best feasible point found
    x: Mapping[str, Any]  # that point, as `Problem.assess` gives it
    proven: bool  # the two agree, or the problem is proven to have no feasible point
    infeasible: bool = False
