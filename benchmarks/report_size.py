"""The time and memory of `memeplex report` on a large study."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from figures import Section, at_most, show
from memeplex_tracking.journal import Journal
from memeplex_tracking.records import BestPoint, ProblemRecord, Result, Run, SolverRecord, StudyRecord

BUDGET, OPTIMUM, CURVE_POINTS = 10_000, 2.0, 50
CONSTRAINTS = ("force", "power", "roughness")


def write_study(folder: Path, problems: int, solvers: int, replications: int) -> None:
    """A journal of made-up runs, with curves as long as real ones and some runs infeasible."""
    rng = np.random.default_rng(1)
    entries = tuple(
        SolverRecord(f"solver-{n}", f"solver-{n}", "1", {"population": 50}) for n in range(solvers)
    )
    x = {f"x{axis}": float(rng.random()) for axis in range(8)}
    best = BestPoint(
        entries[0].label, OPTIMUM, True, tuple((*item, "mm") for item in x.items()), ("force",), {}
    )
    records = tuple(
        ProblemRecord(
            f"problem-{n}", "made-up", "", str(n), "$", False, CONSTRAINTS, OPTIMUM, True, best, len(x)
        )
        for n in range(problems)
    )
    folder.mkdir(parents=True)
    with Journal(folder, create=True) as journal:
        journal.begin_pass()
        for problem in records:
            for place, solver in enumerate(entries):
                pace = 1.5 * (1 - place / solvers) * rng.uniform(0.6, 1.4)
                for number in range(replications):
                    key = f"{problem.label} {solver.label} {number}"
                    where = (key, "test", problem.label, solver.label, None, number, number, BUDGET)
                    journal.add_result(key, _result(rng, pace, rng.random() > 0.02 * place, x))
                    journal.add_run(Run(*where, solver.algorithm, solver.params, OPTIMUM, False, CONSTRAINTS))
        journal.list_pass()
        journal.finish_pass(StudyRecord(folder.name, BUDGET, replications, 1, "", {}, records, entries), [])


def _result(rng: np.random.Generator, pace: float, feasible: bool, x: dict[str, float]) -> Result:
    if not feasible:
        return Result(OPTIMUM / 2, False, 0.1, {"force": 0.1}, x, BUDGET, 0, np.empty((0, 2)), 0.002, 0.0, "")
    steps = np.unique((BUDGET ** rng.uniform(0.2, 1, CURVE_POINTS)).round())
    costs = OPTIMUM * (1 + rng.lognormal() * steps**-pace)
    return Result(float(costs[-1]), True, 0.0, {}, x, BUDGET, 0, np.c_[steps, costs], 0.002, 0.0, "")


def _report(folder: Path) -> tuple[float, float]:
    """Wall seconds, and gigabytes at the peak."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "memeplex", "report", str(folder)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(f"memeplex report ended with status {status}")
    return time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def measure(quick: bool) -> Section:
    shapes = [(2, 3, 30)] if quick else [(1, 4, 30), (1, 2, 50_000), (20, 18, 278)]
    rows = []
    for problems, solvers, replications in shapes:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch) / "study"
            write_study(folder, problems, solvers, replications)
            seconds, gigabytes = _report(folder)
            megabytes = (folder / "report.html").stat().st_size / 1e6
        runs = problems * solvers * replications
        targets = f"{at_most(seconds, 60, ' s')}; {at_most(gigabytes, 2, ' GB')}" if runs >= 100_000 else ""
        figures = (f"{seconds:.1f}", f"{gigabytes:.2f}", f"{megabytes:.1f}")
        rows.append((f"{runs:,}", str(problems), str(solvers), *figures, targets))
    return Section(
        "The report on a large study",
        "`memeplex report` in a new process, start-up included, on a journal of made-up runs with curves of "
        f"up to {CURVE_POINTS} points. It writes runs.csv, summary.csv, report.html and every figure and "
        "table. Memory is the peak resident size.",
        ("replications", "problems", "solvers", "seconds", "GB", "report.html, MB", "target"),
        rows,
    )


if __name__ == "__main__":
    show(measure)
