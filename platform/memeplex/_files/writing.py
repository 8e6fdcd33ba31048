"""Writing users' text so that it stays text."""

import csv
import hashlib
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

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


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Stream rows to a file that appears whole or not at all."""
    draft = path.with_name(f".{path.name}.part")
    with draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(spreadsheet_cell, header))
        writer.writerows(map(spreadsheet_cell, row) for row in rows)
    draft.replace(path)
