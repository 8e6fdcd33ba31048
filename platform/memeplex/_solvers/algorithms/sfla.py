"""Shuffled frog leaping, at the settings of Dalavi, Pawar and Singh (2016)."""

from memeplex._compiling import Kernel, step
from memeplex._problems.problem import Floats
from memeplex._solvers.chance import Rng
from memeplex._solvers.frog_leaping import frog_loop, leap_toward
from memeplex._solvers.frog_parameters import check_memeplexes, frog_parameters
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
    """W + r·(B − W), then W + r·(G − W)."""
    leap_toward(settings, worst, best if stage == 0 else leader, 1.0, 1.0, trial)


_loop = frog_loop(move, stages=2)


@Kernel
def search(referee: Scorecard, rng: Rng, settings: Settings) -> None:
    _loop(referee, rng, settings)


SOLVER = Solver(
    "sfla",
    "Shuffled frog leaping (Dalavi 2016)",
    frog_parameters(population=100, memeplexes=10, local_iterations=10),
    Blind(search),
    check_params=check_memeplexes,
)
