import random
import shutil
import time

import pytest
from mlflow import MlflowClient

import memeplex
from execution.observing import mlflow_runs, query, wait_until
from memeplex_tracking.destination import Destination
from memeplex_tracking.entries import replication_entry
from memeplex_tracking.follower import Follower
from memeplex_tracking.journal_file import exclusive
from tracking.samples import a_result, a_run, mirror, record


@pytest.fixture
def study(tmp_path):
    return tmp_path / "out" / "study"


def uri_of(study):
    return Destination.of(study.parent).uri


def seeds(study, view="ACTIVE_ONLY", uri=None):
    return sorted(
        int(run.data.params["seed"]) for run in mlflow_runs(uri or uri_of(study), "study/replications", view)
    )


def test_repeating_adds_nothing_and_growing_adds_what_is_new(study, cache):
    assert mirror(record(study, range(5)), cache) == 5 + 1
    assert mirror(study, cache) == 0
    assert mirror(record(study, range(7)), cache) == 2 + 1
    assert seeds(study, "ALL") == list(range(7))
    assert [run.data.metrics["runs"] for run in mlflow_runs(uri_of(study), "study")] == [7]


def test_runs_leave_with_a_smaller_study_and_return_with_the_larger(study, cache):
    mirror(record(study, range(5)), cache)
    mirror(record(study, range(2)), cache)
    assert seeds(study) == [0, 1]
    mirror(record(study, range(5)), cache)
    assert seeds(study) == seeds(study, "ALL") == list(range(5))


def test_a_success_takes_the_place_of_a_failure(study, cache):
    mirror(record(study, [0], failing=[0]), cache)
    assert [run.info.status for run in mlflow_runs(uri_of(study), "study/replications")] == ["FAILED"]
    mirror(record(study, [0]), cache)
    assert [run.data.metrics["cost"] for run in mlflow_runs(uri_of(study), "study/replications")] == [2.0]


def test_a_study_begun_afresh_leaves_none_of_its_old_runs(study, cache):
    mirror(record(study, [0, 1]), cache)
    shutil.rmtree(study)
    mirror(record(study, [1, 2]), cache)
    assert seeds(study) == [1, 2]


def test_in_a_shared_store_other_peoples_runs_stay(tmp_path, cache):
    uri = f"sqlite:///{tmp_path}/shared/runs.db"
    mirror(record(tmp_path / "ann/study", [0, 1]), cache, uri)
    mirror(record(tmp_path / "bob/study", [1, 2]), cache, uri)
    assert seeds(None, uri=uri) == [0, 1, 2]


def test_half_written_runs_are_completed_and_twins_deleted(study, cache):
    mirror(record(study, [0]), cache)
    client = MlflowClient(uri_of(study))
    experiment = client.get_experiment_by_name("study/replications").experiment_id
    for number in (0, 1):
        entry = replication_entry(a_run(number), a_result(number))
        client.create_run(experiment, entry.started, dict(entry.tags), entry.name)
    client.create_run(experiment, tags={"mine": "yes"})
    mirror(record(study, [0, 1]), cache)
    runs = mlflow_runs(uri_of(study), "study/replications")
    assert sorted(run.data.metrics.get("cost", 0) for run in runs) == [0, 2, 3]


def test_a_deleted_experiment_comes_back(study, cache):
    mirror(record(study, [0, 1]), cache)
    client = MlflowClient(uri_of(study))
    client.delete_experiment(client.get_experiment_by_name("study/replications").experiment_id)
    mirror(study, cache)
    assert client.get_experiment_by_name("study/replications").lifecycle_stage == "active"
    assert seeds(study) == [0, 1]


def test_the_report_is_found_after_the_folder_has_moved(study, tmp_path, cache):
    (record(study, [0]) / "report.html").write_text("<p>first</p>")
    mirror(study, cache)
    moved = study.parent.rename(tmp_path / "Größe 100%") / "study"
    mirror(moved, cache)
    (run,) = mlflow_runs(uri_of(moved), "study")
    assert [file.path for file in MlflowClient(uri_of(moved)).list_artifacts(run.info.run_id)] == [
        "report.html"
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["Größe 100%"]


@pytest.mark.slow
def test_a_writer_killed_in_the_middle_leaves_whole_runs_and_no_twins(study, cache):
    record(study, range(6000))
    database, chance, counts = study.parent / "mlflow.db", random.Random(1), [0]
    for _ in range(3):
        with Follower(study, Destination.of(study.parent), cache) as follower:
            wait_until(lambda: follower.added or counts[-1] == 6000)
            time.sleep(chance.uniform(0, 0.1))
        ((runs, costs),) = query(
            database, "SELECT (SELECT count(*) FROM runs), count(*) FROM metrics WHERE key = 'cost'"
        )
        assert runs == costs
        counts.append(runs)
    assert memeplex.sync(study.parent) == {"study": 6001 - counts[-1]}
    assert query(database, "SELECT count(*), count(DISTINCT value) FROM params WHERE key = 'seed'") == [
        (6000, 6000)
    ]


def test_sync_takes_every_study_of_a_folder_by_its_real_name(study, cli):
    record(study, [0])
    record(study.with_name("a_b-1234"), [0, 1], name="a/b")
    assert cli("sync", study.parent, "--json").stdout == '{"added": {"a/b": 3, "study": 2}}\n'


def test_sync_refuses_a_running_study_and_a_folder_without_one(study):
    with pytest.raises(memeplex.InputError, match="no such folder"):
        memeplex.sync(study)
    with exclusive(record(study, [0])), pytest.raises(memeplex.InputError, match="already running"):
        memeplex.sync(study)


def test_a_damaged_database_is_reported_and_left_alone(study):
    (record(study, [0]).parent / "mlflow.db").write_text("my notes\n" * 100)
    with pytest.raises(memeplex.InputError, match=r"mlflow\.db: file is not a database"):
        memeplex.sync(study)
    assert (study.parent / "mlflow.db").read_text() == "my notes\n" * 100
