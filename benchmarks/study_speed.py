"""Whole studies from the command line: against the first release, and against the usual libraries."""

import ctypes
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from figures import Section, at_least, at_most, show
from memeplex._compiled.compiling import cache_folder
from memeplex._problems.catalogue import load_problem
from memeplex._solvers.harness.registry import load_solver
from memeplex._solvers.harness.search import run_search
from memeplex_tracking.database import connect
from memeplex_tracking.destination import Destination, quiet_mlflow
from watched_study import SOURCE_ROOTS, watch

BUDGET = 10_000
REPLICATIONS_PER_TRIAL = 10
SPACE = {"population": {"min": 20, "max": 100}, "f": {"min": 0.2, "max": 1.0}, "cr": {"min": 0.1, "max": 1.0}}
PENALTY = 1e3
FIRST_RELEASE = "00eb52e"


def _search_seconds(name: str, sample: int) -> float:
    problem, solver = load_problem("turning", {}, Path()), load_solver(name, Path())
    params = solver.configure({})
    # The best of three: a slow spell here would flatter the study.
    rounds = [
        [run_search(problem, solver, params, BUDGET, s).seconds for s in range(sample)] for _ in range(3)
    ]
    return min(map(sum, rounds)) / sample


def _niapy_problem() -> Any:
    from niapy.problems import Problem

    problem = load_problem("turning", {}, Path())
    evaluator = problem.evaluator()
    call = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3)(evaluator.address)
    point, out = np.empty(problem.dimension), evaluator.out
    pointers = point.ctypes.data, evaluator.data.ctypes.data, out.ctypes.data

    class Turning(Problem):  # type: ignore[misc]
        owner = evaluator

        def _evaluate(self, x: Any) -> float:
            point[:] = x
            call(*pointers)
            penalised = float(out[0] + PENALTY * out[1])
            return math.inf if math.isnan(penalised) else penalised

    return Turning(problem.dimension, 0.0, 1.0)


def _usual_seconds_per_trial(trials: int) -> float:
    """Optuna's objective runs NiaPy's DE ten times, and logs each run with MlflowClient."""
    quiet_mlflow()
    import optuna
    from mlflow import MlflowClient
    from mlflow.entities import Metric, Param
    from niapy.algorithms.basic import DifferentialEvolution
    from niapy.task import Task

    def objective(trial: optuna.Trial) -> float:
        population = trial.suggest_int("population", 20, 100)
        weight, rate = trial.suggest_float("f", 0.2, 1), trial.suggest_float("cr", 0.1, 1)
        costs = []
        for seed in range(REPLICATIONS_PER_TRIAL):
            task = Task(problem, max_evals=BUDGET)
            costs.append(DifferentialEvolution(population, weight, rate, seed=seed).run(task)[1])
            run, now = client.create_run(experiment).info.run_id, int(time.time() * 1000)
            curve = list(zip(task.n_evals, task.fitness_evals, strict=True))[-20:]
            metrics = [
                Metric("cost", costs[-1], now, 0),
                *(Metric("best", y, now, step) for step, y in curve),
            ]
            client.log_batch(run, metrics, [Param(name, str(value)) for name, value in trial.params.items()])
            client.set_terminated(run)
        return float(np.mean(costs))

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    problem = _niapy_problem()
    with tempfile.TemporaryDirectory() as folder:
        destination = Destination.of(Path(folder), f"sqlite:///{folder}/usual.db")
        if (connection := connect(destination, cache_folder())) is not None:
            connection.close()
        client = MlflowClient(destination.uri)
        experiment = client.create_experiment("usual", destination.artifacts)
        started = time.perf_counter()
        optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1)).optimize(objective, trials)
        return (time.perf_counter() - started) / trials


def _check_out_first_release(folder: Path) -> None:
    command = ["git", "-C", Path(__file__).parents[1], "archive", FIRST_RELEASE, *SOURCE_ROOTS]
    archive = subprocess.run(command, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)


def measure(quick: bool) -> Section:
    replications, trials, usual_trials, rounds = (200, 10, 1, 1) if quick else (10_000, 100, 5, 2)
    base = {"problems": ["turning"], "budget": BUDGET}
    rows, spending = [], []
    with tempfile.TemporaryDirectory() as folder:
        _check_out_first_release(Path(folder))
        trees = (None, Path(folder))
        for tree in trees:
            watch(base | {"solvers": ["msfla", "de"], "replications": 2}, tree=tree)  # fills the caches
        for name, count in (("de", 2), ("de", replications), ("msfla", replications)):
            study = base | {"solvers": [name], "replications": count}
            turns = [[watch(study, tree=tree, looks=False) for tree in trees] for _ in range(rounds)]
            now, then = (min(each, key=lambda run: run.seconds) for each in zip(*turns, strict=True))
            ratio = now.seconds / then.seconds
            rows.append(
                (
                    *(f"{count:,} replications of `{name}`", f"{now.seconds:.1f} s"),
                    *(f"the first release: {then.seconds:.1f} s", f"{ratio:.2f} times as long"),
                )
            )
            if count == replications:
                at_most(f"{name}: the time over the first release's", ratio, 0.6)
                searches, cpu = _search_seconds(name, count // 10) * count, watch(study).cpu
                spending.append(
                    f"With `{name}`, {searches:.0f} CPU-seconds are searches, "
                    f"{cpu['Ray'] - searches:.0f} the rest of Ray and its workers, "
                    f"{cpu['MLflow']:.0f} MLflow's rows, "
                    f"and {cpu['driver']:.0f} the driver with the report."
                )
    tune = {"method": "optuna", "trials": trials, "replications": REPLICATIONS_PER_TRIAL, "space": SPACE}
    seconds = watch(base | {"solvers": [{"solver": "de", "tune": tune}]}, looks=False).seconds
    usual = _usual_seconds_per_trial(usual_trials) * trials
    rows.append(
        (
            *(f"`de` tuned by {trials} trials of {REPLICATIONS_PER_TRIAL}", f"{seconds:.1f} s"),
            *(f"Optuna, NiaPy and MlflowClient: {usual:.0f} s", f"{usual / seconds:.1f} times faster"),
        )
    )
    at_least("our speed over the usual wiring's", usual / seconds, 30)
    return Section(
        "Whole studies",
        f"`memeplex run` on `turning` at {BUDGET:,} evaluations, in a new process and a new folder with warm "
        "caches. Its time includes starting Python and Ray, the report, and every run reaching MLflow. "
        f"The first release is commit {FIRST_RELEASE}. It and today's code take turns, best of {rounds}. "
        "The usual wiring is one process, in which Optuna's objective runs NiaPy's differential "
        "evolution on our compiled objective and logs each run to SQLite. It is scaled up from "
        f"{usual_trials} trials, and its start-up is not counted.\n\n"
        "Searches this short leave the rest of a study much of the machine. " + " ".join(spending),
        ("study", "memeplex", "against", "ratio"),
        rows,
    )


if __name__ == "__main__":
    show(measure)
