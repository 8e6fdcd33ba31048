"""What the second release stored opens whole: suites, mirrors, ablations, programs and trials in MLflow.

The expected values are the files that it wrote then.
"""

import pandas as pd
import pytest
import yaml

import memeplex
from execution.observing import assert_mlflow_matches, query
from release.stored import SECOND, lay_out

STUDIES = ("suite", "programs")


@pytest.fixture
def results(tmp_path):
    return lay_out(SECOND, tmp_path)


@pytest.mark.parametrize("study", STUDIES)
def test_report_gives_every_run_figure_and_tuned_setting(results, study):
    stored = results / study
    tables = {path: pd.read_csv(path) for path in stored.rglob("*.csv")}
    assert {path.name.rpartition("racing.")[2] for path in tables} == {
        "runs.csv",
        "summary.csv",
        "defaults.csv",
    }
    for path in tables:
        path.unlink()
    settings = {path.stem: yaml.safe_load(path.read_text()) for path in stored.glob("tuned/*.yaml")}
    result = memeplex.report(stored)
    for path, then in tables.items():
        pd.testing.assert_frame_equal(pd.read_csv(path)[then.columns], then, rtol=1e-9)
    assert result.tuned == {label: each["params"] for label, each in settings.items()}
    assert result.ablation.empty == (study == "programs")


def test_its_tuned_settings_load(results):
    path = results / "suite/tuned/de-racing.yaml"
    solution = memeplex.solve(SECOND / "shaft.yaml", solver=path, budget=100, prices=False)
    assert solution.params.items() >= yaml.safe_load(path.read_text())["params"].items()


@pytest.mark.slow
def test_its_own_mlflow_database_keeps_every_run_once(results):
    active = "SELECT run_uuid FROM runs WHERE lifecycle_stage = 'active'"
    everything = f"SELECT run_uuid, key, value, step FROM metrics WHERE run_uuid IN ({active})"
    before = set(query(results / "mlflow.db", everything))
    assert memeplex.sync(results) == dict.fromkeys(STUDIES, 0)
    for study in STUDIES:
        assert_mlflow_matches(results / study)
    assert before
    assert before <= set(query(results / "mlflow.db", everything))
