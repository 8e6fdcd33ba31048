"""What the first release stored opens whole. The expected values are the files that it wrote then."""

import csv
import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest
import yaml

import memeplex
from execution.observing import assert_mlflow_matches, mlflow_runs, query
from memeplex._solvers.algorithms import sfla
from memeplex._study.reading.study import load_study
from memeplex._study.reading.tuning import TUNER_VERSIONS
from memeplex._study.running.changes import recomputation_notice
from memeplex_tracking.journal import Journal
from release.stored import FIRST, lay_out_first, lay_out_mlflow

TUNED = ("de-taguchi", "pso-racing")


@pytest.fixture
def stored(tmp_path):
    return lay_out_first(tmp_path)


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def settings(label):
    return yaml.safe_load((FIRST / f"stored/tuned/{label}.yaml").read_text())


def test_report_gives_every_run_figure_and_tuned_setting(stored):
    for name in ("runs.csv", "summary.csv"):
        (stored / name).unlink()
    result = memeplex.report(stored)
    then, now = table(FIRST / "stored/runs.csv"), table(stored / "runs.csv")
    assert [{column: row[column] for column in then[0]} for row in now] == then
    then = pd.read_csv(FIRST / "stored/summary.csv").drop(columns="tuned_settings")
    pd.testing.assert_frame_equal(pd.read_csv(stored / "summary.csv")[then.columns], then, rtol=1e-9)
    assert result.tuned == {label: settings(label)["params"] for label in TUNED}
    assert result.best["optimum"].tolist() == pytest.approx([0.8261603, 6.541667])
    for name in ("path-plate", "convergence-shaft", *(f"tuning-1-{label}" for label in TUNED)):
        assert (stored / f"figures/{name}.svg").stat().st_size


def test_export_gives_every_run_point_and_curve(stored):
    memeplex.export(stored)
    then, runs = table(FIRST / "stored/runs.csv"), pd.read_parquet(stored / "export/parquet/runs.parquet")
    assert runs[["seed", "cost"]].values.tolist() == [[int(r["seed"]), float(r["cost"])] for r in then]
    held = query(stored / "journal.db", "SELECT x, length(curve) / 16 FROM runs JOIN results USING (key)")
    assert sorted(runs["x"]) == sorted(x for x, _ in held)
    assert len(pd.read_parquet(stored / "export/parquet/curves.parquet")) == sum(n for _, n in held)
    indexes = [json.loads(path.read_text()) for path in stored.glob("export/ioh/*/*.json")]
    exported = [run for index in indexes for scenario in index["scenarios"] for run in scenario["runs"]]
    assert len(exported) == sum(row["phase"] == "test" for row in then) == 24


@pytest.mark.slow
def test_sync_gives_a_new_mlflow_every_run(stored):
    memeplex.sync(stored)
    assert len(assert_mlflow_matches(stored)) == 126
    summaries = mlflow_runs(f"sqlite:///{stored.parent}/mlflow.db", "first")
    medians = {
        (r.data.tags["problem"], r.data.tags["solver"]): r.data.metrics["median_cost"] for r in summaries
    }
    assert medians == {
        (r["problem"], r["solver"]): float(r["median_cost"]) for r in table(stored / "summary.csv")
    }


@pytest.mark.slow
def test_its_own_mlflow_database_keeps_every_run_once(stored, tmp_path):
    lay_out_mlflow(tmp_path)
    active = "SELECT run_uuid FROM runs WHERE lifecycle_stage = 'active'"
    everything = f"SELECT run_uuid, key, value, step FROM metrics WHERE run_uuid IN ({active})"
    before = set(query(stored.parent / "mlflow.db", everything))
    memeplex.sync(stored)
    assert len(assert_mlflow_matches(stored)) == 126
    assert before
    assert before <= set(query(stored.parent / "mlflow.db", everything))


@pytest.mark.parametrize("label", TUNED)
def test_its_tuned_settings_load(stored, label):
    solution = memeplex.solve(FIRST / "shaft.yaml", solver=stored / f"tuned/{label}.yaml", budget=100)
    assert solution.solver == settings(label)["solver"]
    assert solution.params.items() >= settings(label)["params"].items()


def notice(stored):
    with Journal(stored) as journal:
        return recomputation_notice(load_study(stored.parents[1] / "study.yaml"), journal)


@pytest.mark.slow
def test_running_it_again_computes_only_after_saying_so_and_loses_no_result(stored, tmp_path, cli):
    before, said = (
        set(query(stored / "journal.db", "SELECT key, cost, x, curve FROM results")),
        notice(stored),
    )
    done = cli("run", "study.yaml", "--workers", 1, cwd=tmp_path)
    after = set(query(stored / "journal.db", "SELECT key, cost, x, curve FROM results"))
    assert before <= after
    assert (before != after) == bool(said)
    _opening, before_any_run, *_ = done.stderr.splitlines()
    assert (before_any_run == f"warning: {said}") == bool(said)
    assert notice(stored) == ""
    assert_mlflow_matches(stored, view="ACTIVE_ONLY")


def test_a_new_version_of_a_solver_is_announced(stored, monkeypatch):
    monkeypatch.setattr(sfla, "SOLVER", replace(sfla.SOLVER, version="next"))
    assert "the solver sfla" in notice(stored)
    assert "old results stay in the journal" in notice(stored)


def test_a_new_version_of_a_tuner_is_announced(stored, monkeypatch):
    monkeypatch.setitem(TUNER_VERSIONS, "taguchi", "next")
    assert "the tuner of de-taguchi" in notice(stored)


def test_a_changed_model_is_announced_and_an_unchanged_one_is_not(stored, tmp_path):
    model = tmp_path / "shaft.yaml"
    model.write_text(model.read_text().replace("<= 120", "<= 110"))
    assert "the problem shaft" in notice(stored)
    assert "plate" not in notice(stored)


def test_an_interrupted_study_gets_the_notice_too(stored, monkeypatch):
    with closing(sqlite3.connect(stored / "journal.db")) as database, database:
        database.execute("UPDATE study SET record = NULL")
    monkeypatch.setattr(sfla, "SOLVER", replace(sfla.SOLVER, version="next"))
    assert "sfla or plate" in notice(stored)
