"""The time and memory of `memeplex report` on a large study."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from figures import Section, at_most, show
from memeplex_tracking.journal import Journal
from memeplex_tracking.records import (
    BestPoint,
    Phase,
    ProblemRecord,
    Result,
    Run,
    SolverRecord,
    StudyRecord,
    SuitePlace,
)

BUDGET, OPTIMUM, CURVE_POINTS = 10_000, 2.0, 50
CONSTRAINTS = ("force", "power", "roughness")


def write_study(
    folder: Path, problems: int, solvers: int, replications: int, tuning: int = 0, instances: int = 0
) -> int:
    """A journal of made-up runs, with curves as long as real ones and some runs infeasible. Gives its runs.

    With `tuning` runs on each problem, the first solver is tuned, and its defaults are run too. With
    `instances` of each function, the problems are a suite's, with 24 functions in each dimension.
    """
    rng = np.random.default_rng(1)
    entries = tuple(
        SolverRecord(f"solver-{n}", f"solver-{n}", "1", {"population": 50}) for n in range(solvers)
    )
    if tuning:
        entries = (_tuned(entries[0], problems, tuning, rng), *entries[1:])
    x = {f"x{axis}": float(rng.random()) for axis in range(8)}
    best = BestPoint(
        entries[0].label, OPTIMUM, True, tuple((*item, "mm") for item in x.items()), ("force",), {}
    )
    records = tuple(
        ProblemRecord(
            f"problem-{n}",
            "made-up",
            "",
            str(n),
            "$",
            False,
            CONSTRAINTS,
            OPTIMUM,
            True,
            best,
            len(x),
            in_set=True,
        )
        for n in range(problems)
    )
    if instances:
        records = tuple(_in_a_suite(record, *divmod(n, instances)) for n, record in enumerate(records))
    folder.mkdir(parents=True)
    with Journal(folder, create=True) as journal:
        journal.begin_pass()
        for problem in records:
            for place, solver in enumerate(entries):
                pace = 1.5 * (1 - place / solvers) * rng.uniform(0.6, 1.4)
                phases: dict[Phase, int] = {"test": replications}
                if solver.tuning:
                    phases |= {"tune": tuning, "defaults": replications}
                for phase, count in phases.items():
                    for number in range(count):
                        key = f"{phase} {problem.label} {solver.label} {number}"
                        trial = number if phase == "tune" else None
                        where = (key, phase, problem.label, solver.label, trial, number, number, BUDGET)
                        journal.add_result(key, _result(rng, pace, rng.random() > 0.02 * place, x))
                        how = (solver.algorithm, solver.params, OPTIMUM, False, CONSTRAINTS)
                        journal.add_run(Run(*where, *how))
        journal.list_pass()
        journal.finish_pass(StudyRecord(folder.name, BUDGET, replications, 1, "", {}, records, entries), [])
    return problems * (solvers * replications + (tuning + replications if tuning else 0))


def _in_a_suite(problem: ProblemRecord, case: int, instance: int) -> ProblemRecord:
    dimension, function = divmod(case, 24)
    place = SuitePlace("made-up", "Made up", function + 1, instance + 1, "")
    return replace(problem, place=place, dimension=10 * (dimension + 1), error_floor=1e-8)


def _tuned(solver: SolverRecord, problems: int, runs_each: int, rng: np.random.Generator) -> SolverRecord:
    history = [
        {"trial": n, "params": {"population": n}, "score": rng.random(), "runs": 5, "dropped": n > 0}
        for n in range(problems * runs_each // 5)
    ]
    account = {
        "method": "racing",
        "sampler": "model",
        "runs": problems * runs_each,
        "refused": [],
        "problems": [f"problem-{n}" for n in range(problems)],
        "history": history,
        "final_race": [],
        "winner": 0,
        "importance": {},
        "defaults": {"population": 20},
        "compared": len(history),
    }
    return replace(solver, tuned=solver.params, tuning=account)


def _result(rng: np.random.Generator, pace: float, feasible: bool, x: dict[str, float]) -> Result:
    if not feasible:
        return Result(OPTIMUM / 2, False, 0.1, {"force": 0.1}, x, BUDGET, 0, np.empty((0, 2)), 0.002, 0.0, "")
    steps = np.unique((BUDGET ** rng.uniform(0.2, 1, CURVE_POINTS)).round())
    costs = OPTIMUM * (1 + rng.lognormal() * steps**-pace)
    return Result(float(costs[-1]), True, 0.0, {}, x, BUDGET, 0, np.c_[steps, costs], 0.002, 0.0, "")


def _report(folder: Path) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds, and gigabytes at the peak."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "memeplex", "report", str(folder)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(f"memeplex report ended with status {status}")
    gigabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, gigabytes


def measure(quick: bool) -> Section:
    # Problems, solvers, replications, tuning runs on each problem, and instances of a suite's function.
    few, many = (200, 2, 3, 16, 0), (2000, 2, 3, 16, 0)
    shapes = [(1, 4, 30, 0, 0), (12, 8, 30, 0, 1), (12, 8, 30, 0, 0), (1080, 8, 1, 0, 15)]
    shapes += [(1, 2, 50_000, 0, 0), (20, 18, 278, 0, 0), few, many]
    if quick:
        shapes = [(4, 3, 30, 0, 1)]
    rows, cpu = [], {}
    for shape in shapes:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch) / "study"
            runs = write_study(folder, *shape)
            seconds, cpu[shape], gigabytes = _report(folder)
            megabytes = (folder / "report.html").stat().st_size / 1e6
        if runs >= 100_000:
            at_most(f"the time in seconds for {runs:,} runs", seconds, 60)
            at_most(f"the memory in GB for {runs:,} runs", gigabytes, 2)
        if shape == many:
            at_most("the growth in CPU time from 200 to 2,000 problems", cpu[many] / cpu[few], 10)
            at_most("the memory in GB for 2,000 problems", gigabytes, 1)
        figures = (f"{seconds:.1f}", f"{cpu[shape]:.1f}", f"{gigabytes:.2f}", f"{megabytes:.1f}")
        problems = f"{shape[0]:,}{' of a suite' * bool(shape[-1])}"
        rows.append((f"{runs:,}", problems, str(shape[1]), *figures))
    return Section(
        "The report on a large study",
        "`memeplex report` in a new process, start-up included, on a journal of made-up runs with curves of "
        f"up to {CURVE_POINTS} points. It writes runs.csv, summary.csv, report.html and every figure and "
        "table. The larger suite has 24 functions, 15 instances and 3 dimensions. On 200 and 2,000 problems, "
        "one solver is tuned. Memory is the peak resident size.",
        ("replications", "problems", "solvers", "seconds", "CPU seconds", "GB", "report.html, MB"),
        rows,
    )


if __name__ == "__main__":
    show(measure)
