"""Fitting every response of a filled run sheet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

from memeplex import _notebook as html
from memeplex._errors import InputError, unknown
from memeplex._experiments.columns import glance, is_outcome, is_remark, is_setting, is_spare
from memeplex._experiments.fitting.formula_file import formula_text, write_formula_file
from memeplex._experiments.fitting.model_terms import KINDS
from memeplex._experiments.fitting.response_model import FittedModel, fit_response
from memeplex._experiments.frames import frame
from memeplex._experiments.naming import file_stems, listed, one_named
from memeplex._experiments.reading.factor_columns import MOST_DESIGNED_LEVELS
from memeplex._experiments.reading.filled_sheet import ColumnsUsed, FilledSheet
from memeplex._experiments.reading.strays import is_gap
from memeplex._experiments.terms import named_interactions
from memeplex_tuning.space import shown
from memeplex_tuning.taguchi.balance import are_balanced
from memeplex_tuning.taguchi.findings import Table, listing
from memeplex_tuning.trials import TuningError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class TaguchiFit:
    """An equation for each response."""

    models: dict[str, FittedModel]
    path: Path | None  # of the formula file
    columns: ColumnsUsed
    notes: list[str]  # on how the sheet was read

    def table(self) -> "pd.DataFrame":
        return frame(fit_table(self))

    def figures(self) -> dict[str, "Figure"]:
        """The residual plots, by name."""
        from memeplex._report.taguchi_plots import residual_plot

        stems = file_stems(self.models)
        return {
            f"{stems[name]}_residuals": residual_plot(
                name, own.runs, own.fitted, own.residuals, logarithmic=own.model == "power"
            )
            for name, own in self.models.items()
        }

    def _repr_html_(self) -> str:
        return html.view(
            *(html.paragraph(line) for own in self.models.values() for line in (own.equation, *own.warnings)),
            html.frame(self.table()),
            *map(html.paragraph, self.notes),
            *(html.figure(figure, name) for name, figure in self.figures().items()),
        )


def fit_table(fit: TaguchiFit) -> Table:
    return ("response", "model", "terms", "runs", "r2", "adjusted_r2", "predicted_r2"), [
        (name, own.model, len(own.coefficients), len(own.runs), own.r2, own.adjusted_r2, own.predicted_r2)
        for name, own in fit.models.items()
    ]


def fit_sheet(
    sheet: FilledSheet,
    model: str | Mapping[str, str],
    interactions: Sequence[Sequence[str]],
    categorical: Sequence[str],
    out: Path | None,
    *,
    factors_named: bool,
) -> TaguchiFit:
    kinds = _kinds(model, [response.name for response in sheet.responses])
    pairs = named_interactions(interactions, sheet.factors)
    if pairs and set(kinds.values()) == {"power"}:
        raise InputError("a power law takes no --interaction. Leave it out, or choose another model.")
    categories = _categories(sheet, categorical)
    imbalance = _imbalance(sheet)
    if not factors_named:
        _require_plain_factors(sheet, is_array=not imbalance and len(sheet.factors) > 1)
    fits = {
        r.name: fit_response(sheet, r, kinds[r.name], categories, () if kinds[r.name] == "power" else pairs)
        for r in sheet.responses
    }
    if out is not None:
        write_formula_file(out, formula_text(sheet, fits, categories))
    notes = [*sheet.notes, *_on_factors(sheet, categories, set(kinds.values())), *filter(None, [imbalance])]
    return TaguchiFit({name: fitted for name, (fitted, _) in fits.items()}, out, sheet.columns, notes)


def _kinds(model: str | Mapping[str, str], responses: Sequence[str]) -> dict[str, str]:
    """`power`, or `Ra:quadratic,T:power`. A kind alone is for the responses that are not named."""
    if isinstance(model, str):
        parts = (text.rpartition(":") for text in listed([model], responses))
        asked = [(name.strip(), kind.strip()) for name, _, kind in parts]
    else:
        asked = list(model.items())
    kinds: dict[str, str] = {}
    for name, kind in asked:
        if str(kind).lower() not in KINDS:
            raise InputError(unknown("model", kind, KINDS))
        response = name and one_named("response", name, responses)
        if response in kinds:
            raise InputError(f"{response or 'a response'} is given two models. Write Ra:linear,MRR:power.")
        kinds[response] = kind.lower()
    return {name: kinds.get(name, kinds.get("", "linear")) for name in responses}


def _categories(sheet: FilledSheet, given: Sequence[str]) -> list[str]:
    named = {one_named("factor", name, sheet.factors) for name in listed(given, sheet.factors)}
    for place, (name, levels) in enumerate(sheet.factors.items()):
        texts = [level for level in levels if isinstance(level, str)]
        # `12O` among numbers is a slip, and `120 m/min` is a number that would never be interpolated.
        numeric = len(texts) < len(levels) or all(text.lstrip("+-−.$€£ ")[:1].isdigit() for text in texts)
        column = [levels[level] for level in sheet.levels[:, place]]
        faults = {
            "is not a number. Write one": texts if numeric else [],
            "is no setting. Write the level that was set": [text for text in texts if is_gap(text)],
            "is in one run only. Check its spelling": [text for text in texts if column.count(text) == 1],
        }
        for fault, doubtful in faults.items():
            if doubtful and name not in named:
                message = f"{doubtful[0]!r:.40} under {name!r} {fault}, or name the factor in --categorical."
                raise sheet.error(TuningError(message, column.index(doubtful[0])))
    return [name for name, levels in sheet.factors.items() if name in named or isinstance(levels[0], str)]


def _imbalance(sheet: FilledSheet) -> str | None:
    pairs = combinations(sheet.levels.T, 2)
    if all((a.max() + 1) * (b.max() + 1) <= len(a) and are_balanced(a, b) for a, b in pairs):
        return None
    levels = "; ".join(f"{name}: {', '.join(map(shown, own)):.80}" for name, own in sheet.factors.items())
    return f"The runs are not balanced. A fit allows that, but check the levels for a slip. {levels}."


def _require_plain_factors(sheet: FilledSheet, *, is_array: bool) -> None:
    """A column with many values may be a setting or a measurement, unless its name or its place tells."""
    columns, several = sheet.table.columns, len(sheet.factors) > 1
    first_response = min(columns.index(column) for r in sheet.responses for column in r.columns)
    last_factor = max(map(columns.index, sheet.factors))

    def may_be_set(column: str) -> bool:
        if is_remark(column) or is_spare(column) or (several and is_outcome(column)):
            return False
        values = sum(not isinstance(cell, str) for cell in set(glance(sheet.table, column)))
        follows_array = is_array and columns.index(column) > last_factor and not is_setting(column)
        return values > min(MOST_DESIGNED_LEVELS, 0.75 * len(sheet.runs)) and not follows_array

    doubtful = [c for c in columns[:first_response] if c in sheet.columns.left_out and may_be_set(c)]
    if several and not is_array:
        doubtful += [name for name, levels in sheet.factors.items() if len(levels) > MOST_DESIGNED_LEVELS]
    if doubtful:
        every = ",".join(column for column in columns if column in (*doubtful, *sheet.factors))
        raise InputError(
            f"{sheet.table.source}: {listing(doubtful):.200} may be set or may be measured, having so "
            f'many values. Name the factors with --factors. If all were set, write --factors "{every:.300}".'
        )


def _on_factors(sheet: FilledSheet, categories: Sequence[str], kinds: set[str]) -> Iterator[str]:
    numeric = {name: levels for name, levels in sheet.factors.items() if name not in categories}
    if categories:
        yield f"Taken as categories, each level against the first: {listing(categories)}."
    if coded := [
        name for name, own in numeric.items() if own == list(range(1, len(own) + 1)) and not sheet.units[name]
    ]:
        yield f"Levels 1, 2, ... were taken as amounts: {listing(coded)}. For labels, use --categorical."
    if kinds & {"squares", "quadratic"} and (straight := [n for n, own in numeric.items() if len(own) == 2]):
        yield f"Two levels show no curve, so there is no square of {listing(straight)}."
