"""Particle swarm optimisation (Kennedy and Eberhart 1995), with the constants of Clerc and Kennedy (2002).

Every particle sees the whole swarm's best point. Particles start at rest, and a wall stops them.
"""

import numpy as np

from memeplex._compiling import Kernel, step
from memeplex._problems.problem import Floats
from memeplex._solvers.chance import Rng, uniform
from memeplex._solvers.parameters import Parameter
from memeplex._solvers.population import best_of, challenge, copy_point, population_size, random_population
from memeplex._solvers.referee import Scorecard, running
from memeplex._solvers.solver import Blind, Settings, Solver


@step
def _fly(
    rng: Rng, settings: Settings, position: Floats, velocity: Floats, own: Floats, leader: Floats
) -> None:
    w, c1, c2, limit = settings.w, settings.c1, settings.c2, settings.max_velocity
    for axis in range(len(position)):
        x = position[axis]
        v = w * velocity[axis] + c1 * uniform(rng) * (own[axis] - x) + c2 * uniform(rng) * (leader[axis] - x)
        v = min(max(v, -limit), limit)
        position[axis] = inside = min(max(x + v, 0.0), 1.0)
        velocity[axis] = v if inside == x + v else 0.0


@step
def _swarm(
    referee: Scorecard,
    rng: Rng,
    settings: Settings,
    bests: Floats,
    merits: Floats,
    positions: Floats,
    velocities: Floats,
) -> None:
    for particle in range(len(bests)):
        copy_point(bests[particle], positions[particle])
    while running(referee):
        leader = bests[best_of(merits)]
        for particle in range(len(bests)):
            _fly(rng, settings, positions[particle], velocities[particle], bests[particle], leader)
        for particle in range(len(bests)):
            challenge(referee, positions[particle], bests, merits, particle)


@Kernel
def search(referee: Scorecard, rng: Rng, settings: Settings) -> None:
    bests, merits = random_population(referee, rng, settings.population)
    if running(referee):
        _swarm(referee, rng, settings, bests, merits, np.empty(bests.shape), np.zeros(bests.shape))


SOLVER = Solver(
    "pso",
    "Particle swarm optimisation (Kennedy and Eberhart 1995)",
    (
        population_size(40, "number of particles", 2, search=(10, 200), levels=(20, 40, 80)),
        Parameter("w", 0.7298, "inertia weight", 0, 2, search=(0.3, 0.95), levels=(0.5, 0.7298, 0.8)),
        Parameter(
            "c1",
            1.49618,
            "pull of the particle's own best",
            0,
            10,
            search=(0.5, 2.5),
            levels=(1.0, 1.49618, 2.0),
        ),
        Parameter(
            "c2", 1.49618, "pull of the swarm's best", 0, 10, search=(0.5, 2.5), levels=(1.0, 1.49618, 2.0)
        ),
        Parameter(
            "max_velocity",
            1.0,
            "longest step, as a share of a variable's range",
            1e-9,
            1,
            search=(0.05, 1),
            log=True,
            levels=(0.2, 0.5, 1.0),
        ),
    ),
    Blind(search),
)
