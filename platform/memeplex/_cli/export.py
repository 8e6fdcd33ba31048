"""`memeplex export`."""

from pathlib import Path
from typing import Annotated

import typer

from memeplex._cli.display import print_json, say
from memeplex._cli.options import JsonOption


def command(
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="A study's folder of results, or a folder that holds several."),
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Default: `export` in the study's folder."),
    ] = None,
    only: Annotated[
        str | None, typer.Option("--format", metavar="ioh|parquet", help="Default: both.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a study's runs as IOHprofiler data and as Parquet."""
    from memeplex._verbs.export import export

    written = export(folder, out=out, format=only)
    if as_json:
        print_json({"folders": written})
        return
    for path in written:
        say(f"Wrote {path}")
