"""`memeplex audit`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from memeplex._cli.display import figure, percent, print_json, print_table, say
from memeplex._cli.options import JsonOption, ProblemArgument, SetOption, assignments
from memeplex._errors import InputError

if TYPE_CHECKING:
    from memeplex._proof.audit.verdict import Verdict


def command(
    problem: ProblemArgument,
    points: Annotated[
        Path,
        typer.Argument(help="A table with a column for each variable, and perhaps label and claimed_cost."),
    ],
    constants: SetOption = None,
    tolerance: Annotated[
        str,
        typer.Option(metavar="SHARE", help="How far a rounded point may overstep a limit: 0.001 or 0.1%."),
    ] = "0.001",
    as_json: JsonOption = False,
) -> None:
    """Recompute claimed results, and check their constraints."""
    from memeplex._verbs.audit import audit

    try:
        share = float(tolerance.removesuffix("%")) / (100 if tolerance.endswith("%") else 1)
    except ValueError:
        raise InputError(f"--tolerance {tolerance!r} is not a number. Write it as 0.001 or 0.1%.") from None
    verdicts = audit(problem, points, set=assignments("--set", constants), tolerance=share)
    (print_json if as_json else _print_verdicts)(verdicts)


def _print_verdicts(verdicts: Sequence["Verdict"]) -> None:
    rows = [
        (v.label, v.claimed_cost, figure(v.cost, 6), _match(v), _yes_or_no(v.below_bound), _breaches(v))
        for v in verdicts
    ]
    print_table(
        ("label", "claimed", "recomputed", "claim matches", "beats bound", "broken"),
        rows,
        ["claimed", "recomputed"],
    )
    say()
    checked = [verdict for verdict in verdicts if verdict.feasible is not None]
    say(f"Feasible: {sum(bool(verdict.feasible) for verdict in checked)} of {len(checked)} points.", "bold")
    if verdicts[0].bound is not None:
        say(f"Proven bound: {figure(verdicts[0].bound)}. No feasible point is better.")
    elif any(verdict.claimed_cost is not None for verdict in verdicts):
        say("No bound is known to hold the claims against. `memeplex bound` may find one.")
    say(
        f"Tolerance: {percent(verdicts[0].tolerance)} of each limit and cost, as printed points are rounded. "
        "Change it with --tolerance."
    )


def _yes_or_no(answer: bool | None) -> str:
    return "-" if answer is None else "yes" if answer else "no"


def _match(verdict: "Verdict") -> str:
    forms = ", ".join(verdict.matches_under)
    if not forms:
        return _yes_or_no(verdict.claim_matches)
    return f"yes: {forms}" if verdict.claim_matches else f"only with {forms}"


def _breaches(verdict: "Verdict") -> str:
    if verdict.feasible is None:
        return "(the point is not given)"
    return ", ".join(_breach(verdict, name) for name in verdict.violations) or "none"


def _breach(verdict: "Verdict", name: str) -> str:
    if not math.isfinite(miss := verdict.violations[name]):
        return name
    return f"{name} by {figure(miss, 3)}" if name in verdict.absolute else f"{name} {percent(miss)}"
