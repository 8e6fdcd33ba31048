"""Where MLflow runs go, and how MLflow is kept off the network."""

import os
from dataclasses import dataclass, field
from pathlib import Path

DATABASE_NAME = "mlflow.db"

_QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
}


def quiet_mlflow() -> None:
    """Switch off MLflow's telemetry and downloads, unless the user has chosen. Call before importing it."""
    for name, value in _QUIET.items():
        os.environ.setdefault(name, value)


@dataclass(frozen=True)
class Destination:
    uri: str = field(repr=False)  # may hold a password
    out: Path  # the folder of results, which holds the artifacts of a database

    @classmethod
    def of(cls, out: Path, uri: str | None = None) -> "Destination":
        out = out.resolve()
        return cls(uri or os.environ.get("MLFLOW_TRACKING_URI") or f"sqlite:///{out / DATABASE_NAME}", out)

    @property
    def is_server(self) -> bool:
        return self.uri.startswith(("http://", "https://"))

    @property
    def artifacts(self) -> str | None:
        return None if self.is_server else (self.out / "artifacts").as_uri()
