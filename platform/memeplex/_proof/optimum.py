"""The value that a problem's gaps are measured from."""

import math
from dataclasses import dataclass

from memeplex._problems.formulas.problem import FormulaProblem
from memeplex._problems.problem import Problem
from memeplex._proof.proof import PROVEN_WITHIN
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
        # Near zero a proof closes to an absolute width, which a relative gap would magnify.
        if min(proof.bound, proof.best_cost) <= 0 <= max(proof.bound, proof.best_cost):
            return Optimum(0.0, proven=True)
        return Optimum(
            proof.best_cost, math.isclose(proof.bound, proof.best_cost, rel_tol=10 * PROVEN_WITHIN)
        )
    stated = problem.best_known if isinstance(problem, FormulaProblem) else None
    values = [value for value in (stated, proof.best_cost) if value is not None]
    return Optimum((max if problem.maximize else min)(values), proven=False) if values else None
