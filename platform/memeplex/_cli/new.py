"""`memeplex new`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from memeplex._cli.display import print_json, say
from memeplex._cli.options import JsonOption, own_command
from memeplex._verbs.new import new


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write it.")] = Path("study.yaml"),
    as_json: JsonOption = False,
) -> None:
    """Write a commented starter study."""
    written = new(path)
    if as_json:
        print_json({"path": written})
    else:
        say(f"Wrote {written}. Run it with: {own_command()} run {shlex.quote(str(written))}")
