"""A drill file's lines, and the number format that they state."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from memeplex._errors import InputError
from memeplex._files.text import decode, read_bytes
from memeplex._problems.holes.excellon.number_format import (
    NumberFormat,
    format_in_comments,
    parse_format,
    settle,
    unit_statement,
)

NUMBER = r"[-+]?(?:[0-9]{1,15}(?:\.[0-9]{0,15})?|\.[0-9]{1,15})"
_MOTION = re.compile(r"[XY]|R[0-9]|G0?[0-3][XY]|G9[23]")
_COORDINATE = re.compile(rf"[XY]({NUMBER})")
_COMMENT = re.compile(r";.*|\(.*")
_BLANKS = str.maketrans("", "", " \t\x0c\xa0")


class Statement(NamedTuple):
    line: int
    text: str  # as written
    code: str  # in capitals, without blanks, comment or sequence number
    comment: str


def read_statements(path: Path) -> tuple[list[Statement], str]:
    """The lines and their ending. Latin-1 carries a comment's bytes through, whatever their encoding."""
    content = read_bytes(path).removeprefix(codecs.BOM_UTF8)
    if b"\0" in content.strip(b"\0"):
        content = decode(content, str(path)).encode()
    text = content.decode("latin-1").strip("\0").rstrip("\x1a")
    statements = []
    for line, written in enumerate(re.split(r"\r*\n|\r", text), 1):
        comment = _COMMENT.search(written)
        code = (written[: comment.start()] if comment else written).translate(_BLANKS).upper()
        if code.startswith("N"):
            code = re.sub(r"^N[0-9]+", "", code)
        statements.append(Statement(line, written, code, comment[0] if comment else ""))
    return statements, "\r\n" if "\r\n" in text else "\n"


@contextmanager
def located(path: Path, statement: Statement) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}, line {statement.line}: {error}") from None


def number_format(path: Path, statements: list[Statement], given: str | None) -> NumberFormat:
    stated, standard_inch = NumberFormat(), False
    numbers: set[str] = set()
    for statement in statements:
        if _MOTION.match(statement.code):
            numbers.update(_COORDINATE.findall(statement.code))
        elif statement.code.startswith(("M7", "METRIC", "INCH")):
            with located(path, statement):
                found = unit_statement(statement.code) or NumberFormat()
                if any(text.strip("+-0.") for text in numbers) and found.over(stated) != stated:
                    raise InputError(
                        f"{statement.code:.80} changes the unit or format after the first hole. "
                        "Export the file with one throughout."
                    )
            stated = found.over(stated)
            standard_inch |= statement.code.startswith("INCH")
    if not numbers:
        raise InputError(
            f"{path}: there are no holes or slots in this file. Check that it is the drill file."
        )
    stated = stated.over(
        format_in_comments(statement.comment for statement in statements if statement.comment)
    )
    return settle(str(path), stated, parse_format(given or ""), numbers, standard_inch)
