"""A run sheet's table, from under a header of several rows and above its totals and footnotes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from memeplex._experiments.columns import is_response, is_statistic
from memeplex._experiments.headers import is_mark, is_unit, stem, unit_in, words
from memeplex._experiments.reading.extent import Cells, Line, cell_at, end_of_runs, side_columns
from memeplex._experiments.reading.shorthand import filled_down, plain_numbers
from memeplex._experiments.reading.spellings import spelled_alike
from memeplex._files.numerals import looks_numeric
from memeplex._files.tables import Table, find_header, table_under

_MOST_NOTED = 3


@dataclass(frozen=True)
class Layout:
    table: Table
    sheet: str  # its name in a workbook
    units: dict[str, str]  # by column; empty where none is given
    notes: list[str]
    respelled: dict[str, dict[str, str]]  # by column: the words that were read as others


def read_layout(
    path: Path, responses: Sequence[str], factors: Sequence[str], sheet: str | None, *, keeps_levels: bool
) -> Layout:
    """`keeps_levels` leaves a setting such as `100 m/min` as it is written, unless others have no unit."""
    measured, wanted = set(map(stem, responses)), set(map(stem, [*responses, *factors]))

    def matches(names: Cells) -> int:
        return len(wanted & {each for name in names for each in _spellings(name)}) if len(names) > 1 else 0

    grid, top = find_header(path, matches, sheet)
    names, units, body = _headed(grid.rows, top)
    notes = []
    if aside := side_columns(names, body, lambda name: bool(wanted & _spellings(name))):
        notes.append("The cells beside the table, beyond an empty column, were left out.")
        names = _without(names, aside)
        body = [(line, kept) for line, cells in body if any(kept := _without(cells, aside))]
    end = end_of_runs(body, names)
    notes += _on_left_out(body[end:])
    units = [cell_at(units, at).strip("()[]-–— ") or unit_in(name) for at, name in enumerate(names)]
    names = _told_apart(names, units)
    first_response = next((at for at, name in enumerate(names) if measured & _spellings(name)), None)
    runs = body[:end]
    for at, name in enumerate(names):
        column = [cell_at(cells, at) for _, cells in runs]
        is_setting = first_response is None or at < first_response
        if name and at < (first_response or 0) and (whole := filled_down(column)):
            runs, column = _with_column(runs, at, whole), whole
            notes.append(f"Under {name}, each empty cell was read as the value above it.")
        is_kept = is_setting and keeps_levels and not any(map(looks_numeric, column))
        if not is_kept and (plain := plain_numbers(column, units[at])):
            runs, units[at] = _with_column(runs, at, plain[0]), plain[1]
    runs, respelled = spelled_alike(names, runs)
    table = table_under(str(path), replace(grid, rows=[(grid.rows[top][0], names), *runs]), 0)
    return Layout(table, grid.sheet, dict(zip(names, units, strict=True)), notes, respelled)


def _spellings(name: str) -> set[str]:
    return {stem(name), *words(name)}


def _without(cells: Cells, places: set[int]) -> Cells:
    return ["" if at in places else cell for at, cell in enumerate(cells)]


def _with_column(rows: Sequence[Line], at: int, column: Cells) -> list[Line]:
    return [
        (line, [*cells[:at], *[""] * (at - len(cells)), cell, *cells[at + 1 :]])
        for (line, cells), cell in zip(rows, column, strict=True)
    ]


def _on_left_out(rows: Sequence[Line]) -> list[str]:
    starts = [f"{line} ({next(filter(None, cells)):.40})" for line, cells in rows]
    if len(rows) > _MOST_NOTED:
        return [f"The rows from {starts[0]} on are no runs, and were left out."]
    return [f"Row {start} is no run, and was left out." for start in starts]


def _headed(rows: Sequence[Line], top: int) -> tuple[Cells, Cells, list[Line]]:
    """The columns' names, any units that have cells of their own, and the rows below them."""
    names, body = rows[top][1], rows[top + 1 :]
    headings = [names]
    units: Cells = []
    if body and _is_heading(body) and any(_spans(names, body[0][1], at) for at in range(len(names))):
        headings.append(body[0][1])
        (names, units), body = _joined(names, body[0][1], upper_leads=True), body[1:]
    elif top and _completes(rows[top - 1][1], names, body):
        headings.append(rows[top - 1][1])
        names, units = _joined(rows[top - 1][1], names, upper_leads=False)
    if body and _is_heading(body):
        headings.append(body[0][1])
        units, body = body[0][1], body[1:]
    return names, units, [row for row in body if row[1] not in headings]  # it may go on over the page


def _recurs(cell: str, at: int, rows: Sequence[Line]) -> bool:
    return any(cell_at(cells, at) == cell for _, cells in rows)


def _is_heading(body: Sequence[Line]) -> bool:
    """Whether the first row has words where the runs have numbers, and no level of any factor."""
    cells, runs = body[0][1], [row for row in body[1:] if row[1] != body[0][1]]
    filled = [(at, cell) for at, cell in enumerate(cells) if cell]
    numbers = [cell for _, cell in filled if looks_numeric(cell)]
    counted = len(numbers) > 1 and all(
        cell == "1" or (last.isdecimal() and cell == str(int(last) + 1))
        for last, cell in zip(["", *numbers], numbers, strict=False)
    )
    if not runs or (numbers and not (counted and "2" in numbers and not looks_numeric(cells[0]))):
        return False
    over_numbers = [at for at, cell in enumerate(runs[0][1]) if looks_numeric(cell)]
    if any(is_unit(cell_at(cells, at)) for at in over_numbers):
        return True
    if any(_recurs(cell, at, runs) for at, cell in filled if not looks_numeric(cell) and cell not in "-–—"):
        return False
    if numbers:  # replicates headed 1, 2, 3, unless this is a run with just those values
        return any(not looks_numeric(cell_at(cells, at)) for at in over_numbers)
    return any(cell_at(cells, at) for at in over_numbers)


def _spans(upper: Cells, lower: Cells, at: int) -> bool:
    """Whether this cell of the upper row heads the next column too, as a merged cell does."""
    return bool(
        cell_at(upper, at) and cell_at(lower, at) and cell_at(lower, at + 1) and not cell_at(upper, at + 1)
    )


def _completes(upper: Cells, names: Cells, body: Sequence[Line]) -> bool:
    """Whether the row above the header is a part of it, rather than a title."""
    if any(map(looks_numeric, upper)):
        return False
    return any(
        (not name and bool(body) and looks_numeric(cell_at(body[0][1], at)))
        or (at > 0 and is_unit(name) and len(name) > 1)
        or (at > 0 and _spans(upper, names, at) and _needs_group(name, names))
        for at, name in ((at, cell_at(names, at)) for at, cell in enumerate(upper) if cell)
    )


def _needs_group(name: str, names: Cells) -> bool:
    return names.count(name) > 1 or (is_mark(name) and not is_response(name))


def _joined(upper: Cells, lower: Cells, *, upper_leads: bool) -> tuple[Cells, Cells]:
    """One name for each column, and the units among the lower cells."""
    names, units, group = [], [], ""
    for at in range(max(len(upper), len(lower))):
        above, below = cell_at(upper, at), cell_at(lower, at)
        if above or not below:
            group = above if _spans(upper, lower, at) else ""
        unit = ""
        if group:
            shared = _needs_group(below, lower) or is_statistic(group) or is_statistic(below)
            name, unit = f"{group} {below}" if shared else below, unit_in(group) if shared else ""
        elif not (above and below):
            name = above or below
        elif is_unit(below):
            name, unit = above, below
        else:
            name = f"{above} {below}" if upper_leads or lower.count(below) > 1 else below
        names.append(name)
        units.append(unit)
    return names, units


def _told_apart(names: Cells, units: Cells) -> Cells:
    """Papers head a column S/N after each response, and give a speed in two units."""
    counts, distinct, last = Counter(names), [], ""
    for name, unit in zip(names, units, strict=True):
        if name and counts[name] > 1 and last and is_statistic(name):
            distinct.append(f"{name} of {last}")
        elif name and counts[name] > 1 and unit != unit_in(name):
            distinct.append(f"{name} ({unit})")
        else:
            distinct.append(name)
        last = last if is_statistic(name) else name
    return distinct
