"""What is built in."""

from dataclasses import dataclass

import pandas as pd

from memeplex._problems.catalogue import built_in_problems, load_problem
from memeplex._problems.formulas.problem import FormulaProblem
from memeplex._solvers.registry import built_in_solvers, load_solver


@dataclass(frozen=True)
class Catalogue:
    """The built-in problems with their constants, and the solvers with their parameters."""

    problems: pd.DataFrame
    constants: pd.DataFrame
    solvers: pd.DataFrame
    parameters: pd.DataFrame


def catalogue() -> Catalogue:
    """List the problems and solvers that can be named without a file."""
    problems = [load_problem(name) for name in built_in_problems()]
    solvers = [load_solver(name) for name in built_in_solvers()]
    return Catalogue(
        pd.DataFrame(
            {
                "name": p.name,
                "variables": p.dimension,
                "constraints": len(p.constraint_names),
                "description": p.description,
            }
            for p in problems
        ),
        pd.DataFrame(
            {"problem": p.name, "name": name, "default": value, "options": list(p.options.get(name, ()))}
            for p in problems
            if isinstance(p, FormulaProblem)
            for name, value in {**p.chosen, **p.model.constants}.items()
        ),
        pd.DataFrame({"name": solver.name, "description": solver.description} for solver in solvers),
        pd.DataFrame(
            [
                {
                    "solver": solver.name,
                    "name": p.name,
                    "default": p.default,
                    "allowed": p.allowed,
                    "search": p.search,
                    "levels": list(p.levels),
                    "description": p.description,
                }
                for solver in solvers
                for p in solver.parameters
            ],
            dtype=object,
        ),
    )
