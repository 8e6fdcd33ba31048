"""The value that a problem's gaps are measured from."""

from dataclasses import dataclass

from memeplex._problems.formulas.problem import FormulaProblem
from memeplex._problems.problem import Problem
from memeplex._proof.proving import standing_proof


@dataclass(frozen=True)
class Optimum:
    value: float
    proven: bool  # else it is the best value known


def known_optimum(problem: Problem) -> Optimum | None:
    """The proven optimum; else the better of the file's `best_known` and the best that `bound` has found."""
    proof = standing_proof(problem)
    if proof.proven:
        if proof.best_cost is None or proof.bound is None:
            return None
        # A gap relative to what rounding has left of a zero would be vast.
        zero = proof.bound * proof.best_cost <= 0
        return Optimum(0.0 if zero else proof.best_cost, proven=True)
    stated = problem.best_known if isinstance(problem, FormulaProblem) else None
    values = [value for value in (stated, proof.best_cost) if value is not None]
    return Optimum((max if problem.maximize else min)(values), proven=False) if values else None
