"""The loop that all frog-leaping solvers share (Eusuff and Lansey 2003).

A solver supplies its moves; a move that fails to improve the worst frog falls to the next, and the
last resort is a random frog.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from memeplex._compiling import routine, step
from memeplex._problems.problem import Floats
from memeplex._solvers.chance import Rng, uniform
from memeplex._solvers.population import copy_point, random_population, scatter
from memeplex._solvers.ranking import rank
from memeplex._solvers.referee import Scorecard, evaluate, running
from memeplex._solvers.solver import Settings

# move(stage, referee, rng, settings, worst, best, leader, trial) writes the stage's new frog into `trial`.
Move = Callable[[int, Scorecard, Rng, Settings, Floats, Floats, Floats, Floats], None]

_PER_VARIABLE = 1  # its place among the options of `draw`


@step
def redraw(rng: Rng, settings: Settings, axis: int, r: float) -> float:
    """The factor r for this variable: new on the first, and on every one if `draw` says so."""
    return uniform(rng) if axis == 0 or settings.draw == _PER_VARIABLE else r


@step
def clamp(settings: Settings, stride: float) -> float:
    return float(min(max(stride, -settings.max_step), settings.max_step))


@step
def leap_toward(
    rng: Rng, settings: Settings, worst: Floats, guide: Floats, w: float, c: float, trial: Floats
) -> None:
    """w·W + c·r·(guide − W)."""
    r = 0.0
    for axis in range(len(worst)):
        r = redraw(rng, settings, axis, r)
        trial[axis] = w * worst[axis] + clamp(settings, c * r * (guide[axis] - worst[axis]))


def frog_loop(move: Move, stages: int, must_lead: int = -1) -> Callable[[Scorecard, Rng, Settings], None]:
    """The compiled search that tries stages 0 ... stages - 1 of `move` at each leap.

    The frog of stage `must_lead` has to beat the best frog of all, not only the worst of its memeplex.
    """

    @step
    def evolve(
        referee: Scorecard,
        rng: Rng,
        settings: Settings,
        frogs: Floats,
        merits: Floats,
        members: Any,
        spare: Floats,
    ) -> None:
        """Make the leaps of one memeplex, whose `members` stay sorted from best to worst."""
        trial, leader = spare[0], spare[1]
        for _ in range(settings.local_iterations):
            if not running(referee):
                return
            best, worst = members[0], members[len(members) - 1]
            for stage in range(stages + 1):
                if stage < stages:
                    move(stage, referee, rng, settings, frogs[worst], frogs[best], leader, trial)
                else:
                    scatter(rng, trial)
                record = referee.best_merit
                merit = evaluate(referee, trial)
                if merit < record:
                    copy_point(trial, leader)
                if merit < (record if stage == must_lead else merits[worst]):
                    break
            copy_point(trial, frogs[worst])
            merits[worst] = merit
            _reinsert_last(members, merits)

    @routine
    def search(referee: Scorecard, rng: Rng, settings: Settings) -> None:
        frogs, merits = random_population(referee, rng, settings.population)
        order, members = np.empty(len(frogs), np.int64), np.empty(len(frogs), np.int64)
        spare = np.empty((2, referee.dimension))
        while running(referee):
            rank(merits, order, members)
            copy_point(frogs[order[0]], spare[1])
            for memeplex in range(settings.memeplexes):
                size = 0
                for place in range(memeplex, len(frogs), settings.memeplexes):
                    members[size] = order[place]
                    size += 1
                evolve(referee, rng, settings, frogs, merits, members[:size], spare)

    return search


@step
def _reinsert_last(members: Any, merits: Floats) -> None:
    place = len(members) - 1
    frog = members[place]
    while place > 0 and merits[members[place - 1]] > merits[frog]:
        members[place] = members[place - 1]
        place -= 1
    members[place] = frog
