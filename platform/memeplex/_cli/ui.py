"""`memeplex ui`."""

from pathlib import Path
from typing import Annotated

import typer

from memeplex._cli.display import say
from memeplex._cli.options import OutOption, TrackingOption


def command(
    out: OutOption = Path("results"),
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(help="0 takes any free port.")] = 5000,
    tracking_uri: TrackingOption = None,
) -> None:
    """Start the MLflow dashboard, and print a link to each study's comparison."""
    from memeplex._verbs.ui import ui

    with ui(out, host=host, port=port, tracking_uri=tracking_uri) as dashboard:
        for study, link in dashboard.links.items():
            say(f"{study}: {link}")
        say("Ctrl-C stops the dashboard.")
        dashboard.wait()
