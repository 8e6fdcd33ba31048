"""`memeplex sync`."""

from pathlib import Path
from typing import Annotated

import typer

from memeplex._cli.display import print_json, say
from memeplex._cli.options import JsonOption, TrackingOption


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder of results, or one study's folder in it.")
    ] = Path("results"),
    tracking_uri: TrackingOption = None,
    as_json: JsonOption = False,
) -> None:
    """Give MLflow the runs that it lacks, from the journal."""
    from memeplex._verbs.sync import sync

    added = sync(folder, tracking_uri=tracking_uri)
    if as_json:
        print_json({"added": added})
        return
    for study, count in added.items():
        say(f"{study}: MLflow is up to date; runs added: {count}.")
