"""Arguments and options that several commands share."""

import shlex
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from memeplex._errors import InputError

ProblemArgument = Annotated[
    str,
    typer.Argument(
        metavar="PROBLEM",
        help="A built-in name, a formula file, model.py:name, a hole table, or an Excellon or TSPLIB file.",
    ),
]
SetOption = Annotated[list[str] | None, typer.Option("--set", metavar="K=V", help="Replace a constant.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder of results.")]
TrackingOption = Annotated[
    str | None,
    typer.Option(
        "--tracking-uri",
        metavar="URI",
        help="An MLflow server or database. Default: MLFLOW_TRACKING_URI, else DIR/mlflow.db.",
    ),
]


def assignments(flag: str, given: list[str] | None) -> dict[str, object]:
    """Repeated K=V options, with values read as in a study file."""
    from memeplex._files.documents import parse_scalar

    values: dict[str, object] = {}
    for assignment in given or ():
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} {assignment!r}: write it as NAME=VALUE.")
        if name in values:
            raise InputError(f"{flag} gives {name} twice. Keep one.")
        values[name] = parse_scalar(value)
    return values


def own_command() -> str:
    """How to start memeplex from the user's shell, where its environment may not be activated."""
    started = Path(sys.argv[0])
    if started.stem != "memeplex":
        return f"{shlex.quote(sys.executable)} -m memeplex"
    return "memeplex" if shutil.which("memeplex") == str(started.absolute()) else shlex.quote(str(started))
