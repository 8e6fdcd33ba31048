"""Finding the solver that a name stands for."""

import importlib
import pkgutil
from pathlib import Path

from memeplex._errors import InputError, unknown
from memeplex._solvers import algorithms
from memeplex._solvers.solver import Solver

DEFAULT_SOLVER = "de"


def built_in_solvers() -> list[str]:
    return sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(algorithms.__path__))


def load_solver(reference: str, folder: Path = Path()) -> Solver:
    """A solver by name. Files that a reference names are relative to `folder`."""
    if reference not in built_in_solvers():
        raise InputError(unknown("solver", reference, built_in_solvers()))
    solver: Solver = importlib.import_module(f"{algorithms.__name__}.{reference.replace('-', '_')}").SOLVER
    return solver
