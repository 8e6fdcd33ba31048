"""The MLflow dashboard."""

from pathlib import Path

from memeplex._errors import InputError
from memeplex_tracking.dashboard import Dashboard, DashboardError
from memeplex_tracking.destination import DATABASE_NAME, Destination


def ui(
    out: str | Path = "results", *, host: str = "127.0.0.1", port: int = 5000, tracking_uri: str | None = None
) -> Dashboard:
    """Start the dashboard on a folder of results. Its `links` lead to each study's comparison."""
    if tracking_uri is None and not (Path(out) / DATABASE_NAME).is_file():
        raise InputError(f"{out}: there is no {DATABASE_NAME} here. Run a study first, or give its --out.")
    try:
        return Dashboard(Destination.of(Path(out), tracking_uri), host, port)
    except DashboardError as error:
        raise InputError(str(error)) from None
