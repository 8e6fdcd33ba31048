"""Writing files whole, and users' text so that it stays text."""

import csv
import hashlib
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import TextIO

Rows = Iterable[Iterable[object]]

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def file_name(label: str) -> str:
    """The label itself where it is a safe file name, else a safe form that no other label shares."""
    safe = re.sub(r"[^\w.-]+", "_", label).strip("._-")[:60]
    if safe == label and not _DEVICE.fullmatch(safe):
        return safe
    return f"{safe.replace('.', '_') or 'label'}-{hashlib.sha256(label.encode()).hexdigest()[:8]}"


def spreadsheet_cell(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft that takes the path's place when the block ends, so that no one ever sees half a file."""
    draft = path.with_name(f".{hashlib.sha256(bytes(Path(path.name))).hexdigest()[:16]}.part")
    try:
        draft.unlink(missing_ok=True)  # left by a process that was killed
        yield draft
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_csv(path: Path, header: Sequence[str], rows: Rows) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        _write_delimited(file, chain([header], rows), ",")


def table_bytes(title: str, header: Sequence[str], rows: Rows, suffix: str) -> bytes:
    """A workbook for the suffix .xlsx, tab-separated text for .tsv, and CSV for any other."""
    if suffix.lower() == ".xlsx":
        return _workbook(title, header, rows)
    text = io.StringIO()
    _write_delimited(text, chain([header], rows), "\t" if suffix.lower() == ".tsv" else ",")
    return text.getvalue().encode()


def _write_delimited(file: TextIO, rows: Rows, delimiter: str) -> None:
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerows(map(spreadsheet_cell, row) for row in rows)


def _workbook(title: str, header: Sequence[str], rows: Rows) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column, name in enumerate(header, 1):
        sheet.column_dimensions[get_column_letter(column)].width = max(10, len(name) + 2)

    def text_cell(text: str) -> object:
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", text))
        cell.data_type = "s"  # or text that starts with = would be a formula
        return cell

    for row in chain([header], rows):
        sheet.append([text_cell(value) if isinstance(value, str) else value for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
