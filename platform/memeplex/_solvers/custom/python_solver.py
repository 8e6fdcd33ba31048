"""A user's function or class as a solver."""

import hashlib
import inspect
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import numpy as np

from memeplex._compiled.arrays import Floats
from memeplex._errors import InputError
from memeplex._solvers.custom.declaration import DeclaredSolver
from memeplex._solvers.custom.evaluate import Evaluate, until_spent
from memeplex._solvers.custom.plain import run_plain
from memeplex._solvers.harness.cautions import caution
from memeplex._solvers.harness.search import UNLIMITED
from memeplex._solvers.harness.solver import Attempt, Solver
from memeplex._user_code.objects import Origin
from memeplex._user_code.running import blame

ENTRY_POINT_GROUP = "memeplex.solvers"

STRAYS = "searches outside the bounds, and its points were moved to the nearest edge"
_IDLES = (
    "returned with over half of its evaluations unspent. If it makes a fixed number of iterations, "
    "work that number out from the budget."
)
_WITHIN_BOUNDS = "Keep them from `lower` to `upper`."
_WITHIN_CUBE = (
    "`evaluate` takes points of the unit cube, [0, 1] on each axis. For the problem's own coordinates, "
    "write it as a function of (f, lower, upper, budget, rng)."
)


def installed_solvers() -> list[str]:
    return sorted(entry_points(group=ENTRY_POINT_GROUP).names)


@dataclass(frozen=True)
class Installed:
    """A solver that a package offers as an entry point. Every node needs that package."""

    name: str

    @property
    def digest(self) -> str:
        distribution = entry_points(group=ENTRY_POINT_GROUP)[self.name].dist
        source = b""
        with suppress(TypeError, OSError):  # an editable package changes without a new version
            source = Path(inspect.getfile(self.load().code)).read_bytes()
        return f"{distribution.version if distribution else ''}:{hashlib.sha256(source).hexdigest()}"

    def load(self) -> Any:
        return self._declared

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Installed, (self.name,)  # no live code

    @cached_property
    def _declared(self) -> DeclaredSolver:
        """Found once: every replication asks, and a look-up reads each installed package's metadata."""
        if self.name not in installed_solvers():
            raise InputError(f"the package with the solver {self.name} is not installed on this machine.")
        try:
            found = entry_points(group=ENTRY_POINT_GROUP)[self.name].load()
        except Exception as error:
            raise blame(error, f"the solver {self.name} could not be imported") from error
        if not isinstance(found, DeclaredSolver):
            raise InputError(f"the entry point {self.name} needs @memeplex.solver(...) above its code.")
        return found


@dataclass(frozen=True)
class _Search:
    name: str
    origin: Origin

    def __call__(self, attempt: Attempt) -> None:
        declared: DeclaredSolver = self.origin.load()
        code, rng, opening = declared.code, np.random.default_rng(attempt.seed), list[Floats]()
        is_class = inspect.isclass(code)

        def search(evaluate: Evaluate) -> None:
            if declared.roles is not None:
                run_plain(code, declared.roles, evaluate, rng, attempt.params)
            elif is_class:
                code(**attempt.params).solve(evaluate, rng)
            else:
                code(evaluate, rng, **attempt.params)

        try:
            until_spent(attempt.referee, search, opening)
        except (Exception, SystemExit) as error:
            raise blame(error, f"the solver {self.name} raised an exception") from error
        if opening and _strays(np.array(opening)):
            caution(f"the solver {self.name} {STRAYS}. {_WITHIN_BOUNDS if declared.roles else _WITHIN_CUBE}")
        card = attempt.referee.scorecard
        if not card["stopped"] and 2 * attempt.referee.evaluations < card["budget"] < UNLIMITED:
            caution(f"the solver {self.name} {_IDLES}")


def _strays(points: Floats) -> bool:
    """Whether a search's first points were meant for other bounds. Any search may overshoot an edge."""
    beyond = ~(np.abs(points - 0.5) <= 0.5)
    is_far = (np.abs(points - 0.5) > 2.5).any(axis=1)
    return bool((beyond[0].any() and beyond.mean() > 0.4) or (is_far.mean() > 0.9 and len(points) > 10))


def python_solver(origin: Origin, name: str, reference: str) -> Solver:
    declared: DeclaredSolver = origin.load()
    return Solver(
        name,
        (declared.code.__doc__ or "").strip().partition("\n")[0],
        declared.parameters,
        _Search(name, origin),
        version=hashlib.sha256(origin.digest.encode()).hexdigest()[:16],
        reference=reference,
        citation=" ".join(declared.citation.split()),
    )
