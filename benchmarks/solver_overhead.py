"""What each solver adds to the cost of evaluating `turning`."""

import ctypes
import json
import subprocess
import sys
from dataclasses import dataclass, replace
from functools import partial

import numba
import numpy as np

from figures import Section, at_most, best_seconds, show
from memeplex._compiled.arrays import Floats
from memeplex._problems.catalogue import load_problem
from memeplex._problems.problem import Evaluator, Problem
from memeplex._solvers.harness.referee import Referee
from memeplex._solvers.harness.registry import built_in_solvers, load_solver
from memeplex._solvers.harness.solver import Attempt, Blind, Solver

BUDGET = 20_000
FROGS = ("sfla", "msfla", "sfla-dual", "hsfla1", "hsfla2", "hsfla3")
TARGETS = {"de": 0.85, "pso": 0.85, **dict.fromkeys(FROGS, 1.2), "sa": 1.5}

_CALL = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_COUNT_COMPILATIONS = """
import json, sys
from numba.core import event
import memeplex
with event.install_recorder("numba:run_pass") as passes:
    for name in json.loads(sys.argv[1]):
        memeplex.solve("turning", solver=name, budget=100)
print(len({record.data["qualname"] for _, record in passes.buffer}))
"""


@numba.njit
def _call_on_rows(function, points, data, out):
    for row in range(len(points)):
        function(points.ctypes.data + row * points.strides[0], data.ctypes.data, out.ctypes.data)


def evaluate_bare(evaluator: Evaluator, points: Floats) -> None:
    """Call the objective as the referee does, through its address, and do nothing else."""
    _call_on_rows(_CALL(evaluator.address), points, evaluator.data, evaluator.out)


def attempt(problem: Problem, solver: Solver, budget: int, **params: object) -> Attempt:
    return Attempt(problem, Referee(problem, budget), solver.parameters, solver.configure(params), seed=1)


@dataclass
class _Recorded:
    """Stands in for a problem, and notes each point that is evaluated."""

    problem: Problem
    points: list[bytes]

    def __getattr__(self, name: str) -> object:
        return getattr(self.problem, name)

    def evaluator(self) -> Evaluator:
        real = self.problem.evaluator()
        function, size = _CALL(real.address), 8 * self.problem.dimension

        @_CALL
        def note(point, data, out):
            self.points.append(ctypes.string_at(point, size))
            function(point, data, out)

        return replace(real, address=ctypes.cast(note, ctypes.c_void_p).value, owner=(note, real), batch=0)


def _points_visited(problem: Problem, solver: Solver) -> Floats:
    recorded = _Recorded(problem, [])
    solver.search(attempt(recorded, solver, BUDGET))
    return np.frombuffer(b"".join(recorded.points)).reshape(-1, problem.dimension).copy()


def _row(problem: Problem, solver: Solver, rounds: int) -> tuple[str, ...]:
    points = _points_visited(problem, solver)
    attempts = [attempt(problem, solver, BUDGET) for _ in range(rounds)]
    jobs = {
        "solver": lambda: solver.search(attempts.pop()),
        "bare": partial(evaluate_bare, problem.evaluator(), points),
    }
    seconds = best_seconds(jobs, rounds)
    ratio = seconds["solver"] / seconds["bare"]
    nanoseconds = (f"{1e9 * each / len(points):.0f}" for each in seconds.values())
    if solver.name in TARGETS:
        at_most(f"{solver.name}: its time over the bare objective's", ratio, TARGETS[solver.name])
    return f"`{solver.name}`", *nanoseconds, f"{ratio:.2f}"


def _compiled_on_a_second_start(names: list[str]) -> int:
    command = [sys.executable, "-c", _COUNT_COMPILATIONS, json.dumps(names)]
    return int(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def measure(quick: bool) -> Section:
    problem = load_problem("turning")
    names = [*TARGETS, *(name for name in built_in_solvers() if name not in TARGETS)]
    solvers = [solver for solver in map(load_solver, names) if isinstance(solver.search, Blind)]
    rows = [_row(problem, solver, 15 if quick else 200) for solver in solvers]
    compiled = _compiled_on_a_second_start([solver.name for solver in solvers])
    at_most("the number of functions compiled on a second start", compiled, 0)
    return Section(
        "Solver overhead",
        f"Each solver at its defaults spends {BUDGET:,} evaluations on `turning`. The bare objective is the "
        "same model evaluated one point at a time, from a compiled loop, on the very points that the solver "
        "visited. A whole search can cost less than that, because populations are evaluated eight points "
        "at a time. Each time is the shortest of many rounds, in which the two take turns. A new process "
        f"that then runs every solver compiles {compiled} functions.",
        ("solver", "ns per evaluation", "bare objective", "ratio"),
        rows,
    )


if __name__ == "__main__":
    show(measure)
