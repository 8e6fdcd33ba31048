"""Each study in studies/own/, run as a user would."""

import itertools
import math
from pathlib import Path

import pandas as pd
import pytest
from scipy.optimize import brentq, minimize

pytestmark = pytest.mark.slow


@pytest.fixture
def run(cli, root, tmp_path):
    def run(name):
        cli("run", root / f"studies/own/{name}.yaml", "--out", tmp_path, "--workers", 1)
        runs = pd.read_csv(tmp_path / name / "runs.csv")
        assert runs.error.isna().all()
        return runs, Path(tmp_path / name / "report.html").read_text(encoding="utf-8")

    return run


def best_removal_rate():
    """By SLSQP for each depth and cutter, from the equations written out again."""
    best = 0
    for depth, teeth in itertools.product([quarter / 4 for quarter in range(2, 17)], (2, 3, 4, 6)):

        def slack(x, depth=depth, teeth=teeth):
            speed, feed = 100 * x[0], x[1] / 10
            return [
                1.6 - (0.62 - 0.0021 * speed + 4.9 * feed + 0.11 * depth + 21 * feed**2),
                1 - 610 * feed**0.72 * depth**0.94 * teeth**0.8 / 900,
                2.1e7 / (speed**2.9 * feed**0.7 * depth**0.35) / 30 - 1,
            ]

        limits = {"bounds": [(0.8, 2.6), (0.4, 2)], "constraints": {"type": "ineq", "fun": slack}}
        found = minimize(lambda x: -x[0] * x[1], [1, 0.5], method="SLSQP", tol=1e-12, **limits)
        if min(slack(found.x)) > -1e-8:
            best = max(best, -10 * found.fun / (math.pi * 12) * teeth * depth * 8)
    return best


def test_a_regression_goes_from_equations_to_a_proven_optimum_and_a_report(run):
    runs, report = run("formulas")
    feasible = runs[runs.feasible]
    assert (feasible.cost / (1 - feasible.gap)).to_numpy() == pytest.approx(best_removal_rate(), rel=1e-5)
    assert "proven" in report


def test_python_problems(run):
    runs, _ = run("python_problem")
    diameter = brentq(
        lambda d: 1500 * 800**3 / (3 * 210_000 * math.pi * (d**4 - (d - 4) ** 4) / 64) - 3, 20, 120
    )
    mass = 7.85e-6 * 800 * math.pi * (diameter**2 - (diameter - 4) ** 2) / 4
    assert runs[runs.problem == "tube"].cost.min() == pytest.approx(mass, rel=1e-4)
    assert runs[runs.problem == "heavy-load"].cost.min() > 1.2 * mass
    assert set(runs.evaluations) == {2000}


def test_python_solvers_are_tuned_and_their_settings_can_be_used(run, cli, tmp_path):
    runs, _ = run("python_solver")
    assert set(runs[runs.phase == "tune"].solver) == {"hill_climb-optuna"}
    assert set(runs.evaluations) == {2000}
    tested = runs[(runs.phase == "test") & (runs.solver == "hill_climb-optuna")].iloc[0]
    settings = tmp_path / "python_solver/tuned/hill_climb-optuna.yaml"
    again = cli("solve", "turning", "--solver", settings, "--budget", 2000, "--seed", tested.seed)
    assert f"{tested.cost:.8g}" in again.stdout


def test_adapters_meet_the_same_budget_and_seeds(run):
    runs, _ = run("adapters")
    seeds = runs[runs.phase == "test"].groupby("solver").seed.agg(tuple)
    assert (len(seeds), seeds.nunique(), set(runs.evaluations)) == (5, 1, {1000})


def test_an_external_program_is_marked_as_self_reported(run):
    runs, report = run("external")
    assert (runs.self_reported == runs.solver.str.startswith("annealer")).all()
    assert runs.feasible.all()
    assert "self-reported" in report
