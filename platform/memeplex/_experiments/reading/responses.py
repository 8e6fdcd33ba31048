"""Which columns hold the responses, and which of them are replicates of one."""

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, takewhile

import numpy as np

from memeplex._errors import InputError, unknown
from memeplex._experiments.columns import (
    counts_rows,
    glance,
    is_ratio,
    is_response,
    is_statistic,
    quantities_in,
)
from memeplex._experiments.goals import Aim, name_and_aim
from memeplex._experiments.headers import bare, is_mark, is_unit, stem, unit_in, words
from memeplex._experiments.naming import candidates, listed, one_named
from memeplex._experiments.reading.layout import Layout
from memeplex._files.tables import Table
from memeplex_tuning.taguchi.findings import listing
from memeplex_tuning.trials import Floats

_ANY_RESPONSE = ("y", "r", "response", "output", "result")  # numbered, they may be different quantities
_ROUNDED_DECIBELS = 0.11


@dataclass(frozen=True)
class ResponseColumns:
    name: str
    columns: list[str]  # its replicates
    unit: str
    aim: Aim | None
    holds_ratios: bool  # it is S/N ratios already


def find_responses(
    layout: Layout, given: Sequence[str], aim: Aim | None, factors: Sequence[str], *, is_fitted: bool
) -> list[ResponseColumns]:
    """Names without goals are replicates of one response; in a fit, which needs none, only if alike."""
    table = layout.table
    asked = [name_and_aim(text, table.columns) for text in listed(given, table.columns)]
    if not asked:
        columns = _unnamed(table, factors)
        _require_replicates(layout, columns)
        return [_response(layout, _shared_name(columns), columns, aim)]
    found = [_response(layout, *_named(layout, name, factors), own or aim) for name, own in asked]
    columns = list(dict.fromkeys(column for response in found for column in response.columns))
    share_a_stem = len(set(map(stem, columns))) == 1
    are_alike = share_a_stem or all(is_mark(bare(column)) for column in columns)
    if len(found) > 1 and not any(own for _, own in asked) and (are_alike or not is_fitted):
        is_series = share_a_stem and not any(map(layout.units.get, columns))
        _require_replicates(layout, columns, is_stated=is_series and not is_fitted)
        return [_response(layout, _shared_name(columns), columns, aim)]
    for first, second in combinations(found, 2):
        if first.name == second.name or set(first.columns) & set(second.columns):
            raise InputError(f"the responses {first.name!r} and {second.name!r} overlap. Name each once.")
    return found


def _response(layout: Layout, name: str, columns: list[str], aim: Aim | None) -> ResponseColumns:
    table = layout.table
    columns = [column for column in columns if any(row.cells[column] for row in table.rows)] or columns
    ratios = all(
        is_ratio(f"{column} ({layout.units[column]})") or is_ratio(column) or _is_in_decibels(table, column)
        for column in columns
    )
    unit = next(filter(None, (layout.units[column] for column in columns)), "")
    return ResponseColumns(name, columns, "dB" if ratios else unit, aim, ratios)


def _named(layout: Layout, text: str, factors: Sequence[str]) -> tuple[str, list[str]]:
    """`Ra` is a column or its numbered replicates. `a+b+c`, or `Ra=a+b+c`, says what the replicates are."""
    columns = layout.table.columns
    free = [column for column in columns if column not in factors]
    if text not in columns and re.search("[+=]", text) and words(text) not in map(words, columns):
        name, _, parts = text.rpartition("=")
        found = list(dict.fromkeys(one_named("column", part.strip(), columns) for part in parts.split("+")))
        return name.strip() or _shared_name(found), found
    if not (found := candidates(text, columns if text in columns else free) or candidates(text, columns)):
        raise InputError(unknown("column", text, columns))
    if len({stem(column) for column in found}) > 1:
        raise InputError(
            f"{text!r} could be {found[0]!r} or {found[1]!r}. Give the whole name, or join replicates "
            f'with +, as in --responses "{"+".join(found[:3])}".'
        )
    _require_replicates(layout, found)
    return text, found


def _unnamed(table: Table, factors: Sequence[str]) -> list[str]:
    free = [column for column in table.columns if column not in factors]
    found = [column for column in free if is_response(column)]
    # Beside y1, a plain y is an axis of the machine.
    if found := [column for column in found if any(map(str.isdigit, bare(column)))] or found:
        return found
    ratios = [column for column in free if is_ratio(column) and not counts_rows(table, column)]
    if ratios := [column for column in ratios if column != "Sn"] or ratios:  # which may be tin
        return ratios
    raise InputError(
        f"no column is named y1, y2, ...; found {', '.join(table.columns):.200}. "
        "Name the response columns with --responses."
    )


def _shared_name(columns: Sequence[str]) -> str:
    if len(columns) == 1:
        return columns[0]
    letters = takewhile(lambda own: len(set(own)) == 1, zip(*map(bare, columns), strict=False))
    start = "".join(own[0] for own in letters).strip(" _-.#")
    is_whole = words(start) == words(bare(columns[0]))[: len(words(start))]
    return start if start and is_whole and not is_mark(f"{start} 1") else "y"


def _require_replicates(layout: Layout, columns: Sequence[str], is_stated: bool = False) -> None:
    """Where the user has stated that they are, odd values only bring a warning: noise may shift them far."""
    numbers = {column: _numbers(layout.table, column) for column in columns}
    for first, second in ((columns[0], other) for other in columns[1:]):
        by_name, by_values = _differ_in_name(layout, first, second), _differ_in_values(first, second, numbers)
        if by_values and is_stated and not by_name:
            warnings.warn(
                f"{first!r} and {second!r} are averaged as replicates of one response, though {by_values}. "
                "If they are different responses, give each its goal.",
                stacklevel=2,
            )
        elif reason := by_name or by_values:
            names = [
                bare(column) if candidates(bare(column), layout.table.columns) == [column] else column
                for column in (first, second)
            ]
            raise InputError(
                f"{listing([repr(first), repr(second)])} do not look like replicates of one response: "
                f'{reason}. Which response is meant? Name one, as in --responses "{names[0]}", or give '
                f'each its goal, as in --responses "{names[0]}:smaller,{names[1]}:larger". If they are '
                f'replicates, join them: --responses "{"+".join(columns):.200}".'
            )


def _differ_in_name(layout: Layout, first: str, second: str) -> str | None:
    units = [layout.units[column] for column in (first, second)]
    spelled = [" ".join(words(unit)).replace("μ", "u") or unit for unit in units]
    # In `y1 (new tool)` and `y2 (worn tool)` the brackets hold no unit, and the values decide.
    if all(units) and spelled[0] != spelled[1] and any(map(is_unit, units)):
        return f"one is in {units[0]} and the other in {units[1]}"
    if is_statistic(first) != is_statistic(second) or is_ratio(first) != is_ratio(second):
        return "one is worked out from measurements"
    if is_ratio(first):
        return "each is an S/N ratio"
    known = [quantities_in(column) for column in (first, second)]
    return "they name different quantities" if known[0] - known[1] and known[1] - known[0] else None


def _differ_in_values(first: str, second: str, numbers: dict[str, Floats]) -> str | None:
    both = ~np.isnan(numbers[first] + numbers[second])
    one, other = numbers[first][both], numbers[second][both]
    numbered = stem(first) == stem(second) and bare(first) != bare(second)
    if both.sum() < 2 or (numbered and stem(first) not in _ANY_RESPONSE):
        return None
    largest = max(np.abs(one).max(), np.abs(other).max()) or 1.0
    one, other = one / largest, other / largest
    sizes = sorted(float(np.median(np.abs(values))) for values in (one, other))
    one_sided = bool((one > other).all() or (one < other).all())
    together = np.corrcoef(one, other)[0, 1] if one.std() and other.std() else 0.0
    if numbered and unit_in(first) == unit_in(second):  # a noise condition may shift a replicate far
        apart = one_sided and sizes[1] > 3 * sizes[0]
    elif numbered and together > 0.9:
        apart = one_sided and sizes[1] > 2 * sizes[0]
    else:
        shift = abs(one.mean() - other.mean())
        apart = (one_sided and sizes[1] > 1.5 * sizes[0]) or sizes[1] > 3 * sizes[0] or together < -0.7
        apart = apart or (together < 0.5 and shift > max(one.std(), other.std()))
    spans = [f"{np.nanmin(numbers[c]):g} to {np.nanmax(numbers[c]):g}" for c in (first, second)]
    return f"one runs from {spans[0]} and the other from {spans[1]}" if apart else None


def _numbers(table: Table, column: str) -> Floats:
    return np.array([math.nan if isinstance(cell, str) else cell for cell in glance(table, column)], float)


def _is_in_decibels(table: Table, column: str) -> bool:
    """Whether it is the S/N ratio of a column before it, or of several, whatever it is called."""
    values = _numbers(table, column)
    if not np.ptp(values) > 10 * _ROUNDED_DECIBELS:
        return False
    earlier = [_numbers(table, other) for other in table.columns[: table.columns.index(column)][-20:]]
    with np.errstate(all="ignore"):
        return any(
            np.abs(values + 10 * np.log10(np.mean(np.array(earlier[start:end]) ** power, axis=0))).max()
            < _ROUNDED_DECIBELS
            for start, end in combinations(range(len(earlier) + 1), 2)
            for power in (2, -2)  # smaller is better, and larger
        )
