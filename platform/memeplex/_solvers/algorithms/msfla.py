"""Modified shuffled frog leaping (Dalavi, Pawar and Singh 2016, eqs. 3 and 4).

The weight w pulls toward the origin of the coordinates, which here is every variable's lower bound.
"""

from memeplex._compiling import Kernel, step
from memeplex._problems.problem import Floats
from memeplex._solvers.chance import Rng
from memeplex._solvers.frog_leaping import frog_loop, leap_toward
from memeplex._solvers.frog_parameters import check_memeplexes, frog_parameters
from memeplex._solvers.parameters import Parameter
from memeplex._solvers.referee import Scorecard
from memeplex._solvers.solver import Blind, Settings, Solver


@step
def move(
    stage: int,
    referee: Scorecard,
    rng: Rng,
    settings: Settings,
    worst: Floats,
    best: Floats,
    leader: Floats,
    trial: Floats,
) -> None:
    """w·W + c1·r·(B − W), then w·W + c2·r·(G − W)."""
    guide, c = (best, settings.c1) if stage == 0 else (leader, settings.c2)
    leap_toward(rng, settings, worst, guide, settings.w, c, trial)


_loop = frog_loop(move, stages=2)


@Kernel
def search(referee: Scorecard, rng: Rng, settings: Settings) -> None:
    _loop(referee, rng, settings)


SOLVER = Solver(
    "msfla",
    "Modified shuffled frog leaping, with acceleration and inertia (Dalavi 2016)",
    (
        *frog_parameters(population=100, memeplexes=10, local_iterations=10),
        Parameter(
            "c1", 1.0, "pull of the memeplex's best frog", 0, 10, search=(0.5, 3), levels=(1.0, 1.75, 2.5)
        ),
        Parameter(
            "c2", 0.95, "pull of the best frog of all", 0, 10, search=(0.5, 3), levels=(0.95, 1.75, 2.5)
        ),
        Parameter("w", 0.95, "inertia weight", 0, 2, search=(0.9, 1.05), levels=(0.95, 0.98, 1.0)),
    ),
    Blind(search),
    check_params=check_memeplexes,
)
