"""What the dashboard shows besides the study's runs: trials, answers, views and descriptions."""

import json
import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from mlflow import MlflowClient

from execution.observing import mlflow_runs, query
from memeplex_tracking import views
from memeplex_tracking.answers import broken_text, point_text
from memeplex_tracking.destination import Destination
from memeplex_tracking.entries import NOTE_TAG, trial_entries
from memeplex_tracking.guides import REPLICATIONS, Contents
from memeplex_tracking.journal import Journal
from memeplex_tracking.pages import study_pages
from memeplex_tracking.records import BestPoint, ProblemRecord, SolverRecord, StudyRecord, Summary
from memeplex_tracking.trials import Tuning
from memeplex_tracking.view_tags import changes, is_sealed, opened
from release.stored import lay_out_first, lay_out_mlflow
from tracking.samples import a_result, a_run, mirror, record

MAIN = "mlflow.sharedViewState.memeplex"
FIRST_VIEWS = json.loads(Path(__file__).with_name("first_views.json").read_text())
TABLES = ("runs", "params", "tags", "metrics", "latest_metrics", "experiment_tags")


def uri_of(study):
    return Destination.of(study.parent).uri


def everything(study):
    return {table: set(query(study.parent / "mlflow.db", f"SELECT * FROM {table}")) for table in TABLES}


@pytest.mark.parametrize("way", ["tables", pytest.param("client", marks=pytest.mark.slow)])
def test_a_store_of_the_first_release_gains_everything_once(tmp_path, cache, way):
    study = lay_out_first(tmp_path)
    lay_out_mlflow(tmp_path)
    if way == "client":
        with closing(sqlite3.connect(study.parent / "mlflow.db")) as database:
            database.execute("ALTER TABLE metrics ADD COLUMN novelty TEXT")
    uri, rows = uri_of(study), pd.read_csv(study / "runs.csv")
    noted = mlflow_runs(uri, "first/replications")[0].info.run_id
    MlflowClient(uri).set_tag(noted, NOTE_TAG, "mine")
    tried = set(rows[rows.phase == "tune"][["solver", "trial"]].itertuples(index=False, name=None))

    mirror(study, cache)
    once = everything(study)
    assert mirror(study, cache) == 0
    assert everything(study) == once

    summaries, runs, trials = (mlflow_runs(uri, f"first{part}") for part in ("", "/replications", "/tuning"))
    kinds = Counter(run.data.tags["memeplex.kind"] for run in (*summaries, *runs, *trials))
    assert kinds == {"summary": 6, "replication": len(rows), "trial": len(tried)}
    assert {(run.data.tags["solver"], int(run.data.params["trial"])) for run in trials} == tried
    assert all("score" in run.data.metrics for run in trials)
    winners = {run.data.tags["solver"]: run.data for run in trials if run.data.metrics["rank"] == 1}
    assert winners["pso-racing"].params["population"] == "37"
    assert winners["pso-racing"].tags["mattered"].startswith("c1 44%, max_velocity 19%")
    assert (winners["de-taguchi"].params["f"], winners["de-taguchi"].params["cr"]) == ("0.8", "0.5")
    assert winners["de-taguchi"].tags["mattered"].startswith("cr ")
    for run in summaries:
        assert run.data.metrics[f"median_cost.{run.data.tags['problem']}"] == run.data.metrics["best_cost"]
        assert run.data.tags["broken"] == "none"
    for run in runs:
        assert run.data.tags[NOTE_TAG].startswith(
            "mine" if run.info.run_id == noted else "The answer's point"
        )


def test_trials_leave_with_their_tuning(tmp_path, cache):
    study = lay_out_first(tmp_path)
    mirror(study, cache)
    mirror(record(study, [0], name="first"), cache)
    assert mlflow_runs(uri_of(study), "first/tuning") == []
    assert "tuning" not in study_pages(MlflowClient(uri_of(study)))["first"]


def test_broken_constraints_are_named_for_each_run_and_counted_for_its_solver(tmp_path, cache):
    study = record(tmp_path / "study", range(7), failing=[6])
    mirror(study, cache)
    runs = mlflow_runs(uri_of(study), "study/replications")
    assert {r.data.params["seed"]: r.data.tags["broken"] for r in runs if "broken" in r.data.tags} == {
        "2": "power",
        "5": "power",
    }
    assert mlflow_runs(uri_of(study), "study")[0].data.tags["broken"] == "power (2 of 7)"
    assert MlflowClient(uri_of(study)).get_experiment_by_name("study/tuning") is None


def test_a_violation_within_the_tolerance_is_not_named_and_many_are_cut_short():
    near = replace(a_result(2), violations={"near": 1e-12, "small": 0.25, "large": 0.5}, violation=0.75)
    assert broken_text(near) == "large, small"
    many = replace(near, violations={f"c[{n}]": 1.0 for n in range(5000)}, violation=5000.0)
    assert broken_text(many).endswith("c[7] and 4992 more")


@pytest.mark.parametrize(
    "point",
    [
        {f"x[{n}]": n / 7 for n in range(1000)},
        {"x": [n / 7 for n in range(1000)]},
        {"holes": [f"H{n}" for n in range(50_000)], "tools": ["T1"] * 50_000},
        {"a\n\n# b": "\n<img src=x>\r```", "\ud800": "\u2028", "long": "é" * 9000},
    ],
    ids=["variables", "vector", "path", "text"],
)
def test_a_point_fits_a_tag_stays_in_its_block_and_says_when_it_is_cut(point):
    text = point_text(replace(a_result(0), x=point))
    text.encode()
    _, block, *_ = text.split("\n\n")
    assert len(text) < 5000
    assert all(line.startswith("    ") for line in block.splitlines())
    assert "memeplex export" in text
    assert len(point) > 3 or block.count(" = ") == len(point)


@pytest.mark.parametrize("by", ["sync", "ui"])
def test_the_first_releases_views_are_renewed_unless_the_user_changed_them(tmp_path, cache, by):
    study = record(tmp_path / "study", [0])
    mirror(study, cache)
    client = MlflowClient(uri_of(study))
    ids = [client.get_experiment_by_name(name).experiment_id for name in ("study", "study/replications")]
    changed = FIRST_VIEWS["Replications"].replace("FIRST_20_RUNS", "SHOW_ALL")
    client.set_experiment_tag(ids[0], MAIN, FIRST_VIEWS["Solvers by rank"])
    client.set_experiment_tag(ids[1], MAIN, changed)
    mirror(study, cache) if by == "sync" else study_pages(client)
    renewed, kept = (client.get_experiment(each).tags[MAIN] for each in ids)
    assert "tags.`broken`" in opened(renewed).state["selectedColumns"]
    assert kept == changed


def test_a_study_without_its_views_links_its_pages_and_says_how_to_get_the_rest(tmp_path, cache):
    study = lay_out_first(tmp_path)
    lay_out_mlflow(tmp_path)
    client = MlflowClient(uri_of(study))
    client.set_experiment_tag(
        client.get_experiment_by_name("first/replications").experiment_id, NOTE_TAG, "mine"
    )

    def notes():
        return [client.get_experiment_by_name(f"first{part}").tags[NOTE_TAG] for part in ("", REPLICATIONS)]

    pages = study_pages(client)["first"]
    ours, theirs = notes()
    assert ("memeplex sync" in ours, pages["replications"] in ours, theirs) == (True, True, "mine")
    mirror(study, cache)
    client.delete_experiment_tag(client.get_experiment_by_name("first").experiment_id, MAIN)
    study_pages(client)
    ours, theirs = notes()
    assert ("memeplex sync" in ours, "[Convergence]" in ours, theirs) == (False, True, "mine")


def test_a_solver_that_is_added_later_gets_a_colour_of_its_own(tmp_path, cache):
    (tmp_path / "study").mkdir()
    for solvers in (["de", "pso"], ["abc", "de", "pso"]):
        with Journal(tmp_path / "study", create=True) as journal:
            journal.begin_pass("study")
            for run in (a_run(0, solver) for solver in solvers):
                journal.add_result(run.key, a_result(0))
                journal.add_run(run)
            journal.list_pass()
            summaries = [Summary("bar", solver, "de", {}, {"runs": 1}, {}) for solver in solvers]
            journal.finish_pass(StudyRecord("study", 100, 1, 1, "", {}, (), ()), summaries)
        mirror(tmp_path / "study", cache)
    runs = mlflow_runs(uri_of(tmp_path / "study"), "study")
    assert len({run.data.tags["mlflow.runColor"] for run in runs}) == len(runs) == 3


@pytest.mark.parametrize("mirrored", [False, True])
def test_summaries_and_trials_say_whether_the_study_was_mirrored(tmp_path, cache, mirrored):
    study = lay_out_first(tmp_path)
    with Journal(study) as journal:
        journal.finish_pass(replace(journal.study(), mirrored=mirrored), list(journal.summaries().values()))
    mirror(study, cache)
    for name in ("first", "first/tuning"):
        tags = {run.data.tags.get("mirrored") for run in mlflow_runs(uri_of(study), name)}
        assert tags == {"true" if mirrored else None}


def contents(labels, overall=False, verdict="", curves=None):
    best = BestPoint("de", 1.0, True, (), (), {})
    problems = tuple(ProblemRecord(label, label, "", "", "", False, (), 1.0, True, best) for label in labels)
    curves = curves or {"gap": ((1, 1.0),), "best_cost": ((1, 2.0),)}
    summaries = [Summary(label, "de", "de", {}, {"rank": 1}, curves) for label in labels]
    if overall:
        summaries = [Summary("all problems", "de", "de", {}, {"ranked_first": 1}, curves)]
    study = StudyRecord("s", 1, 1, 1, "", {}, problems, (), verdict=verdict)
    return Contents(study, summaries, [], {"": "1", REPLICATIONS: "2"}, None)


def drawn(view):
    return [chart["metricKey"] for chart in view.state["compareRunCharts"] if not chart["deleted"]]


def test_each_of_thirty_problems_has_a_chart_and_a_view_that_any_server_can_store():
    labels = [f"a rather long name of a problem, number {n}".replace(",", "") for n in range(30)]
    tags = changes({}, contents(labels, verdict="<b>[x](y)</b> " * 900).guides()[""])
    assert drawn(opened(tags[MAIN])) == [f"median_gap.{label}" for label in labels]
    assert len(tags) == 1 + 30 + 1
    assert max(map(len, tags.values())) <= 5000
    assert not any(mark in tags[NOTE_TAG] for mark in ("<b>", "[x]"))


def test_a_suite_has_a_view_of_each_function_and_of_each_problem():
    curves = {f"median_error.bbob-f{n}-d5": ((1, 1.0),) for n in range(1, 25)}
    labels = [f"bbob-f{n}-d5-i{i}" for n in range(1, 25) for i in range(1, 16)]
    guides = contents(labels, overall=True, curves=curves).guides()
    main, *functions = guides[""].views.values()
    assert "metrics.`ranked_first`" not in main.state["selectedColumns"]
    assert drawn(main) == [key for view in functions for key in drawn(view)] == list(curves)
    assert [view.title for view in guides[REPLICATIONS].views.values()][1:] == [
        f"Problem: {p}" for p in labels
    ]


def test_views_follow_the_study_but_a_users_changes_stay():
    tags = changes({}, contents(["a", "b", "c"]).guides()[""])
    _, _, of_b, of_c, _ = tags
    tags[of_b] = tags[of_b].replace("Problem: b", "Mine")
    due = changes(tags, smaller := contents(["a", "d"]).guides()[""])
    assert (due[of_c], of_b in due, is_sealed(due[MAIN]), "[d]" in due[NOTE_TAG]) == (None, False, True, True)
    for note in ("", "My notes", tags[NOTE_TAG] + "\nMine", "Mine\n" + tags[NOTE_TAG]):
        assert NOTE_TAG not in changes(tags | {NOTE_TAG: note}, smaller)


@pytest.mark.parametrize(
    "label", ["it's", 'a "b"', "both ' and \"", "back\\slash", "50%_a and b", "Kühlung (1)"]
)
def test_a_problems_view_finds_its_runs_whatever_its_name(tmp_path, cache, label):
    study = record(tmp_path / "study", [])
    with Journal(study) as journal:
        about = contents([label, "other"])
        journal.finish_pass(about.study, about.summaries)
    mirror(study, cache)
    client = MlflowClient(uri_of(study))
    view = views.problem_view(label, about.summaries[:1])
    (run,) = client.search_runs(
        [client.get_experiment_by_name("study").experiment_id], view.state["searchFilter"]
    )
    assert run.data.tags["problem"] == label
    assert set(drawn(view)) <= set(run.data.metrics)


def test_a_conditional_parameter_hides_no_trial_from_the_first_chart():
    tried = [{"kind": "a", "score": 1}, {"kind": "b", "score": 2, "depth": 3}]
    history = [{"trial": n, "params": params, "score": n, "runs": 1} for n, params in enumerate(tried)]
    account = {"history": history, "winner": 0, "importance": {}}
    view = views.trials_view(Tuning.of(SolverRecord("s", "s", "1", {}, tuning=account)))
    assert [chart["selectedParams"] for chart in view.state["compareRunCharts"]] == [
        ["kind", "solver.score"],
        ["kind", "solver.score", "depth"],
    ]


def test_a_parameter_of_a_wide_log_scale_is_drawn_by_its_logarithm():
    wide = {"low": 1e-4, "high": 1.0, "log": True}
    space = {"rate": wide, "may_be_off": wide, "size": {"low": 10, "high": 150, "log": True}}
    space |= {"near_one": {"low": 0.01, "high": 0.9999, "log": True, "toward": 1.0}}
    tried = [dict(zip(space, values, strict=True)) for values in ((1e-3, 0, 10, 0.5), (1.0, 0.1, 99, 0.99))]
    history = [{"trial": n, "params": params, "score": n, "runs": 1} for n, params in enumerate(tried)]
    account = {"space": space, "history": history, "winner": 0}
    tuning = Tuning.of(SolverRecord("s", "s", "1", {}, tuning=account))
    (chart,) = views.trials_view(tuning).state["compareRunCharts"]
    assert chart["selectedParams"] == ["may_be_off", "size", "near_one"]
    assert chart["selectedMetrics"] == ["log10.rate", "score"]
    metrics = [{key: value for key, value, _ in entry.metrics} for entry in trial_entries(tuning, "", 0)]
    assert [own["log10.rate"] for own in metrics] == pytest.approx([-3, 0])
