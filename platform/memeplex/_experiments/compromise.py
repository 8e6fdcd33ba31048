"""Analysing several responses, and the levels that serve them best together."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import mean
from typing import TYPE_CHECKING

import numpy as np

from memeplex import _notebook as html
from memeplex._errors import InputError
from memeplex._experiments.analysis import TaguchiAnalysis, analyse_response
from memeplex._experiments.forecast import Forecast, amount, forecast_sentences, impossibility
from memeplex._experiments.frames import frame
from memeplex._experiments.grades import METHODS, Weights, desirability, grey_coefficients, scaled, shares
from memeplex._experiments.naming import file_stems
from memeplex._experiments.reading.filled_sheet import ColumnsUsed, FilledSheet, Measured
from memeplex._experiments.terms import Terms
from memeplex_tuning.space import Value, in_words
from memeplex_tuning.taguchi.analysis import Analysis, Confirmation, Response, analyse
from memeplex_tuning.taguchi.anova import Term
from memeplex_tuning.taguchi.findings import Table, confirmation_sentences, listing, terms_table, what_matters
from memeplex_tuning.trials import TuningError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class TaguchiCompromise:
    """What an experiment showed of several responses. A higher grade is better."""

    responses: dict[str, TaguchiAnalysis]  # each by itself
    method: str
    weights: dict[str, float]
    runs: list[dict[str, Value]]  # their settings, in the order of the sheet
    scaled: dict[str, list[float]]  # by response, for each run
    coefficients: dict[str, list[float]] | None  # the grey relational ones
    grade: list[float]
    rank: list[int]
    response_grade: dict[str, Response]
    anova: dict[str, Term]  # of the grades
    error: Term
    best_levels: dict[str, Value]
    predictions: dict[str, Forecast]  # of each response, at these levels
    confirmations: dict[str, Confirmation]
    findings: list[str]
    columns: ColumnsUsed
    notes: list[str]  # on how the sheet was read; the findings end with them

    def grade_table(self) -> "pd.DataFrame":
        return frame(grade_table(self))

    def response_table(self) -> "pd.DataFrame":
        rows: list[tuple[object, ...]] = [
            (name, level, level == self.best_levels[name], grade, own.delta, own.rank)
            for name, own in self.response_grade.items()
            for level, grade in zip(own.levels, own.values, strict=True)
        ]
        return frame((("factor", "level", "best", "grade", "grade_delta", "grade_rank"), rows))

    def anova_table(self) -> "pd.DataFrame":
        return frame(terms_table(self.anova, self.error))

    def figures(self) -> dict[str, "Figure"]:
        """The grade's main effects, and each response's plots after its name."""
        from memeplex._report.taguchi_plots import grade_plot

        stems = file_stems(self.responses)
        return {
            "main_effects_grade": grade_plot(self.response_grade, self.best_levels, METHODS[self.method])
        } | {
            f"{stems[name]}_{kind}": figure
            for name, own in self.responses.items()
            for kind, figure in own.figures().items()
        }

    def _repr_html_(self) -> str:
        return html.view(
            *map(html.paragraph, self.findings),
            html.frame(self.grade_table(), "Grades"),
            html.frame(self.response_table(), "Response table"),
            html.frame(self.anova_table(), "Analysis of variance of the grade"),
            *(html.paragraph(name, bold=True) + own._repr_html_() for name, own in self.responses.items()),
        )


def grade_table(result: TaguchiCompromise) -> Table:
    header = (*result.runs[0], *(f"{name} scaled" for name in result.scaled), "grade", "rank")
    columns = zip(result.runs, *result.scaled.values(), result.grade, result.rank, strict=True)
    return header, [(*run.values(), *rest) for run, *rest in columns]


def find_compromise(
    sheet: FilledSheet,
    terms: Terms,
    method: str,
    weights: Weights | None,
    confirmation: Mapping[str, Sequence[float]],
) -> TaguchiCompromise:
    names = [response.name for response in sheet.responses]
    weighed = shares(weights, names)
    table, vector = np.column_stack(list(map(scaled, sheet.responses))), np.array(list(weighed.values()))
    coefficients = grey_coefficients(table) if method == "grey" else None
    grade = desirability(table, vector) if coefficients is None else coefficients @ vector
    try:
        graded = analyse(sheet.factors, sheet.levels, grade, None, terms.interactions, terms.pooled)
    except TuningError as error:
        raise sheet.error(error) from None
    parts = {r.name: _part(sheet, r, terms, confirmation.get(r.name, ()), graded) for r in sheet.responses}
    runs = [
        {name: levels[level] for (name, levels), level in zip(sheet.factors.items(), run, strict=True)}
        for run in sheet.levels
    ]
    sentences = [*_of_grades(graded, method, weighed, runs)]
    sentences += (sentence for part in parts.values() for sentence in part.sentences)
    return TaguchiCompromise(
        responses={name: part.alone for name, part in parts.items() if part.alone},
        method=method,
        weights=weighed,
        runs=runs,
        scaled=dict(zip(names, table.T.tolist(), strict=True)),
        coefficients=None if coefficients is None else dict(zip(names, coefficients.T.tolist(), strict=True)),
        grade=grade.tolist(),
        rank=[1 + int((grade > own + 1e-12).sum()) for own in grade],
        response_grade=graded.response_sn,
        anova=graded.anova,
        error=graded.error,
        best_levels=graded.best_levels,
        predictions={name: part.expected for name, part in parts.items()},
        confirmations={name: part.confirmation for name, part in parts.items() if part.confirmation},
        findings=[*sentences, *sheet.notes],
        columns=sheet.columns,
        notes=sheet.notes,
    )


def _of_grades(
    graded: Analysis, method: str, weights: Mapping[str, float], runs: Sequence[dict[str, Value]]
) -> Iterator[str]:
    weighed = listing([f"{name} {weight:.3g}" for name, weight in weights.items()])
    top = int(np.argmax(graded.sn))
    yield f"The compromise is by {METHODS[method]}, with the weights {weighed}."
    if zeros := graded.sn.count(0):
        yield f"Runs that are the worst in some response have a desirability of 0: {zeros} of {len(runs)}."
    yield from what_matters(graded, "the grade")
    yield f"The best run that was made has {in_words(runs[top])}, and the grade {graded.sn[top]:.4f}."
    untried = "" if graded.best_levels in runs else " No run had these levels, so confirm them with one."
    yield f"The best levels for the compromise are {in_words(graded.best_levels)}.{untried}"


@dataclass(frozen=True)
class _Part:
    alone: TaguchiAnalysis | None
    expected: Forecast  # at the compromise
    confirmation: Confirmation | None
    sentences: list[str]


def _part(
    sheet: FilledSheet, response: Measured, terms: Terms, confirmation: Sequence[float], graded: Analysis
) -> _Part:
    try:
        alone = analyse_response(sheet, response, terms)
    except InputError as reason:  # a negative reading leaves no S/N ratio, but a grade needs none
        if len(confirmation):
            raise
        means = np.array([mean(run) for run in response.readings])
        at = graded.best_levels
        own = analyse(
            sheet.factors, sheet.levels, means, None, terms.interactions, terms.pooled, at
        ).prediction
        is_impossible = impossibility([own.sn], response) is not None
        expected = Forecast(
            math.nan, own.sn, None, own.effective_runs, own.interval, impossible=is_impossible
        )
        lacking = f"{response.name} counts in the grade, but has no analysis of its own. {reason}"
        return _Part(None, expected, None, [*forecast_sentences(expected, response), lacking])
    there = analyse_response(sheet, response, terms, confirmation, graded.best_levels)
    expected = there.prediction
    sentences = [*forecast_sentences(expected, response)] or [
        f"The predicted {response.name} there is {amount(expected.sn, 'dB', expected.interval)}."
    ]
    sentences += (f"{response.name}: {sentence}" for sentence in confirmation_sentences(there))
    return _Part(alone, expected, there.confirmation, sentences)
