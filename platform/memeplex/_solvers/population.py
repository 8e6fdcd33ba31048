"""Steps that population methods share. A population is a matrix with one point in each row."""

import numpy as np

from memeplex._compiling import routine, step
from memeplex._problems.problem import Floats
from memeplex._solvers.chance import Rng, uniform
from memeplex._solvers.referee import Scorecard, evaluate

MAX_POPULATION = 100_000


@step
def scatter(rng: Rng, point: Floats) -> None:
    for axis in range(len(point)):
        point[axis] = uniform(rng)


@step
def copy_point(source: Floats, target: Floats) -> None:
    # Slice assignment checks for overlap and may allocate; this loop does neither.
    for axis in range(len(source)):
        target[axis] = source[axis]


@step
def best_of(merits: Floats) -> int:
    best = 0
    for member in range(1, len(merits)):
        if merits[member] < merits[best]:
            best = member
    return best


@routine
def random_population(referee: Scorecard, rng: Rng, size: int) -> tuple[Floats, Floats]:
    """Uniformly drawn points and their merits."""
    points, merits = np.empty((size, referee.dimension)), np.empty(size)
    for member in range(size):
        scatter(rng, points[member])
        merits[member] = evaluate(referee, points[member])
    return points, merits
