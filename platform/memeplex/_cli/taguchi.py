"""`memeplex taguchi design`, `analyze` and `fit`."""

import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from memeplex._cli.display import print_json, print_table, say
from memeplex._cli.options import JsonOption, own_command
from memeplex._cli.taguchi_results import print_analysis, print_fit
from memeplex._errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

command = typer.Typer(help="Design an experiment, analyse it, and fit equations to it.", no_args_is_help=True)

InteractionOption = Annotated[
    list[str] | None, typer.Option("--interaction", metavar="A:B", help="An interaction of two factors.")
]
TableArgument = Annotated[Path, typer.Argument(metavar="TABLE", help="A filled run sheet: CSV, TSV or xlsx.")]
SheetOption = Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet to read.")]
GoalOption = Annotated[
    str | None,
    typer.Option(metavar="smaller|larger|nominal", help="For a response without a goal of its own."),
]
TargetOption = Annotated[float | None, typer.Option(help="The value that a nominal response should have.")]
ResponsesOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="A:GOAL,B:GOAL",
        help="As Ra:smaller,MRR:larger. Without goals, replicates of one response. Default: y1, y2, ...",
    ),
]
FactorsOption = Annotated[
    list[str] | None, typer.Option(metavar="A,B", help="The factor columns. Default: those that look it.")
]
PlotsOption = Annotated[Path | None, typer.Option(metavar="DIR", help="Save the plots there.")]


@command.command()
def design(
    factors: Annotated[
        list[str],
        typer.Argument(
            metavar="FACTORS", help="A YAML file or a table of levels, or NAME=A,B,C for each factor."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            "-o", "--out", metavar="SHEET", help="A .csv, .tsv or .xlsx file. Default: FACTORS-runs.csv."
        ),
    ] = None,
    interactions: InteractionOption = None,
    array: Annotated[str | None, typer.Option(help="Such as L27. Default: the smallest that fits.")] = None,
    replications: Annotated[int | None, typer.Option(help="Columns for each response. Default: 3.")] = None,
    shuffle: Annotated[
        int | None, typer.Option(metavar="SEED", help="List the runs in random order.")
    ] = None,
    responses: Annotated[
        list[str] | None, typer.Option(metavar="A:GOAL,B:GOAL", help="What will be measured. Default: y.")
    ] = None,
    sheet: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a run sheet."""
    from memeplex._experiments.goals import name_and_aim
    from memeplex._verbs.taguchi import taguchi_design

    is_file = len(factors) == 1 and ("=" not in factors[0] or Path(factors[0]).is_file())
    out = out or Path(f"{Path(factors[0]).stem if is_file else 'taguchi'}-runs.csv")
    plan = taguchi_design(
        factors[0] if is_file else _inline_factors(factors),
        out=out,
        interactions=interactions or (),
        array=array,
        replications=replications,
        shuffle=shuffle,
        responses=responses or (),
        sheet=sheet,
    )
    if as_json:
        print_json(plan)
        return
    say(f"{plan.array}: {len(plan.runs)} runs", "bold")
    print_table(list(plan.runs[0]), (list(run.values()) for run in plan.runs), plan.runs[0])
    say()
    say("Columns: " + "; ".join(f"{name} {', '.join(map(str, own))}" for name, own in plan.columns.items()))
    if plan.dummies:
        say(f"Dummy levels (the first is run more often): {', '.join(plan.dummies)}")
    flags = [word for pair in plan.interactions for word in ("--interaction", ":".join(pair))]
    aimed = ",".join(text if name_and_aim(text)[1] else f"{text}:smaller" for text in plan.responses)
    flags += ["--responses", aimed] if aimed else ["--goal", "smaller"]
    empty = "empty" if aimed else "y"
    has_goals = aimed and aimed == ",".join(plan.responses)
    choice = "" if has_goals else ", with the goal smaller, larger or nominal"
    say(f"Fill in the {empty} columns of {out}, and then{choice}:")
    say(f"  {own_command()} {shlex.join(['taguchi', 'analyze', str(out), *flags])}")


@command.command()
def analyze(
    table: TableArgument,
    goal: GoalOption = None,
    target: TargetOption = None,
    responses: ResponsesOption = None,
    factors: FactorsOption = None,
    interactions: InteractionOption = None,
    pool: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Count these factors as error.")
    ] = None,
    confirm: Annotated[
        list[str] | None,
        typer.Option(
            metavar="Y,Y", help="The readings of a run at the best levels; Ra=Y,Y for one of several."
        ),
    ] = None,
    compromise: Annotated[
        str | None,
        typer.Option(metavar="grey|desirability", help="Between several responses. Default: grey."),
    ] = None,
    weights: Annotated[
        str | None,
        typer.Option(metavar="W,W", help="In the responses' order, or Ra=2,MRR=1. Default: equal."),
    ] = None,
    sheet: SheetOption = None,
    plots: PlotsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the best levels in a filled run sheet."""
    from memeplex._verbs.taguchi import taguchi_analyze

    analysis = taguchi_analyze(
        table,
        goal=goal,
        target=target,
        responses=responses or (),
        factors=factors or (),
        interactions=interactions or (),
        pool=pool or (),
        confirmation=_confirmation(confirm or []),
        sheet=sheet,
        compromise=compromise,
        weights=None if weights is None else _weights(weights),
    )
    if plots is not None:
        _save(analysis.figures(), plots)
    (print_json if as_json else print_analysis)(analysis)
    if plots is not None and not as_json:
        say(f"Plots: {plots}")


@command.command()
def fit(
    table: TableArgument,
    responses: ResponsesOption = None,
    model: Annotated[
        str,
        typer.Option(
            metavar="KIND", help="linear, interactions, squares, quadratic or power; or Ra:linear,T:power."
        ),
    ] = "linear",
    out: Annotated[
        Path | None,
        typer.Option("-o", "--out", metavar="FILE", help="Write a formula file, for solve and bound."),
    ] = None,
    goal: GoalOption = None,
    target: TargetOption = None,
    factors: FactorsOption = None,
    interactions: InteractionOption = None,
    categorical: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Factors whose numbers are only labels.")
    ] = None,
    sheet: SheetOption = None,
    plots: PlotsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit an equation to each response of a filled run sheet."""
    from memeplex._verbs.taguchi import taguchi_fit

    fitted = taguchi_fit(
        table,
        responses=responses or (),
        model=model,
        out=out,
        goal=goal,
        target=target,
        factors=factors or (),
        interactions=interactions or (),
        categorical=categorical or (),
        sheet=sheet,
    )
    if plots is not None:
        _save(fitted.figures(), plots)
    if as_json:
        print_json(fitted)
        return
    print_fit(fitted)
    if plots is not None:
        say(f"Plots: {plots}")
    if out is not None:
        say(f"Add your limits to {out}, and then:")
        say(f"  {own_command()} {shlex.join(['bound', str(out)])}")


def _save(figures: Mapping[str, "Figure"], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, plot in figures.items():
        plot.savefig(folder / f"{name}.png", dpi=150)


def _inline_factors(given: list[str]) -> dict[str, list[object]]:
    from memeplex._files.documents import parse_scalar

    factors: dict[str, list[object]] = {}
    for assignment in given:
        name, equals, levels = assignment.partition("=")
        if not equals or name.strip() in factors:
            raise InputError(f"{assignment!r}: give one file, or each factor once, as speed=100,150,200.")
        factors[name.strip()] = [parse_scalar(level.strip()) for level in levels.split(",")]
    return factors


def _numbers(given: str) -> list[float]:
    if re.search(r"(?<![\d.,])\d+,\d+(?![\d.,])", given):
        raise InputError(f"--confirm {given!r}: a comma here may be decimal. Write 2.5, or 2.0,5.0 for two.")
    try:
        return [float(part) for part in re.split(r"[\s,;]+", given.strip())]
    except ValueError:
        raise InputError(f"--confirm {given!r}: give numbers, as 2.07,2.11.") from None


def _confirmation(given: list[str]) -> list[float] | dict[str, list[float]]:
    readings: dict[str, list[float]] = {}
    for text in given:
        name, _, numbers = text.rpartition("=")
        if "=" in name:
            raise InputError(f"--confirm {text!r}: repeat the option for each response.")
        readings.setdefault(name.strip(), []).extend(_numbers(numbers))
    if "" in readings and len(readings) > 1:
        raise InputError("--confirm: name the response each time, as in Ra=2.07,2.11.")
    return readings.get("", readings)


def _weights(given: str) -> list[float] | dict[str, float]:
    from memeplex._experiments.naming import listed

    parts = [re.split(r"[=:](?=[^=:]*$)", text) for text in listed([given])]
    try:
        if all(len(part) == 1 for part in parts):
            return [float(weight) for (weight,) in parts]
        if len(by_name := {name.strip(): float(weight) for name, weight in parts}) == len(parts):
            return by_name
    except ValueError:
        pass
    raise InputError(f"--weights {given!r}: give a number for each response, as 2,1 or Ra=2,MRR=1.")
