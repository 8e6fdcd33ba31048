"""Tables from CSV, TSV and xlsx files."""

import csv
import io
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from memeplex._errors import InputError, unknown
from memeplex._files.text import read_bytes, read_text


def _plain(header: str) -> str:
    return re.sub(r"[\s_-]+", "_", header.strip().lower())


@dataclass(frozen=True)
class Row:
    source: str
    line: int
    cells: Mapping[str, str]
    decimal_comma: bool

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}, row {self.line}: {message}")

    def text(self, column: str) -> str:
        if not self.cells[column]:
            raise self.error(f"the cell under {column!r} is empty. Fill it in.")
        return self.cells[column]

    def optional_number(self, column: str) -> float | None:
        """The cell as a finite number, or None if it is empty or a word."""
        cell = self.cells[column]
        try:
            number = float(cell.replace(",", ".") if self.decimal_comma else cell)
        except ValueError:
            return None
        return number if math.isfinite(number) else None

    def number(self, column: str) -> float:
        number = self.optional_number(column)
        if number is None:
            raise self.error(f"{self.text(column)!r} under {column!r} is not a number.")
        return number


@dataclass(frozen=True)
class Table:
    source: str
    columns: tuple[str, ...]  # as written
    rows: tuple[Row, ...]

    def find(self, name: str) -> str | None:
        """The column with this name, whatever its letter case and spacing."""
        if name in self.columns:
            return name
        return next((column for column in self.columns if _plain(column) == _plain(name)), None)

    def require(self, name: str) -> str:
        column = self.find(name)
        if column is None:
            raise InputError(f"{self.source}: {unknown('column', name, self.columns)} Add that column.")
        return column


def read_table(path: Path, expected: Collection[str] = ()) -> Table:
    """Read a table whose header is the first row with an expected name, else the first full row."""
    grid, decimal_comma = (_read_workbook(path), False) if path.suffix.lower() == ".xlsx" else _read_csv(path)
    filled = [(line, [cell.strip() for cell in cells]) for line, cells in enumerate(grid, 1) if any(cells)]
    if not filled:
        raise InputError(f"{path}: the table is empty.")
    wanted = {_plain(name) for name in expected}
    top = max(
        range(min(len(filled), 20)),
        key=lambda row: (len(wanted & set(map(_plain, filled[row][1]))), sum(map(bool, filled[row][1])) > 1),
    )
    header = {column: position for position, column in enumerate(filled[top][1]) if column}
    rows = (
        Row(
            str(path),
            line,
            {c: cells[at] if at < len(cells) else "" for c, at in header.items()},
            decimal_comma,
        )
        for line, cells in filled[top + 1 :]
    )
    return Table(str(path), tuple(header), tuple(rows))


def _read_csv(path: Path) -> tuple[list[list[str]], bool]:
    text = read_text(path)
    delimiter = next((mark for mark in "\t;" if text.count(mark) >= text.strip().count("\n") > 0), ",")
    return list(csv.reader(io.StringIO(text), delimiter=delimiter)), delimiter != ","


def _read_workbook(path: Path) -> list[list[str]]:
    import openpyxl

    sheet = openpyxl.load_workbook(io.BytesIO(read_bytes(path)), read_only=True, data_only=True).active
    return [["" if cell is None else str(cell) for cell in row] for row in sheet.iter_rows(values_only=True)]
