"""Reading a run sheet that has its responses."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from memeplex._errors import InputError
from memeplex._experiments.columns import counts_rows, is_replicate_number, is_run_number, level_in
from memeplex._experiments.goals import Aim
from memeplex._experiments.headers import bare
from memeplex._experiments.naming import listed, one_named
from memeplex._experiments.reading.factor_columns import FactorColumns, find_factors, is_designed
from memeplex._experiments.reading.layout import Layout, read_layout
from memeplex._experiments.reading.responses import ResponseColumns, find_responses
from memeplex._experiments.reading.runs import replicate_counters, rows_by_run
from memeplex._experiments.reading.shorthand import NOT_MEASURED
from memeplex._experiments.reading.strays import words_among_numbers
from memeplex._files.tables import Row, Table
from memeplex_tuning.space import Value
from memeplex_tuning.taguchi.balance import Levels
from memeplex_tuning.taguchi.findings import listing
from memeplex_tuning.trials import TuningError

MAX_RUNS = 10_000
MAX_FACTORS = 127

_MOST_NOTED = 5


@dataclass(frozen=True)
class Measured(ResponseColumns):
    readings: list[list[float]]  # of each run; none where it was not measured


@dataclass(frozen=True)
class ColumnsUsed:
    """Which columns were taken as what."""

    factors: list[str]
    responses: dict[str, list[str]]  # each with its replicates
    grouped_by: str | None  # the column by which several rows were taken as one run
    left_out: list[str]
    sheet: str | None  # of a workbook


@dataclass(frozen=True)
class FilledSheet:
    table: Table
    runs: list[list[Row]]
    factors: dict[str, list[Value]]
    levels: Levels
    units: dict[str, str]
    responses: list[Measured]
    columns: ColumnsUsed
    notes: list[str]  # on how it was read

    def error(self, error: TuningError) -> InputError:
        if error.row is None:
            return InputError(f"{self.table.source}: {error}")
        return InputError(f"{self.table.source}, {self.place(error.row)}: {error}")

    def place(self, run: int) -> str:
        return _place(self.table, self.runs, run)


@dataclass(frozen=True)
class SheetRequest:
    """What the user has said of a sheet. The rest is found from its headers and contents."""

    path: Path
    sheet: str | None
    responses: Sequence[str]
    factors: Sequence[str]
    aim: Aim | None  # of the responses that have none of their own
    is_fitted: bool = False  # then settings are amounts, and responses need no goals


def read_filled_sheet(request: SheetRequest) -> FilledSheet:
    path = request.path
    asked = [part for name in listed(request.responses) for part in re.split("[+=]", name.partition(":")[0])]
    layout = read_layout(
        path, asked or ["y1"], listed(request.factors), request.sheet, keeps_levels=not request.is_fitted
    )
    table = layout.table
    if not 2 <= len(table.rows) <= MAX_RUNS:
        raise InputError(
            f"{path}: an experiment has 2 to {MAX_RUNS:,} runs, and this has {len(table.rows):,}."
        )
    with _in_file(path):
        given = listed(request.factors, table.columns)
        named = list(dict.fromkeys(one_named("column", name, table.columns) for name in given))
        responses = find_responses(layout, request.responses, request.aim, named, is_fitted=request.is_fitted)
        measured = [column for column in table.columns if any(column in r.columns for r in responses)]
        if both := [column for column in named if column in measured]:
            raise InputError(f"{both[0]!r} is named as a factor and as a response. Keep one.")
        others = [column for column in table.columns if column not in measured]
        found = _factors(layout, others, measured[0])
        factors = named or found.factors
        if not 1 <= len(factors) <= MAX_FACTORS:
            raise InputError(
                f"an experiment has 1 to {MAX_FACTORS} factors, and {len(factors)} were found "
                f"among the columns {', '.join(table.columns):.200}. Name them with --factors."
            )
        _require_measured(table, responses, factors)
    runs, counter = rows_by_run(table, list(dict.fromkeys([*factors, *found.factors])))
    cells = [[level_in(rows[0], column) for column in factors] for rows in runs]
    levels = {
        name: _levels(table, name, own) for name, own in zip(factors, zip(*cells, strict=True), strict=True)
    }
    places = {name: {level: place for place, level in enumerate(own)} for name, own in levels.items()}
    read = [Measured(**vars(r), readings=[_readings(rows, r.columns) for rows in runs]) for r in responses]
    left_out = [
        column
        for column in others
        if column not in (*factors, counter) and not (is_run_number(column) or counts_rows(table, column))
    ]
    used = ColumnsUsed(factors, {r.name: r.columns for r in read}, counter, left_out, layout.sheet or None)
    notes = [
        *_account(used, read, len(runs), {} if named else found.twins),
        *layout.notes,
        *(
            f"Under {name}, {typed!r} was read as {usual!r}."
            for name in factors
            for typed, usual in layout.respelled[name].items()
        ),
        *(
            f"Under {name}, {word!r:.40} in {_place(table, runs, [run[at] for run in cells].index(word))} "
            "is not a number, unlike other levels. It was taken as a word."
            for at, name in enumerate(factors)
            for word in words_among_numbers(levels[name])[:_MOST_NOTED]
        ),
        *_missing_readings(table, runs, read),
    ]
    repeats = set(Counter(map(tuple, cells)).values())
    if min(repeats) > 1 and all(len(r.columns) == 1 for r in read) and not (counter or named):
        notes.append(
            "Every setting is in several rows, and each row was taken as a run. If they are replicates, "
            "number them in a column named replicate."
        )
    return FilledSheet(
        table,
        runs,
        levels,
        np.array([[places[name][v] for name, v in zip(factors, run, strict=True)] for run in cells]),
        layout.units,
        read,
        used,
        notes,
    )


@contextmanager
def _in_file(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _factors(layout: Layout, columns: Sequence[str], first_response: str) -> FactorColumns:
    # A replicate's number is looked at last: with a row missing, it would unbalance every factor.
    plain = [column for column in columns if not is_replicate_number(column)]
    found = find_factors(layout, plain, first_response)
    numbers = [column for column in columns if column not in plain]
    counters = replicate_counters(layout.table, [*found.factors, *numbers])
    if len(counters) == len(numbers):
        return found
    return find_factors(layout, [column for column in columns if column not in counters], first_response)


def _require_measured(table: Table, responses: Sequence[ResponseColumns], factors: Sequence[str]) -> None:
    """A name that fits only loosely may have picked a setting: the feed `f` for a force `F`."""
    for response in responses:
        column = response.columns[0]
        is_loose = len(response.columns) == 1 and response.name not in (column, bare(column))
        if is_loose and is_designed(table, column, factors):
            raise InputError(
                f"{response.name!r} fits the column {column!r}, which is laid out as a factor. Name the "
                f"response as its header does; the columns are {', '.join(table.columns):.200}."
            )


def _place(table: Table, runs: Sequence[Sequence[Row]], run: int) -> str:
    """A row, with its run number too, since the two differ by the header."""
    row, numbered = runs[run][0], next(filter(is_run_number, table.columns), None)
    return f"row {row.line} (run {row.cells[numbered] if numbered else str(run + 1):.20})"


def _levels(table: Table, column: str, cells: Sequence[Value]) -> list[Value]:
    """Numbers in rising order; words in the order of the sheet."""
    levels = list(dict.fromkeys(cells))
    if len(levels) < 2:
        raise InputError(
            f"{table.source}: a factor has two or more levels, and {column!r} has one. "
            "Name the factors with --factors."
        )
    return levels if any(isinstance(level, str) for level in levels) else sorted(levels)


def _readings(rows: Sequence[Row], columns: Sequence[str]) -> list[float]:
    return [row.number(c) for row in rows for c in columns if not NOT_MEASURED.fullmatch(row.cells[c])]


def _missing_readings(table: Table, runs: Sequence[Sequence[Row]], read: Sequence[Measured]) -> Iterator[str]:
    for response in read:
        most = max(map(len, response.readings))
        short = [
            f"{_place(table, runs, run)} has {len(own)}"
            for run, own in enumerate(response.readings)
            if 0 < len(own) < most
        ]
        if len(short) > _MOST_NOTED:
            short[_MOST_NOTED:] = [f"{len(short) - _MOST_NOTED} more runs have fewer"]
        if short:
            yield (
                f"Readings of {response.name} are missing: of {most}, {listing(short)}. "
                "Such a run is judged by the readings that it has."
            )


def _account(used: ColumnsUsed, read: Sequence[Measured], runs: int, twins: dict[str, str]) -> Iterator[str]:
    if used.sheet:
        yield f"Read from the sheet {used.sheet}."
    yield f"Factors, in {runs} runs: {listing(used.factors)}."
    for response in read:
        most = max(map(len, response.readings))
        source = f"the column{'s' * (len(response.columns) > 1)} {listing(response.columns)}"
        if response.holds_ratios:
            source += ", taken as S/N ratios, so higher is better"
        elif most > 1:
            source += f", as {most} replicates"
        aim = "" if response.aim is None or response.holds_ratios else f"; {response.aim}"
        yield f"Response {response.name}: {source}{aim}."
    if used.grouped_by:
        yield f"The column {used.grouped_by} shows which rows are replicates of one run."
    for twin, factor in twins.items():
        yield f"{twin} changes only with {factor}, so it was taken as the same factor."
    if rest := [column for column in used.left_out if column not in twins]:
        yield f"Neither factor nor response, and so left out: {listing(rest)}."
