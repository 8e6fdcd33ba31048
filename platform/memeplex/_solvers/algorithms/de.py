"""Differential evolution, DE/rand/1/bin (Storn and Price 1997).

A trial replaces its parent at once. Points are compared by Deb's rules: feasible first.
"""

from memeplex._compiling import Kernel, step
from memeplex._problems.problem import Floats
from memeplex._solvers.chance import Rng, below, below_except, uniform
from memeplex._solvers.parameters import Parameter
from memeplex._solvers.population import copy_point, population_size, random_population
from memeplex._solvers.referee import Scorecard, evaluate, running
from memeplex._solvers.solver import Blind, Settings, Solver


@step
def _three_others(rng: Rng, size: int, parent: int) -> tuple[int, int, int]:
    a = b = c = below_except(rng, size, parent)
    while b == a:
        b = below_except(rng, size, parent)
    while c == a or c == b:  # noqa: SIM109 (`in` would compile to a loop)
        c = below_except(rng, size, parent)
    return a, b, c


@step
def _generation(
    referee: Scorecard, rng: Rng, settings: Settings, members: Floats, merits: Floats, trial: Floats
) -> None:
    for parent in range(len(members)):
        a, b, c = _three_others(rng, len(members), parent)
        forced = below(rng, len(trial))
        for axis in range(len(trial)):
            mutant = members[a, axis] + settings.f * (members[b, axis] - members[c, axis])
            inherited = members[parent, axis]
            trial[axis] = mutant if (uniform(rng) < settings.cr) | (axis == forced) else inherited
        merit = evaluate(referee, trial)
        if merit <= merits[parent]:
            copy_point(trial, members[parent])
            merits[parent] = merit


@Kernel
def search(referee: Scorecard, rng: Rng, settings: Settings) -> None:
    members, merits = random_population(referee, rng, settings.population)
    trial = members[0].copy()
    while running(referee):
        _generation(referee, rng, settings, members, merits, trial)


SOLVER = Solver(
    "de",
    "Differential evolution, rand/1/bin (Storn and Price 1997)",
    (
        population_size(40, "number of members", 4, search=(10, 150), levels=(20, 40, 80)),
        Parameter("f", 0.6, "weight of the difference, F", 0, 2, search=(0.2, 1), levels=(0.4, 0.6, 0.8)),
        Parameter("cr", 0.9, "crossover rate, CR", 0, 1, search=(0.1, 1), levels=(0.5, 0.7, 0.9)),
    ),
    Blind(search),
)
