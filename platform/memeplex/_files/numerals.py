"""Numbers as spreadsheets write them: with a decimal point or comma, and perhaps grouped in thousands."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from memeplex._errors import InputError

_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,'\xa0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_TYPOGRAPHY = str.maketrans("−–－＋．０１２３４５６７８９", "---+.0123456789")
_OTHER = {".": ",", ",": "."}


def looks_numeric(cell: str) -> bool:
    cell = cell.translate(_TYPOGRAPHY)
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


class Numerals:
    """Reads one table's numbers. 1,234 and 1.234 can each mean two things, and the other cells decide."""

    def __init__(self, rows: Sequence[Mapping[str, str]], usual_marks: str) -> None:
        self._rows = rows
        self._usual_marks = usual_marks  # decimal in this kind of file, where no cell speaks against them

    def read(self, cell: str, column: str) -> float | None:
        """A finite number, or None for anything else."""
        text = cell.translate(_TYPOGRAPHY)
        plain, grouped = _PLAIN.fullmatch(text), _GROUPED.fullmatch(text)
        if plain and grouped:
            self._require_decimal(grouped[1], cell, column)
        elif grouped:
            text = text.replace(grouped[1], "")
        elif not plain:
            return None
        number = float(text.replace(",", "."))
        return number if math.isfinite(number) else None

    def along_with(self, rows: Iterable[Mapping[str, str]]) -> "Numerals":
        """These cells decide too. They are numbers that the table has inside longer texts."""
        return Numerals([*self._rows, *({**self._rows[0], **row} for row in rows)], self._usual_marks)

    def _require_decimal(self, mark: str, cell: str, column: str) -> None:
        by_column, anywhere = self._decimal_marks
        if mark in anywhere:
            certain = _OTHER[mark] not in by_column[column]
        else:
            certain = mark in self._usual_marks and not anywhere
        if not certain:
            raise InputError(
                f"{cell!r} under {column!r} is ambiguous: its {mark!r} may mark decimals or thousands. "
                "Save the table with one decimal mark throughout and no thousands separator."
            )

    @cached_property
    def _decimal_marks(self) -> tuple[dict[str, set[str]], set[str]]:
        by_column = {column: _evident_marks(row[column] for row in self._rows) for column in self._rows[0]}
        return by_column, set().union(*by_column.values())


def _evident_marks(cells: Iterable[str]) -> set[str]:
    marks = set()
    for cell in {cell.translate(_TYPOGRAPHY) for cell in cells}:
        plain, grouped = _PLAIN.fullmatch(cell), _GROUPED.fullmatch(cell)
        if plain and not grouped:
            marks |= {mark for mark in ".," if mark in cell}
        elif grouped and not plain:
            marks |= {mark for mark in ".," if mark in cell and mark != grouped[1]}
    return marks
