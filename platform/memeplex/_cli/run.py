"""`memeplex run`."""

import gc
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from memeplex._cli.display import say
from memeplex._cli.options import JsonOption, OutOption, TrackingOption, own_command
from memeplex._cli.ranking import print_result


def command(
    study: Annotated[
        Path,
        typer.Argument(
            metavar="STUDY", help="A study file (`memeplex new` writes one) or an irace scenario."
        ),
    ],
    out: OutOption = Path("results"),
    workers: Annotated[
        int | None, typer.Option(help="How many runs to make at once. Default: one for each core.")
    ] = None,
    address: Annotated[
        str | None, typer.Option(metavar="RAY", help="Join a cluster: HOST:6379 or auto.")
    ] = None,
    tracking_uri: TrackingOption = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Reuse no stored result. The old ones stay in the journal.")
    ] = False,
    ablation: Annotated[
        bool, typer.Option("--ablation", help="Trace each tuning's gain to the parameters that changed.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Tune, compare and record a study's solvers. Run it again to resume."""
    gc.set_threshold(100_000)  # collecting is a sixth of the time that the libraries take to import
    from memeplex._verbs.run import run
    from memeplex_tracking.destination import Destination

    try:
        result = run(
            study,
            out=out,
            workers=workers,
            address=address,
            tracking_uri=tracking_uri,
            progress=True,
            fresh=fresh,
            ablation=ablation,
        )
    except KeyboardInterrupt:
        print("Interrupted. The same command resumes the study.", file=sys.stderr)
        raise typer.Exit(130) from None
    gc.freeze()  # nor need the interpreter's shutdown look through them
    print_result(result, as_json)
    if not as_json:
        out = result.folder.parent
        destination = Destination.of(out, tracking_uri)
        flag = "" if destination.is_own else f" --tracking-uri {shlex.quote(destination.shown)}"
        command = f"{own_command()} ui --out {shlex.quote(str(out))}{flag}"
        say(f"Dashboard: {destination.shown if destination.is_server else command}")
