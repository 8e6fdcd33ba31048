"""The firefly algorithm as Belloufi, Assas and Rezgui (2014) state it.

The paper calls its β of 0.20 a minimum but uses it as β0 of eq. 13, and so do we. A firefly is
evaluated once a generation, after all its moves. The paper does not cool the random step;
`randomness_decay` below 1 does.
"""

import math

import numpy as np

from memeplex._compiling import Kernel, step
from memeplex._problems.problem import Floats
from memeplex._solvers.chance import Rng, uniform
from memeplex._solvers.parameters import Parameter
from memeplex._solvers.population import copy_point, population_size, random_population
from memeplex._solvers.referee import Scorecard, evaluate, running
from memeplex._solvers.solver import Blind, Settings, Solver


@step
def _attract(settings: Settings, firefly: Floats, brighter: Floats) -> None:
    squared = 0.0
    for axis in range(len(firefly)):
        squared += (brighter[axis] - firefly[axis]) ** 2
    beta = settings.beta * math.exp(-settings.gamma * math.sqrt(squared))  # eq. 13
    for axis in range(len(firefly)):
        firefly[axis] += beta * (brighter[axis] - firefly[axis])


@step
def _wander(rng: Rng, randomness: float, firefly: Floats) -> None:
    for axis in range(len(firefly)):
        firefly[axis] += randomness * (uniform(rng) - 0.5)


@step
def _fly(
    rng: Rng, settings: Settings, randomness: float, swarm: Floats, merits: Floats, moved: Floats
) -> None:
    # The guide is the outer loop, so that successive moves do not wait for each other's exp.
    for firefly in range(len(swarm)):
        copy_point(swarm[firefly], moved[firefly])
    brightest = math.inf
    for guide in range(len(swarm)):
        brightest = min(brightest, merits[guide])
        for firefly in range(len(swarm)):
            if merits[guide] < merits[firefly]:
                _attract(settings, moved[firefly], swarm[guide])
                _wander(rng, randomness, moved[firefly])
    for firefly in range(len(swarm)):
        if merits[firefly] == brightest:
            _wander(rng, randomness, moved[firefly])


@Kernel
def search(referee: Scorecard, rng: Rng, settings: Settings) -> None:
    swarm, merits = random_population(referee, rng, settings.population)
    moved = np.empty_like(swarm)
    randomness = settings.randomness
    while running(referee):
        _fly(rng, settings, randomness, swarm, merits, moved)
        swarm, moved = moved, swarm
        for firefly in range(len(swarm)):
            merits[firefly] = evaluate(referee, swarm[firefly])
        randomness *= settings.randomness_decay


SOLVER = Solver(
    "firefly",
    "Firefly algorithm (Belloufi 2014)",
    (
        population_size(40, "number of fireflies", 2, search=(10, 60), levels=(15, 25, 40)),
        Parameter(
            "randomness",
            0.25,
            "width of the random step, α",
            minimum=0,
            maximum=2,
            search=(0.01, 1),
            log=True,
            levels=(0.05, 0.25, 0.5),
        ),
        Parameter(
            "beta", 0.2, "attraction at distance zero, β0", 0, 2, search=(0.02, 1), levels=(0.2, 0.5, 1.0)
        ),
        Parameter("gamma", 1.0, "absorption, γ", 0, search=(0.1, 10), log=True, levels=(0.1, 1.0, 5.0)),
        Parameter(
            "randomness_decay",
            1.0,
            "factor on the random step after each generation",
            minimum=0,
            maximum=1,
            search=(0.95, 1),
            levels=(0.97, 0.99, 1.0),
        ),
    ),
    Blind(search),
)
