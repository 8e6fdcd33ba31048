"""Printing for people and for programs. Users' text is never read as markup."""

import dataclasses
import json
import math
import os
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_reserved: list[TextIO] = []


def console() -> Console:
    # A pipe has no width, and wrapping there would only break lines that someone wants to search.
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 160)


def say(text: str = "", style: str | None = None) -> None:
    console().print(text, style=style, soft_wrap=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], right: Collection[str] = ()) -> None:
    """Print rows under a header; the columns named in `right` are aligned as figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in header:
        table.add_column(Text(name), justify="right" if name in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(figure(cell)) for cell in row))
    console().print(table)


def figure(value: object, digits: int = 7) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def percent(share: float | None) -> str:
    if share is None or math.isnan(share):
        return "-"
    return f"{share:.0%}" if abs(share) >= 1 else f"{100 * share:.3g}%"


def reserve_output_for_json() -> None:
    """Send whatever else would be printed to standard error: by users' code, libraries or their children."""
    sys.stdout.flush()
    _reserved.append(os.fdopen(os.dup(1), "w"))
    os.dup2(2, 1)


def print_json(value: object) -> None:
    """Print strict JSON: NaN and the infinities become null."""
    print(json.dumps(_plain(value), allow_nan=False), file=_reserved[0] if _reserved else None, flush=True)


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if hasattr(value, "to_dict"):
        return _plain(value.to_dict("records"))
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
