"""Looking at a study from outside: its processes, its files and its MLflow runs."""

import csv
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing, suppress

import psutil
import pytest


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)


def rows_of(folder):
    """runs.csv, without the one column that may differ between equal studies."""
    with (folder / "runs.csv").open(newline="") as file:
        return [{key: row[key] for key in row if key != "seconds"} for row in csv.DictReader(file)]


def query(database, text):
    """No rows while the file or its tables are still to come."""
    with (
        suppress(sqlite3.OperationalError),
        closing(sqlite3.connect(f"file:{database}?mode=ro", uri=True)) as db,
    ):
        return db.execute(text).fetchall()
    return []


def count_by(journal, column):
    return dict(query(journal, f"SELECT {column}, count(*) FROM results GROUP BY 1"))


def results_in(folder):
    return sum(count_by(folder / "journal.db", "pass").values())


def mlflow_runs(uri, experiment, view="ACTIVE_ONLY"):
    from mlflow import MlflowClient
    from mlflow.entities import ViewType

    client = MlflowClient(uri)
    identity = client.get_experiment_by_name(experiment).experiment_id
    return client.search_runs([identity], run_view_type=getattr(ViewType, view), max_results=50_000)


def assert_mlflow_matches(folder, uri=None, view="ALL"):
    """MLflow's public client finds one whole run for each row of runs.csv, and no other."""
    runs = mlflow_runs(uri or f"sqlite:///{folder.parent}/mlflow.db", f"{folder.name}/replications", view)

    def place(fields):
        return tuple(fields.get(name, "") for name in ("phase", "problem", "solver", "trial", "seed"))

    rows = rows_of(folder)
    assert Counter(place(run.data.tags | run.data.params) for run in runs) == Counter(map(place, rows))
    by_place = {place(row): row for row in rows}
    for run in runs:
        row = by_place[place(run.data.tags | run.data.params)]
        assert run.info.status == ("FAILED" if row["error"] else "FINISHED")
        if not row["error"]:
            for name in ("cost", "violation", "evaluations"):
                assert run.data.metrics[name] == pytest.approx(float(row[name]), rel=1e-15)
    return runs


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Running:
    """The command in the background, with every process that it was seen to start."""

    def __init__(self, log, *arguments, prefix=(), **options):
        self._log = log
        command = [*map(str, prefix), sys.executable, "-m", "memeplex", *map(str, arguments)]
        with log.open("w") as file:
            self.process = psutil.Popen(
                command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, start_new_session=True, **options
            )
        self.family = set()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in (self.process, *self.family):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()

    @property
    def output(self):
        return self._log.read_text()

    def look(self):
        with suppress(psutil.NoSuchProcess):
            self.family.update(self.process.children(recursive=True))

    def until(self, condition):
        def holds():
            assert self.process.poll() is None, self.output
            return condition()

        wait_until(holds)
        self.look()

    def end(self):
        """Its exit status, once nothing of it is left."""
        status = self.process.wait(600)
        wait_until(lambda: not any(map(is_alive, self.family)), 60)
        return status
