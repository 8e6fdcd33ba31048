"""Taguchi experiments that are made outside the platform."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import TYPE_CHECKING, Any, cast, get_args

import numpy as np

from memeplex._errors import InputError, is_number, unknown
from memeplex._study.taguchi.blank_sheet import check_factor, write_sheet
from memeplex._study.taguchi.factors import checked_interactions, design_at, read_factors
from memeplex._study.taguchi.filled_sheet import FilledSheet, read_filled_sheet
from memeplex_tuning.space import Value
from memeplex_tuning.taguchi.analysis import Analysis, analyse, term_name
from memeplex_tuning.taguchi.balance import Pair
from memeplex_tuning.taguchi.findings import Table, anova_table, findings, listing, response_table
from memeplex_tuning.taguchi.signal_to_noise import Goal, signal_to_noise
from memeplex_tuning.trials import TuningError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Interactions = Sequence[str | Sequence[str]]  # each "a:b" or ("a", "b")


@dataclass(frozen=True)
class TaguchiDesign:
    """An experiment to be made."""

    array: str
    runs: list[dict[str, Value]]  # each with its `run` number, in the order in which to make them
    columns: Mapping[str, tuple[int, ...]]  # the array's, for each factor and interaction
    dummies: tuple[str, ...]  # factors whose first levels are repeated to fill their column
    interactions: tuple[Pair, ...]
    path: Path | None  # of the run sheet

    def table(self) -> "pd.DataFrame":
        return _frame((list(self.runs[0]), [tuple(run.values()) for run in self.runs]))


@dataclass(frozen=True)
class TaguchiAnalysis(Analysis):
    """What an experiment showed."""

    findings: list[str]  # in sentences

    def response_table(self) -> "pd.DataFrame":
        return _frame(response_table(self))

    def anova_table(self) -> "pd.DataFrame":
        return _frame(anova_table(self))

    def figures(self) -> dict[str, "Figure"]:
        """The main-effect and interaction plots, by name."""
        from memeplex._report.taguchi_plots import taguchi_plots

        return taguchi_plots(self)


def taguchi_design(
    factors: str | Path | Mapping[str, Any],
    *,
    out: str | Path | None = None,
    interactions: Interactions = (),
    array: str | None = None,
    replications: int | None = None,
    shuffle: int | None = None,
) -> TaguchiDesign:
    """Lay out factors, a file or `{name: levels}`, on the smallest array that fits them.

    `out` receives the run sheet, with an empty column for each replication. `shuffle` seeds a random order.
    """
    options = {"interactions": _pairs(interactions) or None, "array": array, "replications": replications}
    document, file = read_factors(
        factors, {key: value for key, value in options.items() if value is not None}
    )
    for name, levels in file.factors.items():
        with document.at("factors", name):
            check_factor(name, levels)
    design, pairs = design_at(document, (), "factors", file.factors, file.interactions, file.array)
    runs = [{"run": number, **row} for number, row in enumerate(design.settings(file.factors), start=1)]
    if shuffle is not None:
        random.Random(shuffle).shuffle(runs)
    path = None if out is None else Path(out)
    if path is not None:
        responses = [f"y{number}" for number in range(1, file.replications + 1)]
        write_sheet(path, [*runs[0], *responses], [[*run.values(), *[None] * len(responses)] for run in runs])
    return TaguchiDesign(design.array, runs, design.columns, design.dummies, pairs, path)


def taguchi_analyze(
    table: str | Path,
    *,
    goal: str,
    target: float | None = None,
    responses: Sequence[str] = (),
    factors: Sequence[str] = (),
    interactions: Interactions = (),
    pool: Sequence[str] = (),
    confirmation: Sequence[float] = (),
) -> TaguchiAnalysis:
    """Analyse a filled run sheet. `goal` is smaller, larger or nominal, the last perhaps with a `target`.

    `pool` names factors to count as error. `confirmation` is the responses of a run at the best levels.
    """
    if goal not in get_args(Goal):
        raise InputError(unknown("goal", goal, get_args(Goal)))
    form = cast("Goal", goal)
    if target is not None and goal != "nominal":
        raise InputError(f"a target goes with the goal nominal, not {goal}. Change one of the two.")
    for value in (*confirmation, *([] if target is None else [target])):
        if not is_number(value):
            raise InputError(f"a target or a confirmation response must be a finite number, not {value!r}.")
    sheet = read_filled_sheet(Path(table), _names(responses), _names(factors))
    pairs = checked_interactions(_pairs(interactions), sheet.factors)
    pooled = _pooled(_names(pool), sheet, pairs)
    try:
        sn = np.array([_ratio(sheet, row, form, target) for row in range(len(sheet.responses))])
        means = None if sheet.holds_ratios else np.array([mean(row) for row in sheet.responses])
        analysis = analyse(sheet.factors, sheet.levels, sn, means, pairs, pooled or None)
    except TuningError as error:
        raise sheet.error(error) from None
    if len(confirmation):
        analysis = _confirmed(analysis, sheet, [float(value) for value in confirmation], form, target)
    notes = findings(analysis)
    if sheet.holds_ratios:
        notes.append(f"The column {sheet.response_columns[0]} was taken as S/N ratios, so higher is better.")
    if sheet.set_aside:
        notes.append(f"Neither factor nor response, and so left out: {listing(sheet.set_aside)}.")
    return TaguchiAnalysis(**vars(analysis), findings=notes)


def _names(given: Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def _pairs(given: Interactions) -> list[list[str]]:
    pairs = [given] if isinstance(given, str) else given
    return [
        [name.strip() for name in pair.split(":")] if isinstance(pair, str) else [*pair] for pair in pairs
    ]


def _pooled(given: Sequence[str], sheet: FilledSheet, pairs: Sequence[Pair]) -> set[str]:
    terms = {name: name for name in sheet.factors} | {":".join(pair): term_name(pair) for pair in pairs}
    names = [part.strip() for name in given for part in ([name] if name in terms else name.split(","))]
    for name in names:
        if name not in terms:
            raise InputError(unknown("factor to pool", name, terms))
    return {terms[name] for name in names}


def _ratio(sheet: FilledSheet, row: int, goal: Goal, target: float | None) -> float:
    responses = sheet.responses[row]
    if (largest := max(map(abs, [*responses, target or 0]))) > 1e100:
        raise TuningError(f"{largest:g} is too large to analyse. Use a larger unit.", row)
    try:
        return responses[0] if sheet.holds_ratios else signal_to_noise(responses, goal, target)
    except TuningError as error:
        raise TuningError(str(error), row) from None


def _confirmed(
    analysis: Analysis, sheet: FilledSheet, responses: list[float], goal: Goal, target: float | None
) -> Analysis:
    try:
        sn = mean(responses) if sheet.holds_ratios else signal_to_noise(responses, goal, target)
    except TuningError as error:
        raise InputError(f"the confirmation run: {error}") from None
    return analysis.confirmed(sn, len(responses) / len(sheet.response_columns))


def _frame(table: Table) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(table[1], columns=list(table[0]))
