"""Uniform random sampling: the floor that any other solver has to beat."""

import numpy as np

from memeplex._compiling import Kernel
from memeplex._solvers.chance import Rng
from memeplex._solvers.population import scatter
from memeplex._solvers.referee import Scorecard, evaluate, running
from memeplex._solvers.solver import Blind, Settings, Solver


@Kernel
def search(referee: Scorecard, rng: Rng, settings: Settings) -> None:
    point = np.empty(referee.dimension)
    while running(referee):
        scatter(rng, point)
        evaluate(referee, point)


SOLVER = Solver("random", "Uniform random sampling", (), Blind(search))
