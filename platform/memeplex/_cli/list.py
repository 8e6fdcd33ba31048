"""`memeplex list`."""

from typing import TYPE_CHECKING, Annotated

import typer

from memeplex._cli.display import figure, print_json, print_table, say
from memeplex._cli.options import JsonOption
from memeplex._errors import InputError, unknown

if TYPE_CHECKING:
    from pandas import DataFrame


def command(
    name: Annotated[
        str | None, typer.Argument(help="A problem for its constants, or a solver for its parameters.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the built-in problems, solvers and parameters."""
    from memeplex._verbs.catalogue import catalogue

    found = catalogue()
    names = [*found.problems.name, *found.solvers.name]
    if name is not None:
        if name not in names:
            raise InputError(unknown("problem or solver", name, names))
        is_solver = name in set(found.solvers.name)
        frame, owner = (found.parameters, "solver") if is_solver else (found.constants, "problem")
        (print_json if as_json else _print_frame)(frame[frame[owner] == name].drop(columns=owner))
    elif as_json:
        print_json(found)
    else:
        pairs = found.parameters.name + "=" + found.parameters.default.map(figure)
        defaults = pairs.groupby(found.parameters.solver).agg(" ".join)
        _print_frame(found.problems.rename(columns={"name": "problem"}))
        say()
        _print_frame(
            found.solvers.assign(parameters=found.solvers.name.map(defaults)).rename(
                columns={"name": "solver"}
            )
        )
        say("\n`memeplex list NAME` shows a problem's constants or a solver's parameters.")


def _print_frame(frame: "DataFrame") -> None:
    print_table(
        list(frame.columns), ([_cell(value) for value in row] for row in frame.itertuples(index=False))
    )


def _cell(value: object) -> object:
    if isinstance(value, list | tuple):
        return (" to " if isinstance(value, tuple) else ", ").join(map(figure, value))
    return value
