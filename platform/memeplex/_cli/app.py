"""The `memeplex` command."""

import io
import sys
import warnings
from importlib import import_module
from importlib.util import find_spec

import typer

from memeplex._cli.display import reserve_output_for_json
from memeplex._errors import InputError

app = typer.Typer(
    help="Tune and benchmark metaheuristics at equal budgets, with checked constraints and proven optima.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _name in (
    "run",
    "solve",
    "bound",
    "audit",
    "check",
    "drill",
    "taguchi",
    "report",
    "export",
    "sync",
    "ui",
    "list",
    "new",
):
    if find_spec(f"memeplex._cli.{_name}"):
        _command = import_module(f"memeplex._cli.{_name}").command
        if isinstance(_command, typer.Typer):
            app.add_typer(_command, name=_name)
        else:
            app.command(_name)(_command)


def main() -> None:
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a label must not fail on an ASCII terminal
    if "--json" in sys.argv and "--help" not in sys.argv:
        reserve_output_for_json()
    try:
        app(prog_name="memeplex")
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
