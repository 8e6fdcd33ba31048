"""Analysing one response of a filled run sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import mean
from typing import TYPE_CHECKING

import numpy as np

from memeplex import _notebook as html
from memeplex._errors import InputError, unknown
from memeplex._experiments.forecast import Forecast, forecast, forecast_sentences
from memeplex._experiments.frames import frame
from memeplex._experiments.reading.filled_sheet import ColumnsUsed, FilledSheet, Measured
from memeplex._experiments.reading.strays import is_gap, words_among_numbers
from memeplex._experiments.terms import Terms
from memeplex_tuning.space import Value
from memeplex_tuning.taguchi.analysis import Analysis, analyse
from memeplex_tuning.taguchi.anova import Term
from memeplex_tuning.taguchi.balance import require_balance
from memeplex_tuning.taguchi.findings import (
    confirmation_sentences,
    expectation,
    response_table,
    terms_table,
    what_matters,
)
from memeplex_tuning.taguchi.signal_to_noise import signal_to_noise
from memeplex_tuning.trials import TuningError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MAX_LEVELS = 32


@dataclass(frozen=True)
class TaguchiAnalysis(Analysis):
    """What an experiment showed of one response."""

    prediction: Forecast
    findings: list[str]  # in sentences
    response: str = "y"
    unit: str = ""
    goal: str | None = None
    target: float | None = None
    anova_means: dict[str, Term] | None = None  # of each run's mean response, if that is known
    error_means: Term | None = None
    columns: ColumnsUsed | None = None
    notes: list[str] = field(default_factory=list)  # on how the sheet was read; the findings end with them

    def response_table(self) -> "pd.DataFrame":
        return frame(response_table(self))

    def anova_table(self, of: str = "sn") -> "pd.DataFrame":
        """Of the `sn` ratios, or of the runs' `means`."""
        tables = {"sn": terms_table(self.anova, self.error)}
        if self.anova_means is not None and self.error_means is not None:
            tables["means"] = terms_table(self.anova_means, self.error_means)
        if of not in tables:
            raise InputError(unknown("analysis of variance", of, tables))
        return frame(tables[of])

    def figures(self) -> dict[str, "Figure"]:
        """The main-effect and interaction plots, by name."""
        from memeplex._report.taguchi_plots import taguchi_plots

        return taguchi_plots(self, self.response, self.unit)

    def _repr_html_(self) -> str:
        of_means = [] if self.anova_means is None else [self.anova_table("means")]
        return html.view(
            *map(html.paragraph, self.findings),
            html.frame(self.response_table(), "Response table"),
            html.frame(self.anova_table(), "Analysis of variance of the S/N ratio"),
            *(html.frame(table, f"Analysis of variance of {self.response}") for table in of_means),
            *(html.figure(figure, name) for name, figure in self.figures().items()),
        )


def analyse_response(
    sheet: FilledSheet,
    response: Measured,
    terms: Terms,
    confirmation: Sequence[float] = (),
    at: Mapping[str, Value] | None = None,
) -> TaguchiAnalysis:
    """The prediction and its confirmation are for the levels `at`, or else for this response's best."""
    try:
        sn = np.array([_ratio_of_run(response, run) for run in range(len(sheet.runs))])
        means = None if response.holds_ratios else np.array([mean(run) for run in response.readings])
        of_sn = analyse(sheet.factors, sheet.levels, sn, means, terms.interactions, terms.pooled, at)
    except TuningError as error:
        raise sheet.error(error) from None
    of_means = alike = None
    if means is not None:
        of_means = analyse(sheet.factors, sheet.levels, means, None, terms.interactions, terms.pooled)
        # Both predictions come from the same terms, even where the means would pool others.
        pooled = [name for name, term in of_sn.anova.items() if term.pooled]
        there = at or of_sn.best_levels
        alike = analyse(
            sheet.factors, sheet.levels, means, None, terms.interactions, pooled, there
        ).prediction
    expected = forecast(of_sn.prediction, alike, response)
    if len(confirmation):
        of_sn = _confirmed(of_sn, response, [float(value) for value in confirmation])
    sentences = [
        *what_matters(of_sn, "S/N"),
        *expectation(of_sn),
        *forecast_sentences(expected, response),
        *confirmation_sentences(of_sn),
    ]
    return TaguchiAnalysis(
        **vars(replace(of_sn, prediction=expected)),
        findings=sentences,
        response=response.name,
        unit=response.unit,
        goal=response.aim.goal if response.aim else None,
        target=response.aim.target if response.aim else None,
        anova_means=of_means.anova if of_means else None,
        error_means=of_means.error if of_means else None,
        columns=sheet.columns,
    )


def require_analysable(sheet: FilledSheet) -> None:
    """Every response has a goal and a reading in each run, and the factors are balanced."""
    for name, levels in sheet.factors.items():
        if len(levels) > MAX_LEVELS:
            raise InputError(
                f"{sheet.table.source}: a factor has 2 to {MAX_LEVELS} levels, and {name!r} has "
                f"{len(levels)}. Name the factors with --factors."
            )
    try:
        for response in sheet.responses:
            _require_readings(response)
    except TuningError as error:
        raise sheet.error(error) from None
    doubtful = {
        name: [*filter(is_gap, levels), *words_among_numbers(levels)]
        for name, levels in sheet.factors.items()
    }
    try:
        require_balance(sheet.levels, sheet.factors, doubtful)
    except TuningError as error:
        advice = "If the runs were made so, as in a central composite design, use `taguchi fit`."
        raise InputError(f"{sheet.error(error)} {advice}") from None


def _require_readings(response: Measured) -> None:
    if response.aim is None and not response.holds_ratios:
        raise InputError(
            f"{response.name} has no goal. Give --goal smaller, larger or nominal, or a goal after each "
            'response, as in --responses "Ra:smaller,MRR:larger".'
        )
    target = (response.aim and response.aim.target) or 0
    for run, readings in enumerate(response.readings):
        if not readings:
            raise TuningError(f"the cell under {response.columns[0]!r} is empty. Fill it in.", run)
        if (largest := max(map(abs, [*readings, target]))) > 1e100:
            raise TuningError(f"{largest:g} is too large to analyse. Use a larger unit.", run)


def _ratio_of_run(response: Measured, run: int) -> float:
    try:
        return _ratio(response, response.readings[run])
    except TuningError as error:
        raise TuningError(f"{response.name}: {error}", run) from None


def _ratio(response: Measured, readings: Sequence[float]) -> float:
    aim = response.aim
    if response.holds_ratios or aim is None:
        return mean(readings)
    return signal_to_noise(readings, aim.goal, aim.target)


def _confirmed(analysis: Analysis, response: Measured, readings: list[float]) -> Analysis:
    try:
        sn = _ratio(response, readings)
    except TuningError as error:
        raise InputError(f"the confirmation run: {error}") from None
    return analysis.confirmed(sn, len(readings) / max(map(len, response.readings)))
