"""The value that a problem's gaps are measured from."""

from dataclasses import dataclass

from memeplex._problems.problem import Problem


@dataclass(frozen=True)
class Optimum:
    value: float
    proven: bool  # else it is the best value known


def known_optimum(problem: Problem) -> Optimum | None:
    return None
