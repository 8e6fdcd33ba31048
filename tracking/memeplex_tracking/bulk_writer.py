"""Writing many runs in one transaction, straight into MLflow's tables.

MLflow has no public call for many runs, its client takes ten times as long as a replication, and
importing it takes seconds. What is rare is still left to the client.
"""

import itertools
import secrets
import shutil
import time
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import sqlalchemy
from sqlalchemy import Connection, CursorResult

from memeplex_tracking.database import RUN_TABLES
from memeplex_tracking.destination import Destination
from memeplex_tracking.entries import ID_TAG, Entry
from memeplex_tracking.writer import EXPERIMENT_TAGS, Stored, Writer

_AS_THE_CLIENT_SETS_THEM = ("UNKNOWN", "", "", "unknown", "", "active", None)


class BulkWriter:
    batch = 500

    def __init__(self, connection: Connection, destination: Destination, name: str) -> None:
        self._connection, self._destination, self._name = connection, destination, name
        self._is_sqlite = connection.dialect.name == "sqlite"
        # Ascending ids keep each insert beside the last in every index; random ones are far slower.
        prefix = secrets.token_hex(12)
        self._run_ids = (f"{prefix}{count:08x}" for count in itertools.count())
        with connection.begin():
            self._experiment_id, self._artifacts, stage = self._find_experiment() or self._create_experiment()
            if destination.is_own and self._artifacts != destination.artifacts:
                self._follow_moved_folder()
        if stage != "active":
            _ = self._client  # which restores the experiment on opening it

    def stored(self) -> list[Stored]:
        with self._connection.begin():
            rows = self._execute(
                "SELECT tags.value, run_uuid, lifecycle_stage, status FROM runs JOIN tags USING (run_uuid) "
                "WHERE experiment_id = :experiment AND tags.key = :tag",
                experiment=self._experiment_id,
                tag=ID_TAG,
            )
            return [
                Stored(id_, run, stage == "active", status != "RUNNING") for id_, run, stage, status in rows
            ]

    def write(self, entries: Sequence[Entry]) -> list[str]:
        """All or none of them."""
        rows: dict[str, list[tuple[Any, ...]]] = {table: [] for table in RUN_TABLES}
        no, yes = (0, 1) if self._is_sqlite else (False, True)  # sqlite3 takes a slow path for a bool
        for entry, run in zip(entries, self._run_ids, strict=False):
            artifacts, ended = f"{self._artifacts}/{run}/artifacts", entry.ended
            own = (run, entry.name, entry.status, entry.started, ended, artifacts, self._experiment_id)
            rows["runs"].append(own + _AS_THE_CLIENT_SETS_THEM)
            rows["params"] += [(run, key, value) for key, value in entry.params.items()]
            rows["tags"] += [(run, *tag) for tag in (*entry.tags.items(), ("mlflow.runName", entry.name))]
            metrics = [
                (run, key, value, ended, step, no) if value == value else (run, key, 0.0, ended, step, yes)
                for key, value, step in entry.metrics
            ]
            rows["metrics"] += metrics
            rows["latest_metrics"] += {metric[1]: metric for metric in metrics}.values()
        with self._connection.begin():
            for table, values in rows.items():
                if values:
                    self._insert(table, values)
        return [run[0] for run in rows["runs"]]

    def complete(self, run_id: str, entry: Entry) -> None:
        self._client.complete(run_id, entry)

    def set_active(self, run_ids: Sequence[str], active: bool) -> None:
        stage, deleted = ("active", None) if active else ("deleted", int(time.time() * 1000))
        query = "UPDATE runs SET lifecycle_stage = :stage, deleted_time = :deleted WHERE run_uuid = :run"
        with self._connection.begin():
            for run in run_ids:
                self._execute(query, stage=stage, deleted=deleted, run=run)

    def attach(self, run_ids: Sequence[str], file: Path) -> None:
        for run in run_ids:
            with self._connection.begin():
                uri = self._execute(
                    "SELECT artifact_uri FROM runs WHERE run_uuid = :run", run=run
                ).scalar_one()
            if uri.startswith("file:"):
                _link(file, Path(url2pathname(urlsplit(uri).path)) / file.name)
            else:
                self._client.attach([run], file)

    @cached_property
    def _client(self) -> Writer:
        from memeplex_tracking.client_writer import ClientWriter

        return ClientWriter(self._destination, self._name)

    def _execute(self, query: str, **values: object) -> CursorResult[*tuple[Any, ...]]:
        return self._connection.execute(sqlalchemy.text(query), values)

    def _find_experiment(self) -> Any:
        return self._execute(
            "SELECT experiment_id, artifact_location, lifecycle_stage FROM experiments "
            "WHERE name = :name AND workspace = 'default'",
            name=self._name,
        ).first()

    def _create_experiment(self) -> Any:
        self._execute(
            "INSERT INTO experiments (name, artifact_location, lifecycle_stage, creation_time, "
            "last_update_time, workspace) VALUES (:name, :artifacts, 'active', :now, :now, 'default')",
            name=self._name,
            artifacts=self._destination.artifacts,
            now=int(time.time() * 1000),
        )
        experiment = self._find_experiment()
        for key, value in EXPERIMENT_TAGS.items():
            query = "INSERT INTO experiment_tags (key, value, experiment_id) VALUES (:key, :value, :id)"
            self._execute(query, key=key, value=value, id=experiment[0])
        return experiment

    def _follow_moved_folder(self) -> None:
        """MLflow keeps absolute paths, which go wrong when results are copied from a cluster's head."""
        self._artifacts = self._destination.artifacts
        for change in (
            "UPDATE experiments SET artifact_location = :artifacts",
            "UPDATE runs SET artifact_uri = :artifacts || '/' || run_uuid || '/artifacts'",
        ):
            self._execute(
                f"{change} WHERE experiment_id = :id", artifacts=self._artifacts, id=self._experiment_id
            )

    def _insert(self, table: str, values: list[tuple[Any, ...]]) -> None:
        columns = RUN_TABLES[table]
        if self._is_sqlite:
            query = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
            self._connection.exec_driver_sql(query, values)
        else:
            statement = sqlalchemy.table(table, *map(sqlalchemy.column, columns)).insert()
            self._connection.execute(statement, [dict(zip(columns, row, strict=True)) for row in values])


def _link(source: Path, target: Path) -> None:
    """A report takes megabytes, and every summary run shows the same one."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copyfile(source, target)
