"""Writing many runs in one transaction, straight into MLflow's tables.

MLflow has no public call for many runs, and its client takes ten times as long as a replication.
The tables are not public API, so this writer is used only where they look exactly as tested.
"""

import itertools
import math
import secrets
import time
from collections.abc import Sequence
from typing import Any

import sqlalchemy
from sqlalchemy import Connection, Engine

from memeplex_tracking.client_writer import Stored
from memeplex_tracking.entries import ID_TAG, Entry

_METRIC = ("run_uuid", "key", "value", "timestamp", "step", "is_nan")
_TABLES = {
    "runs": (
        *("run_uuid", "name", "status", "start_time", "end_time", "artifact_uri", "experiment_id"),
        *("source_type", "source_name", "entry_point_name", "user_id", "source_version", "lifecycle_stage"),
        "deleted_time",
    ),
    "params": ("run_uuid", "key", "value"),
    "tags": ("run_uuid", "key", "value"),
    "metrics": _METRIC,
    "latest_metrics": _METRIC,
}
_AS_THE_CLIENT_SETS_THEM = ("UNKNOWN", "", "", "unknown", "", "active", None)


def has_tested_schema(engine: Engine) -> bool:
    inspector = sqlalchemy.inspect(engine)
    return engine.dialect.name in ("sqlite", "postgresql") and all(
        {column["name"] for column in inspector.get_columns(table)} == set(columns)
        for table, columns in _TABLES.items()
    )


class BulkWriter:
    def __init__(self, engine: Engine, experiment_id: str, artifact_location: str) -> None:
        self._engine = engine
        self._experiment_id = int(experiment_id)
        self._artifact_location = artifact_location
        # Ascending ids keep each insert beside the last in every index; random ones are far slower.
        prefix = secrets.token_hex(12)
        self._run_ids = (f"{prefix}{count:08x}" for count in itertools.count())

    def stored(self) -> dict[str, Stored]:
        query = sqlalchemy.text(
            "SELECT tags.value, run_uuid, lifecycle_stage, status FROM runs JOIN tags USING (run_uuid) "
            "WHERE experiment_id = :experiment AND tags.key = :tag"
        )
        with self._engine.connect() as connection:
            rows = connection.execute(query, {"experiment": self._experiment_id, "tag": ID_TAG})
            return {
                id_: Stored(run, stage == "active", status != "RUNNING") for id_, run, stage, status in rows
            }

    def write(self, entries: Sequence[Entry]) -> list[str]:
        """Create the runs, all or none, and give their MLflow ids."""
        rows: dict[str, list[tuple[Any, ...]]] = {table: [] for table in _TABLES}
        for entry, run in zip(entries, self._run_ids, strict=False):
            artifacts = f"{self._artifact_location}/{run}/artifacts"
            own = (run, entry.name, entry.status, entry.started, entry.ended, artifacts, self._experiment_id)
            rows["runs"].append(own + _AS_THE_CLIENT_SETS_THEM)
            rows["params"] += [(run, *param) for param in entry.params.items()]
            rows["tags"] += [(run, *tag) for tag in (*entry.tags.items(), ("mlflow.runName", entry.name))]
            metrics = [
                (run, key, 0.0 if (is_nan := math.isnan(value)) else value, entry.ended, step, is_nan)
                for key, value, step in entry.metrics
            ]
            rows["metrics"] += metrics
            rows["latest_metrics"] += {metric[1]: metric for metric in metrics}.values()
        with self._engine.begin() as connection:
            for table, values in rows.items():
                if values:
                    _insert(connection, table, values)
        return [run[0] for run in rows["runs"]]

    def set_active(self, run_ids: Sequence[str], active: bool) -> None:
        stage, deleted = ("active", None) if active else ("deleted", int(time.time() * 1000))
        query = "UPDATE runs SET lifecycle_stage = :stage, deleted_time = :deleted WHERE run_uuid = :run"
        with self._engine.begin() as connection:
            for run in run_ids:
                connection.execute(sqlalchemy.text(query), {"stage": stage, "deleted": deleted, "run": run})

    def update_statistics(self) -> None:
        """Without this the query planner makes the dashboard crawl after a large write."""
        with self._engine.begin() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("PRAGMA analysis_limit = 1000")
            for table in _TABLES:
                connection.exec_driver_sql(f"ANALYZE {table}")


def _insert(connection: Connection, table: str, values: list[tuple[Any, ...]]) -> None:
    columns = _TABLES[table]
    if connection.dialect.name == "sqlite":
        names = ", ".join(f'"{column}"' for column in columns)
        connection.exec_driver_sql(
            f"INSERT INTO {table} ({names}) VALUES ({', '.join('?' * len(columns))})", values
        )
    else:
        statement = sqlalchemy.table(table, *map(sqlalchemy.column, columns)).insert()
        connection.execute(statement, [dict(zip(columns, row, strict=True)) for row in values])
