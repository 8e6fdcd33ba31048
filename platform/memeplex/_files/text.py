"""Bytes to text."""

import codecs
import os
import re
import unicodedata
import warnings
from pathlib import Path

from memeplex._errors import InputError
from memeplex._files.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western text has accents here and there. Other scripts fill whole words with such bytes.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|(?:[\x80-\xff][\x40-\x7e]){4}")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}")


def user_path(name: str | Path) -> Path:
    """A path as a user wrote it, with ~ for their home."""
    return Path(os.path.expanduser(name))  # noqa: PTH111 (pathlib's raises for an unknown user)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {cause}. Check the path.") from None
    if len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // 2**20} MiB. Split it.")
    return content


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """A file's text with plain line ends, whatever encoding it was saved in."""
    return decode(read_bytes(path, limit), str(path))


def decode(content: bytes, source: str) -> str:
    encoding = _encoding(content, source)
    try:
        text = content.decode(encoding)
    except UnicodeError:
        raise InputError(f"{source}: this is not valid {encoding} text. Save it again as UTF-8.") from None
    except LookupError:
        raise InputError(f"MEMEPLEX_ENCODING is {encoding!r}, which is not an encoding's name.") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")  # old programs pad with these
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source}, line {line}: a NUL byte, so this is not a text file. Save it as text.")
    return unicodedata.normalize("NFC", text)


def _encoding(content: bytes, source: str) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:200]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes) and head.count(0) < 1.2 * len(high_bytes):
            return name
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        return os.environ.get("MEMEPLEX_ENCODING") or _code_page(content, error.start, source)
    return "utf-8"


def _code_page(content: bytes, position: int, source: str) -> str:
    line = content.count(b"\n", 0, position) + 1
    place = f"{source}, line {line}"
    mend = "Save it as UTF-8, or name its code page, as in MEMEPLEX_ENCODING=cp1251."
    if b"\0" in content.rstrip(b"\0"):
        raise InputError(f"{source}: this is not a text file. Check the path, or save it as text.")
    if _NOT_WESTERN.search(content) or _UTF8_LETTER.search(content):
        raise InputError(f"{place}: the text is not UTF-8, and its encoding cannot be known. {mend}")
    warnings.warn(f"{place}: not UTF-8, so read as Windows-1252. Is that wrong? {mend}", stacklevel=2)
    return "cp1252"
