"""`memeplex run`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from memeplex._cli.display import say
from memeplex._cli.options import JsonOption, OutOption, TrackingOption, own_command
from memeplex._cli.ranking import print_result


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file; `memeplex new` writes one.")],
    out: OutOption = Path("results"),
    workers: Annotated[int | None, typer.Option(help="Ray actors. Default: one for each core.")] = None,
    address: Annotated[str | None, typer.Option(metavar="RAY", help="Join this Ray cluster.")] = None,
    tracking_uri: TrackingOption = None,
    as_json: JsonOption = False,
) -> None:
    """Tune, compare and record a study's solvers. Run it again to resume."""
    from memeplex._verbs.run import run

    result = run(study, out=out, workers=workers, address=address, tracking_uri=tracking_uri, progress=True)
    print_result(result, as_json)
    if not as_json:
        say(f"Dashboard: {own_command()} ui --out {shlex.quote(str(out))}")
