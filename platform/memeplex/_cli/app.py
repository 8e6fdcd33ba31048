"""The `memeplex` command."""

import sys
import warnings
from importlib import import_module
from importlib.util import find_spec

import typer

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
    try:
        app(prog_name="memeplex")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
