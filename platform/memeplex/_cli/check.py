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
    bias: Annotated[
        bool | None,
        typer.Option("--bias/--no-bias", help="Test for bias. Default: unless that would take minutes."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Check that a solver keeps to its budget, bounds and seed (exit 1 if not), and test it for bias."""
    from memeplex._verbs.check import check

    checks = check(solver, problem=problem, bias=bias)
    if as_json:
        print_json(checks)
    for each in () if as_json else checks:
        mark = {True: "BIASED", False: "no bias", None: "note" if each.detail else "ok"}[each.biased]
        say(f"{mark if each.passed else 'FAILED':8}{each.name}{each.detail and ': '}{each.detail}")
    if not all(each.passed for each in checks):
        raise typer.Exit(1)
