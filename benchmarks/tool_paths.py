"""Tour lengths of `ils` on TSPLIB's drilling instances, beside OR-Tools and LKH.

The instances are not shipped. TSPLIB names a folder that holds them, as in `TSPLIB=~/tsplib`.
"""

import multiprocessing
import os
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from figures import Section, at_most, show
from memeplex._problems.holes.reader import read_hole_problem
from memeplex._solvers.algorithms.ils import SOLVER
from memeplex._solvers.harness.search import UNLIMITED, run_search

FOLDER = Path(os.environ.get("TSPLIB", Path(__file__).parents[2] / "shared" / "data" / "tsplib")).expanduser()
# The drilling instances of up to 1,600 holes, with their proven optima (Reinelt's TSPLIB).
OPTIMA = {
    "d198": 15780,
    "a280": 2579,
    "fl417": 11861,
    "pcb442": 50778,
    "d493": 35002,
    "u574": 36905,
    "p654": 34643,
    "d657": 48912,
    "u724": 41910,
    "u1060": 224094,
    "pcb1173": 56892,
    "d1291": 50801,
    "fl1400": 20127,
    "u1432": 152970,
    "fl1577": 22249,
}
LKH_PATIENCE = 180.0  # seconds; elkai takes no time limit


def _problem(name: str):
    return read_hole_problem(FOLDER / f"{name}.tsp", {})


def _matrix(problem) -> list[list[int]]:
    pairs = np.indices((problem.dimension,) * 2).reshape(2, -1)
    return problem.distances(*pairs).reshape(problem.dimension, -1).astype(int).tolist()


def _gap(problem, tour: list[int]) -> float:
    if sorted(tour) != list(range(problem.dimension)):
        raise ValueError(f"not a tour of {problem.name}")
    return 100 * (problem.costing(np.array(tour)).cost / OPTIMA[problem.name] - 1)


def by_ils(name: str, seconds: float, seed: int) -> float:
    problem = _problem(name)
    answer = run_search(problem, SOLVER, SOLVER.configure({}), UNLIMITED, seed, seconds).answer
    return _gap(problem, problem.sequence(answer.x).tolist())


def by_or_tools(name: str, seconds: float) -> str:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    problem = _problem(name)
    manager = pywrapcp.RoutingIndexManager(problem.dimension, 1, 0)
    routing = pywrapcp.RoutingModel(manager)
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(_matrix(problem)))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    solution = routing.SolveWithParameters(settings)
    if solution is None:
        return "no tour"
    tour, index = [], routing.Start(0)
    while not routing.IsEnd(index):
        tour.append(manager.IndexToNode(index))
        index = solution.Value(routing.NextVar(index))
    return f"{_gap(problem, tour):.2f}%"


def _run_lkh(name: str) -> str:
    import elkai

    problem = _problem(name)
    places = {str(node): tuple(place) for node, place in enumerate(problem.places.tolist())}
    started = time.perf_counter()
    tour = elkai.Coordinates2D(places).solve_tsp(runs=1)
    seconds = time.perf_counter() - started
    return f"{_gap(problem, [int(node) for node in tour[:-1]]):.2f}% in {seconds:.1f} s"


def by_lkh(name: str) -> str:
    with multiprocessing.get_context("spawn").Pool(1) as pool:  # leaving the block ends the process
        try:
            return pool.apply_async(_run_lkh, (name,)).get(LKH_PATIENCE)
        except multiprocessing.TimeoutError:
            return f"unfinished after {LKH_PATIENCE:g} s"


def measure(quick: bool) -> Section:
    seconds, seeds = (0.5, [1]) if quick else (10.0, [1, 2, 3])
    names = [name for name in OPTIMA if (FOLDER / f"{name}.tsp").is_file()][: 1 if quick else None]
    title = "Tool paths on TSPLIB's drilling instances"
    header = ("instance", "`ils`, mean", "`ils`, worst", "OR-Tools", "LKH")
    if not names:
        return Section(title, "Not measured: set `TSPLIB` to a folder that holds the instances.", header, [])
    SOLVER.prepare()
    with ProcessPoolExecutor(min(2, os.cpu_count() or 1), multiprocessing.get_context("spawn")) as pool:
        lkh = {name: pool.submit(by_lkh, name) for name in reversed(names)}  # the longest first
        or_tools = {name: pool.submit(by_or_tools, name, seconds) for name in names}
        ours = {name: [pool.submit(by_ils, name, seconds, seed) for seed in seeds] for name in names}
    rows, means = [], []
    for name in names:
        gaps = [job.result() for job in ours[name]]
        means.append(statistics.mean(gaps))
        peers = (or_tools[name].result(), lkh[name].result())
        rows.append((name, f"{means[-1]:.2f}%", f"{max(gaps):.2f}%", *peers))
        at_most(f"{name}: the worst excess in percent", max(gaps), 1)
    overall = statistics.mean(means)
    rows.append(("mean", f"{overall:.2f}%", "", "", ""))
    at_most("the mean excess in percent", overall, 0.5)
    method = (
        f"Excess over the optimal tour, each job on one core. `ils` has {seconds:g} s for each of "
        f"{len(seeds)} seeds. OR-Tools' routing solver has {seconds:g} s of guided local search on a ready "
        "matrix. LKH, through elkai, makes one run of its own length, since it takes no time limit. "
        "The instances are those found in the folder that `TSPLIB` names. The defaults of `ils` were "
        "chosen on `fl1577` and on small plates."
    )
    return Section(title, method, header, rows)


if __name__ == "__main__":
    show(measure)
