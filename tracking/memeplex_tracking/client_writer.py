"""Writing runs through MLflow's public client: slow, but it works with any tracking store."""

from collections.abc import Sequence
from pathlib import Path

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, ViewType

from memeplex_tracking.destination import Destination
from memeplex_tracking.entries import ID_TAG, Entry
from memeplex_tracking.writer import EXPERIMENT_TAGS, Stored


class ClientWriter:
    batch = 1  # nothing is gained by more, and progress shows sooner

    def __init__(self, destination: Destination, name: str) -> None:
        self._client = MlflowClient(destination.uri)
        experiment = self._client.get_experiment_by_name(name)
        if experiment is None:
            self._experiment_id = self._client.create_experiment(name, destination.artifacts, EXPERIMENT_TAGS)
        else:
            self._experiment_id = experiment.experiment_id
            if experiment.lifecycle_stage != "active":
                self._client.restore_experiment(self._experiment_id)

    def stored(self) -> list[Stored]:
        found, token = [], None
        while True:
            page = self._client.search_runs(
                [self._experiment_id], run_view_type=ViewType.ALL, page_token=token
            )
            for run in page:
                if ID_TAG in run.data.tags:
                    active, complete = run.info.lifecycle_stage == "active", run.info.status != "RUNNING"
                    found.append(Stored(run.data.tags[ID_TAG], run.info.run_id, active, complete))
            if not (token := page.token):
                return found

    def write(self, entries: Sequence[Entry]) -> list[str]:
        run_ids = []
        for entry in entries:
            run = self._client.create_run(self._experiment_id, entry.started, dict(entry.tags), entry.name)
            self._fill(run.info.run_id, entry, entry.ended)
            run_ids.append(run.info.run_id)
        return run_ids

    def complete(self, run_id: str, entry: Entry) -> None:
        # With the time stamps of the first try, MLflow ignores the values that it already has.
        started = self._client.get_run(run_id).info.start_time
        self._fill(run_id, entry, started + entry.ended - entry.started)

    def set_active(self, run_ids: Sequence[str], active: bool) -> None:
        for run_id in run_ids:
            (self._client.restore_run if active else self._client.delete_run)(run_id)

    def attach(self, run_ids: Sequence[str], file: Path) -> None:
        for run_id in run_ids:
            self._client.log_artifact(run_id, str(file))

    def _fill(self, run_id: str, entry: Entry, ended: int) -> None:
        metrics = [Metric(key, value, ended, step) for key, value, step in entry.metrics]
        params = [Param(*param) for param in entry.params.items()]
        self._client.log_batch(run_id, metrics, params, synchronous=True)
        self._client.set_terminated(run_id, entry.status, ended)
