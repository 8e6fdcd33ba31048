"""`memeplex check`."""

from typing import Annotated

import typer

from memeplex._cli.display import print_json, say
from memeplex._cli.options import JsonOption


def command(
    solver: Annotated[str, typer.Argument(metavar="SOLVER", help="A name, file.py:name, or a YAML file.")],
    problem: Annotated[
        str | None, typer.Option("--problem", metavar="PROBLEM", help="Try it on this one alone.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Put a solver through the conformance suite. Exits with 1 if it fails."""
    from memeplex._verbs.check import check

    checks = check(solver, problem=problem)
    if as_json:
        print_json(checks)
    for each in () if as_json else checks:
        say(f"ok      {each.name}" if each.passed else f"FAILED  {each.name}: {each.detail}")
    if not all(each.passed for each in checks):
        raise typer.Exit(1)
