"""Making MLflow hold what a journal holds: each run exactly once, however often this is repeated."""

import time
from collections.abc import Callable, Mapping
from functools import partial

import sqlalchemy
from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Experiment

from memeplex_tracking.bulk_writer import BulkWriter, has_tested_schema
from memeplex_tracking.client_writer import ClientWriter, Stored
from memeplex_tracking.destination import Destination
from memeplex_tracking.entries import Entry, replication_entry, summary_entry
from memeplex_tracking.journal import Journal

REPORT_NAME = "report.html"

_BATCH = 500


class Mirror:
    def __init__(self, journal: Journal, study: str, destination: Destination) -> None:
        self._journal = journal
        self._position = 0
        # Two studies may share the database, and MLflow's creation of it is not safe in parallel.
        with FileLock(destination.out / ".mlflow.lock"):
            self._client = MlflowClient(destination.uri)
            engine = _engine(destination)
            self._summaries = _Experiment(self._client, engine, study, destination)
            self._replications = _Experiment(self._client, engine, f"{study}/replications", destination)

    def advance(self) -> bool:
        """Send the next batch of runs. False if there was none."""
        batch = self._journal.current_ids(self._position, _BATCH)
        self._replications.hold({identity: partial(self._entry, position) for position, identity in batch})
        if batch:
            self._position = batch[-1][0]
        return bool(batch)

    def finish(self) -> None:
        """Send all that is missing, and move runs that the study no longer has to MLflow's deleted runs."""
        self._position = 0  # a replayed study brings back runs from before the position
        while self.advance():
            pass
        summaries, now = self._journal.summaries(), int(time.time() * 1000)
        self._summaries.hold(
            {
                # The dashboard lists the newest first, so the first summary gets the latest time.
                identity: partial(summary_entry, identity, summary, now - place)
                for place, (identity, summary) in enumerate(summaries.items())
            }
        )
        outdated = self._journal.outdated_ids()
        self._summaries.retire(outdated)
        self._replications.retire(outdated)
        if (report := self._journal.folder / REPORT_NAME).exists():
            for identity in summaries:
                self._client.log_artifact(self._summaries.stored[identity].run_id, str(report))
        if isinstance(self._replications.writer, BulkWriter):
            self._replications.writer.update_statistics()

    def _entry(self, position: int) -> Entry:
        return replication_entry(*self._journal.run_at(position))


class _Experiment:
    def __init__(
        self, client: MlflowClient, engine: sqlalchemy.Engine | None, name: str, destination: Destination
    ) -> None:
        experiment = _find_or_create(client, name, destination)
        self._public = ClientWriter(client, experiment.experiment_id)
        self.writer: BulkWriter | ClientWriter = self._public
        if engine is not None:
            self.writer = BulkWriter(engine, experiment.experiment_id, experiment.artifact_location)
        self.stored = self.writer.stored()

    def hold(self, entries: Mapping[str, Callable[[], Entry]]) -> None:
        present = {identity: self.stored[identity] for identity in entries if identity in self.stored}
        self.writer.set_active([run.run_id for run in present.values() if not run.active], True)
        for identity, run in present.items():
            if not run.complete:
                self._public.complete(run.run_id, entries[identity]())
            self.stored[identity] = Stored(run.run_id, active=True, complete=True)
        missing = [entry() for identity, entry in entries.items() if identity not in present]
        for entry, run_id in zip(missing, self.writer.write(missing), strict=True):
            self.stored[entry.id] = Stored(run_id, active=True, complete=True)

    def retire(self, identities: set[str]) -> None:
        runs = [self.stored[identity] for identity in identities & self.stored.keys()]
        self.writer.set_active([run.run_id for run in runs if run.active], False)


def _find_or_create(client: MlflowClient, name: str, destination: Destination) -> Experiment:
    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        # The tag makes the dashboard open its run table and not its page for language models.
        tags = {"mlflow.experimentKind": "custom_model_development"}
        return client.get_experiment(client.create_experiment(name, destination.artifacts, tags))
    if experiment.lifecycle_stage != "active":
        client.restore_experiment(experiment.experiment_id)
    return experiment


def _engine(destination: Destination) -> sqlalchemy.Engine | None:
    """A direct connection, where the bulk writer can use one."""
    if not destination.uri.startswith(("sqlite", "postgresql")):
        return None
    is_sqlite = destination.uri.startswith("sqlite")
    engine = sqlalchemy.create_engine(destination.uri, connect_args={"timeout": 120} if is_sqlite else {})
    if is_sqlite:
        with engine.connect() as connection:
            for pragma in ("journal_mode = WAL", "synchronous = NORMAL", "cache_size = -32000"):
                connection.exec_driver_sql(f"PRAGMA {pragma}")
    return engine if has_tested_schema(engine) else None
