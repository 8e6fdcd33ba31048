"""Writing runs through MLflow's public client: slow, but it works with any tracking store."""

from collections.abc import Sequence
from dataclasses import dataclass

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, ViewType

from memeplex_tracking.entries import ID_TAG, Entry


@dataclass(frozen=True, slots=True)
class Stored:
    """A run that MLflow already has."""

    run_id: str
    active: bool
    complete: bool


class ClientWriter:
    def __init__(self, client: MlflowClient, experiment_id: str) -> None:
        self._client = client
        self._experiment_id = experiment_id

    def stored(self) -> dict[str, Stored]:
        found, token = {}, None
        while True:
            page = self._client.search_runs(
                [self._experiment_id], run_view_type=ViewType.ALL, page_token=token
            )
            for run in page:
                if ID_TAG in run.data.tags:
                    active, complete = run.info.lifecycle_stage == "active", run.info.status != "RUNNING"
                    found[run.data.tags[ID_TAG]] = Stored(run.info.run_id, active, complete)
            if not (token := page.token):
                return found

    def write(self, entries: Sequence[Entry]) -> list[str]:
        """Create the runs, and give their MLflow ids."""
        run_ids = []
        for entry in entries:
            run = self._client.create_run(self._experiment_id, entry.started, dict(entry.tags), entry.name)
            self.complete(run.info.run_id, entry)
            run_ids.append(run.info.run_id)
        return run_ids

    def complete(self, run_id: str, entry: Entry) -> None:
        """Fill a created run. MLflow ignores repeated values, so this also mends a half-written one."""
        metrics = [Metric(key, value, entry.ended, step) for key, value, step in entry.metrics]
        self._client.log_batch(run_id, metrics, [Param(*param) for param in entry.params.items()])
        self._client.set_terminated(run_id, entry.status, entry.ended)

    def set_active(self, run_ids: Sequence[str], active: bool) -> None:
        for run_id in run_ids:
            (self._client.restore_run if active else self._client.delete_run)(run_id)
