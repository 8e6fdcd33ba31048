"""A direct connection to MLflow's database.

Its tables are not public API, so there is one only where they look exactly as tested.
"""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

import sqlalchemy
from sqlalchemy import Connection, Engine

from memeplex_tracking.destination import Destination, sqlite_uri

_METRIC = ("run_uuid", "key", "value", "timestamp", "step", "is_nan")
RUN_TABLES = {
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
_TESTED_REVISIONS = ("f4a9b2c7d1e6",)  # MLflow 3.18
_OPTIONS: dict[str, dict[str, int]] = {"sqlite": {"timeout": 120}, "postgresql": {"connect_timeout": 10}}


def connect(destination: Destination, cache: Path) -> Connection | None:
    """Create MLflow's tables if there are none. None means that only the public client will do."""
    if not destination.uri.startswith(tuple(_OPTIONS)) or os.environ.get("MLFLOW_WORKSPACE"):
        return None
    url = sqlalchemy.make_url(destination.uri)
    if url.get_backend_name() == "sqlite" and "uri" not in url.query:
        _seed(Path(str(url.database)), cache, destination)
    options = _OPTIONS[url.get_backend_name()] if url.get_driver_name() != "pg8000" else {}
    engine = sqlalchemy.create_engine(url, connect_args=options, poolclass=sqlalchemy.NullPool)
    if not sqlalchemy.inspect(engine).has_table("latest_metrics") or _revision(engine) is None:
        _create_tables(destination.uri)
    if not _is_as_tested(engine):
        return None
    connection = engine.connect()
    if engine.dialect.name == "sqlite":
        with connection.begin():
            # A checkpoint then writes each of the indexes' busy pages once, and not once for each batch.
            for pragma in ("synchronous = NORMAL", "cache_size = -32000", "wal_autocheckpoint = 8000"):
                connection.exec_driver_sql(f"PRAGMA {pragma}")
    return connection


def update_statistics(connection: Connection) -> None:
    """Without this the query planner makes the dashboard crawl after a large write."""
    with connection.begin():
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("PRAGMA analysis_limit = 1000")
        for table in RUN_TABLES:
            connection.exec_driver_sql(f"ANALYZE {table}")


def _revision(engine: Engine) -> str | None:
    if not sqlalchemy.inspect(engine).has_table("alembic_version"):
        return None
    with engine.connect() as connection:
        return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def _is_as_tested(engine: Engine) -> bool:
    inspector = sqlalchemy.inspect(engine)
    return _revision(engine) in _TESTED_REVISIONS and all(
        {column["name"] for column in inspector.get_columns(table)} == set(columns)
        for table, columns in RUN_TABLES.items()
    )


def _create_tables(uri: str) -> None:
    from mlflow import MlflowClient

    MlflowClient(uri).search_experiments(max_results=1)


def _seed(path: Path, cache: Path, destination: Destination) -> None:
    """Put an empty database at a new path, whole or not at all."""
    if path.exists() and path.stat().st_size:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    for leftover in (f"{path}-wal", f"{path}-shm", f"{draft}-journal"):
        Path(leftover).unlink(missing_ok=True)
    shutil.copyfile(_template(cache), draft)
    with closing(sqlite3.connect(draft, isolation_level=None)) as database:
        database.execute("UPDATE experiments SET artifact_location = ?", (destination.artifacts,))
        database.execute("PRAGMA journal_mode = WAL")  # the dashboard can read while a study writes
    draft.replace(path)


def _template(cache: Path) -> Path:
    """An empty database that MLflow made. Its migrations take seconds, so they run once on a machine."""
    template = cache / f"mlflow-{version('mlflow')}.db"
    with suppress(sqlite3.Error), closing(sqlite3.connect(template)) as database:
        if database.execute("SELECT count(*) FROM experiments").fetchone() == (1,):
            return template
    with tempfile.TemporaryDirectory(dir=cache) as folder:
        _create_tables(sqlite_uri(Path(folder, "empty.db")))
        Path(folder, "empty.db").replace(template)
    return template
