"""What the mirror asks of a way to write one MLflow experiment."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from memeplex_tracking.entries import Entry

# Makes the dashboard open an experiment's run table and not its page for language models.
EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}


@dataclass(frozen=True, slots=True)
class Stored:
    """A run that MLflow already has."""

    id: str  # ours
    run_id: str  # MLflow's
    active: bool = True
    complete: bool = True


class Writer(Protocol):
    batch: int  # runs to write at a time

    def stored(self) -> list[Stored]: ...

    def write(self, entries: Sequence[Entry]) -> list[str]:
        """Create the runs, and give their MLflow ids."""

    def complete(self, run_id: str, entry: Entry) -> None:
        """Mend a half-written run."""

    def set_active(self, run_ids: Sequence[str], active: bool) -> None: ...

    def attach(self, run_ids: Sequence[str], file: Path) -> None: ...
