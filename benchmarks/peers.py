"""Our solvers against the same algorithms in pygmo, pymoo, NiaPy and mealpy, on `turning`."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import mealpy
import numba
import numpy as np
import pygmo
from niapy import algorithms as niapy_algorithms
from niapy.problems import Problem as NiaPyProblem
from niapy.task import Task
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

from figures import Section, at_least, show
from formula_speed import turning
from memeplex._problems.catalogue import load_problem
from memeplex._solvers.harness.registry import load_solver
from memeplex._solvers.harness.search import run_search

DIMENSION = 6
PENALTY = 100.0  # for the libraries that take no constraints

# Runs a search on about this budget, and gives the number of evaluations that it made.
Search = Callable[[int], int]


@numba.njit("float64(float64[::1])")
def _penalised(point):
    cost, violation = turning(point)
    return cost + PENALTY * violation


@numba.njit("UniTuple(float64, 1)(float64[::1])")
def _fitness(point):
    return (_penalised(point),)


@numba.njit
def _costs_and_violations(points):
    costs, violations = np.empty(len(points)), np.empty(len(points))
    for row in range(len(points)):
        costs[row], violations[row] = turning(points[row])
    return costs, violations


class _ForPygmo:
    fitness = staticmethod(_fitness)

    def get_bounds(self):
        return [0.0] * DIMENSION, [1.0] * DIMENSION


class _ForPymoo(PymooProblem):
    def _evaluate(self, x, out, *_, **__):
        out["F"], out["G"] = _costs_and_violations(x)


class _ForNiaPy(NiaPyProblem):
    _evaluate = staticmethod(_penalised)


def _pygmo_de(budget: int) -> int:
    members = pygmo.population(_ForPygmo(), 40, seed=1)
    rand_1_bin = pygmo.de(gen=budget // 40 - 1, F=0.6, CR=0.9, variant=7, ftol=0, xtol=0, seed=1)
    return pygmo.algorithm(rand_1_bin).evolve(members).problem.get_fevals()


def _pymoo(algorithm: type, **options: object) -> Search:
    def search(budget: int) -> int:
        problem = _ForPymoo(n_var=DIMENSION, n_ieq_constr=1, xl=0.0, xu=1.0)
        return minimize(problem, algorithm(**options), ("n_eval", budget), seed=1).algorithm.evaluator.n_eval

    return search


def _niapy(algorithm: str, **options: object) -> Search:
    def search(budget: int) -> int:
        task = Task(_ForNiaPy(DIMENSION, 0.0, 1.0), max_evals=budget)
        getattr(niapy_algorithms.basic, algorithm)(seed=1, **options).run(task)
        return task.evals

    return search


def _mealpy(algorithm: type, **options: object) -> Search:
    # By epochs, because mealpy's own budget rule reads the whole history after each one.
    def run(epochs: int) -> int:
        bounds = mealpy.FloatVar([0.0] * DIMENSION, [1.0] * DIMENSION)
        optimiser = algorithm(epoch=epochs, **options)
        optimiser.solve(mealpy.Problem(bounds, obj_func=_penalised, log_to=None), seed=1)
        return optimiser.nfe_counter

    @cache
    def per_epoch() -> int:
        return run(3) - run(2)

    return lambda budget: run(max(budget // per_epoch(), 2))


@dataclass(frozen=True)
class _Peer:
    solver: str
    library: str
    search: Search

    @property
    def target(self) -> float:
        return 6 if self.library == "pygmo" else 30 if self.solver == "firefly" else 100


PEERS = (
    _Peer("de", "pygmo", _pygmo_de),
    _Peer("de", "pymoo", _pymoo(DE, pop_size=40, variant="DE/rand/1/bin", F=0.6, CR=0.9)),
    _Peer(
        "de",
        "NiaPy",
        _niapy(
            "DifferentialEvolution", population_size=40, differential_weight=0.6, crossover_probability=0.9
        ),
    ),
    _Peer("de", "mealpy", _mealpy(mealpy.DE.OriginalDE, pop_size=40, wf=0.6, cr=0.9)),
    _Peer("pso", "pymoo", _pymoo(PSO, pop_size=40, adaptive=False, pertube_best=False)),
    _Peer("pso", "NiaPy", _niapy("ParticleSwarmAlgorithm", population_size=40)),
    _Peer("pso", "mealpy", _mealpy(mealpy.PSO.OriginalPSO, pop_size=40)),
    _Peer("ga", "pymoo", _pymoo(GA, pop_size=100, eliminate_duplicates=False)),
    _Peer("ga", "mealpy", _mealpy(mealpy.GA.BaseGA, pop_size=100)),
    _Peer("harmony", "NiaPy", _niapy("HarmonySearch", population_size=30)),
    _Peer("harmony", "mealpy", _mealpy(mealpy.HS.OriginalHS, pop_size=30, c_r=0.9, pa_r=0.35)),
    _Peer("firefly", "NiaPy", _niapy("FireflyAlgorithm", population_size=40)),
    _Peer("firefly", "mealpy", _mealpy(mealpy.FFA.OriginalFFA, pop_size=40)),
    _Peer("abc", "NiaPy", _niapy("ArtificialBeeColonyAlgorithm", population_size=80)),
    _Peer("abc", "mealpy", _mealpy(mealpy.ABC.OriginalABC, pop_size=40)),
    _Peer("cuckoo", "NiaPy", _niapy("CuckooSearch", population_size=25)),
    _Peer("cuckoo", "mealpy", _mealpy(mealpy.CSA.OriginalCSA, pop_size=25)),
    _Peer("tlbo", "mealpy", _mealpy(mealpy.TLO.OriginalTLO, pop_size=50)),
    _Peer("sa", "mealpy", _mealpy(mealpy.SA.OriginalSA)),
    _Peer("lshade", "mealpy", _mealpy(mealpy.SHADE.L_SHADE, pop_size=108)),
)


def _ours(name: str) -> Search:
    problem, solver = load_problem("turning"), load_solver(name)
    search = partial(run_search, problem, solver, solver.configure({}), seed=1)
    return lambda budget: search(budget).evaluations


def _nanoseconds(search: Search, budget: int) -> float:
    started = time.thread_time()
    evaluations = search(budget)
    return 1e9 * (time.thread_time() - started) / evaluations


def _row(peer: _Peer, budget: int, rounds: int) -> tuple[str, ...]:
    search, ours, theirs = _ours(peer.solver), [], []
    peer.search(200)  # so that neither is timed while it compiles or imports
    search(200)
    for _ in range(rounds):
        ours.append(_nanoseconds(search, budget))
        theirs.append(_nanoseconds(peer.search, budget))
    ratio = min(theirs) / min(ours)
    figures = f"{min(ours):,.0f}", f"{min(theirs):,.0f}", f"{ratio:,.1f}"
    at_least(f"{peer.solver}: our speed over {peer.library}'s", ratio, peer.target)
    return f"`{peer.solver}`", peer.library, *figures


def measure(quick: bool) -> Section:
    budget, rounds = (2_000, 1) if quick else (20_000, 3)
    return Section(
        "Against other libraries",
        f"CPU time of whole searches of about {budget:,} evaluations on `turning`, set-up included, at the "
        f"same population sizes; the best of {rounds}. Every peer is given the model written out in numba: "
        "pymoo for a whole population at a time and with its own constraint handling, the others point by "
        "point with a penalty, and all with logging off. The libraries' variants of an algorithm differ in "
        "detail; NiaPy's and mealpy's fireflies, for one, are evaluated after every move and ours once a "
        "generation.",
        ("solver", "library", "our ns per evaluation", "theirs", "times faster"),
        [_row(peer, budget, rounds) for peer in PEERS],
    )


if __name__ == "__main__":
    show(measure)
