"""Lengths in a table, whose unit may stand in a cell, a column, the header or a title."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import repeat

from memeplex._files.tables import Row
from memeplex._problems.holes.operations import MAX_COORDINATE

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "µm": 0.001, "inch": 25.4, "mil": 0.0254, "ft": 304.8}
_SPELLINGS = {
    "mm": r"mm|millimet(?:er|re)s?|metric",
    "cm": r"cm|centimet(?:er|re)s?",
    "m": r"m|met(?:er|re)s?",
    "µm": r"[µμu]m|microns?",
    "inch": r"inch(?:es)?|in|zoll|\"|″|''",
    "mil": r"mils?|thou",
    "ft": r"ft|feet",
}
UNIT = rf"(?:{'|'.join(_SPELLINGS.values())})\.?"
_PLAIN = re.compile(r"-?[0-9]{1,9}(?:\.[0-9]+)?")
_DECIMAL = re.compile(r"\.(?![0-9]{3}$)|^-?0\.")
_WITH_UNIT = re.compile(rf"(.{{0,40}}[0-9.])\s*({UNIT})", re.IGNORECASE)
_IN_TITLE = re.compile(
    rf"(?:\b(?:units?|dimensions?|coordinates)(?: are| is)?(?: in|\s*[:=])?\s*|[(\[](?:in )?)({UNIT})(?=\W*$)"
    r"|\b(?:units?\W+|in |[(\[])(inch(?:es)?|mils|mm|millimet(?:er|re)s?)\b",
    re.IGNORECASE,
)
_FRACTION = re.compile(r"(?:([0-9]{1,4})[ -])?([0-9]{1,2})/(2|4|8|16|32|64)(?![0-9])")
_FULL_WIDTH = re.compile("[\uff01-\uff5e]+")
_SIZE = r"(?>[0-9]{0,9}[.,]?[0-9]{1,9})"
# After a diameter sign, or else at the start, unless it is a count (2X), a fraction or a thread (10-32).
_DIAMETER = re.compile(
    rf"(?:[Øø⌀∅]|<MOD-DIAM>|%%[cC])\s*({_SIZE})(?!/)|^(?:M({_SIZE})|D?({_SIZE})(?![-/]|\s*[xX×]))"
)


def unit_named(text: str) -> str | None:
    word = text.strip("()[] ").lower()
    return next((unit for unit, names in _SPELLINGS.items() if re.fullmatch(rf"(?:{names})\.?", word)), None)


def unit_in_titles(titles: Iterable[str]) -> str | None:
    """As in "All dimensions in inches" or "Units: mm"."""
    matches = filter(None, (_IN_TITLE.search(title[:1000]) for title in titles))
    return next((unit_named(match[1] or match[2]) for match in matches), None)


def seeing_past_units(rows: Sequence[Row], columns: Sequence[str]) -> Sequence[Row]:
    """The rows, for which "10,5 mm" in these columns shows the decimal mark just as "10,5" does."""
    cells = {(column, row.cells[column]) for row in rows for column in columns}
    bare = [{column: match[1]} for column, cell in cells if (match := _with_unit(cell))]
    if not bare:
        return rows
    numerals = rows[0].numerals.along_with(bare)
    return [replace(row, numerals=numerals) for row in rows]


def _with_unit(cell: str) -> re.Match[str] | None:
    return None if cell[-1:].isdigit() else _WITH_UNIT.fullmatch(cell)


def lengths(rows: Sequence[Row], column: str, units: Sequence[str]) -> Iterator[tuple[float, str]]:
    """Each cell in millimetres, and the unit that it was in."""
    cells = [row.cells[column] for row in rows]
    # A point that does not stand before just three digits is a decimal one, and then so are the others.
    if set(units) == {"mm"} and all(map(_PLAIN.fullmatch, cells)) and any(map(_DECIMAL.search, cells)):
        return zip(map(float, cells), units, strict=True)
    return map(_length, rows, repeat(column), units)


def _length(row: Row, column: str, unit: str) -> tuple[float, str]:
    cell = row.cells[column]
    if match := _with_unit(cell):
        row, unit = replace(row, cells={column: match[1]}), unit_named(match[2]) or unit
    if fraction := _FRACTION.fullmatch(row.cells[column].removeprefix("-")):
        if unit != "inch":
            raise row.error(
                f"{cell!r} under {column!r} looks like inches. Say so, as x (in), or write a decimal."
            )
        value = _inches(fraction) * (-1 if cell.startswith("-") else 1)
    else:
        value = row.number(column)
    if unit != "mm":
        value = round(value * MILLIMETRES[unit], 9)
    if abs(value) > MAX_COORDINATE:
        raise row.error(f"{value:g} under {column!r} is beyond {MAX_COORDINATE:g}. Give it in millimetres.")
    return value, unit


def _inches(fraction: re.Match[str]) -> float:
    return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])


@lru_cache(maxsize=1024)
def diameter_in_name(tool: str, unit: str) -> float:
    """Of "M6 tap" or "8.5 mm drill". A bare number may be the tool's place in the changer."""
    return diameter(tool, unit) if re.search(r"[Øø⌀∅]|^M[0-9]|^[0-9.,]+ ?mm|^[-0-9 ]+/[0-9]", tool) else 0.0


@lru_cache(maxsize=1024)
def diameter(callout: str, unit: str) -> float:
    """In millimetres, of "6.8 THRU", "2X Ø.25", "1/4-20" or "M6". It is 0 where the text gives none."""
    callout = _FULL_WIDTH.sub(lambda match: unicodedata.normalize("NFKC", match[0]), callout)
    if fraction := _FRACTION.match(callout.lstrip("Øø⌀∅ ")):
        return _inches(fraction) * MILLIMETRES["inch"]
    if not (match := _DIAMETER.search(callout)):
        return 0.0
    after = re.match(r'\s*(mm|inch|in\b|"|″)', callout[match.end() :])
    unit = "mm" if match[2] else (after and unit_named(after[1])) or unit
    return float((match[1] or match[2] or match[3]).replace(",", ".")) * MILLIMETRES[unit]
