"""Two solvers of one's own: a function and a class."""

import numpy as np

import memeplex

STEP = memeplex.Parameter("step", 0.1, "size of a move", minimum=0, search=(0.005, 0.5), log=True)


@memeplex.solver(parameters=[STEP])
def hill_climb(evaluate, rng, step):
    """Move wherever a random step is no worse."""
    point = rng.random(evaluate.dimension)
    score = evaluate(point)
    while True:
        trial = np.clip(point + rng.normal(0, step, evaluate.dimension), 0, 1)
        if (trial_score := evaluate(trial)) <= score:
            point, score = trial, trial_score


@memeplex.solver(parameters=[memeplex.Parameter("samples", 60, minimum=10, search=(20, 200), log=True)])
class CrossEntropy:
    """Sample round the best fifth of the last generation."""

    def __init__(self, samples):
        self.samples = samples

    def solve(self, evaluate, rng):
        points = rng.random((self.samples, evaluate.dimension))
        while True:
            violations, costs = evaluate.many(points)
            elite = points[np.lexsort((costs, violations))[: self.samples // 5]]
            points = np.clip(rng.normal(elite.mean(axis=0), 1.3 * elite.std(axis=0), points.shape), 0, 1)
