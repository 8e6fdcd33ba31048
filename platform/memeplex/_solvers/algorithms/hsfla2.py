"""Frog leaping with an elevator's type 2 motion (Aungkulanon and Luangpaiboon 2016, eq. 17)."""

from memeplex._compiling import Kernel, step
from memeplex._problems.problem import Floats
from memeplex._solvers.chance import Rng
from memeplex._solvers.elevator import elevator_parameters, long_run
from memeplex._solvers.frog_leaping import clamp, frog_loop, leap_toward
from memeplex._solvers.frog_parameters import check_memeplexes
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
    """The two leaps of `sfla`, then W + r·(S2 + B − G)."""
    if stage < 2:
        leap_toward(settings, worst, best if stage == 0 else leader, 1.0, 1.0, trial)
        return
    s2 = long_run(settings)
    for axis in range(len(worst)):
        trial[axis] = worst[axis] + clamp(trial[axis] * (s2 + best[axis] - leader[axis]), settings.max_step)


_loop = frog_loop(move, stages=3)


@Kernel
def search(referee: Scorecard, rng: Rng, settings: Settings) -> None:
    _loop(referee, rng, settings)


SOLVER = Solver(
    "hsfla2",
    "Shuffled frog leaping with an elevator's long run (Aungkulanon 2016)",
    elevator_parameters(),
    Blind(search),
    check_params=check_memeplexes,
)
