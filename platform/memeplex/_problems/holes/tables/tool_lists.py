"""Parting a cell into its tools. `6,8`, `1-3` and `M6 tap` can each be one or two, and the table decides."""

import re
from collections.abc import Collection, Iterator
from enum import Enum, auto

from memeplex._errors import InputError

_SEPARATOR = re.compile(r"-+>|=>|[;|>→\n]|\s[-–+/]\s|\sthen\s")
_DECIMAL_COMMA = re.compile(r"(?<![0-9])(?<![0-9][.,])([0-9]++),([0-9]++)(?![.,][0-9])")
_LISTING_COMMA = re.compile(r"[0-9],[0-9.]+,[0-9]|(?<![0-9,])[0-9]+, [0-9]+(?![0-9]*,[0-9])")
_TOOL_NUMBERS = re.compile(r"T?[0-9.,]+(\s+T?[0-9.,]+)*", re.IGNORECASE)
_DASH = re.compile(r"\s*(?:[-–—−+&]|and|/(?=T))\s*", re.IGNORECASE)
_DASHED = re.compile(rf"T?[0-9.,]+({_DASH.pattern}T?[0-9.,]+)+", re.IGNORECASE)
_PROCESS = r"(?:spot|cent(?:re|er)|drill|tap|ream(?:er)?|bore|csk|chamfer|counter(?:sink|bore))"
# drill-tap or 1/3/4, but not centre-drill or 1/4
_JOINED = re.compile(
    rf"(?!(?:spot|cent(?:re|er)|tap)-drill$){_PROCESS}(?:[-–/+]{_PROCESS})+|[0-9]+(?:/[0-9]+){{2,}}",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_NO_TOOL = re.compile(r"[-–—.]*|n/a|none", re.IGNORECASE)
_KIND_AND_SIZE = re.compile(r"([a-z ]+)(?:,| [-–]) ?(?:[Øø⌀M] ?)?[0-9][^;|>]*", re.IGNORECASE)  # Drill, 5 mm
_THREAD = re.compile(
    r"0-80|1-(64|72)|2-(56|64)|3-(48|56)|4-(40|48)|5-4[04]|6-(32|40)|8-3[26]|10-(24|32)|12-2[48]"
)
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}( 00:00:00)?")

# The words of a tool's name.
_QUALIFIER = r"cent(?:re|er|ring|ering)|spot(?:ting)?|pilot|twist|step|core|gun|end|thread|hand|machine|nc"
_COMPOUND = re.compile(
    rf"\b(?:{_QUALIFIER}) (drill|mill|tap|reamer)\b|\b(?:counter|boring) (\w+)|^tap drill\b"
)
_KIND = re.compile(r"drill|tap|ream|bor(?:e|ing)|sink|csk|chamfer|mill|spot|cent(?:re|er)|hone|deburr")
_NOT_A_SIZE = re.compile(
    r"(?<=[0-9])\s*[x×]\s*[0-9.,]+|[0-9.,]+\s*(?:°|deg\w*|(?:mm )?deep)|\b(?:h[0-9]+|[0-9][hgb])\b"
)
_WORD = re.compile(r"[^\W\d_]{2,}\.?")
# Tools that are listed without a size of their own, as in CD 6.8 M8 or spot 5 M6 chamfer.
_SPOTTING_CODE = re.compile(r"[cs]d", re.IGNORECASE)
_UNSIZED = re.compile(r"spot|cent(?:re|er)|chamfer|deburr|csk|(?!mm|cm|in|no|nr|dp|n[cf]|un|[lr]h)[a-z]{2}")
_MEND = "Part tools by >, as in 6.8 drill > M8 tap. If each cell is one tool, name the column 'tool'."


class Commas(Enum):
    """What a table's other columns show of its commas."""

    DECIMAL = auto()
    NOT_DECIMAL = auto()
    UNKNOWN = auto()


class _Spaced(Enum):
    NUMBERS = auto()  # 1 3 4, D5 M6
    WORDS = auto()  # drill ream tap
    CODES = auto()  # CD 6.8 M8
    NAME = auto()  # centre drill
    SIZED_NAME = auto()  # 8.5 mm drill
    UNCLEAR = auto()  # 6.8 drill M8 tap


class ToolLists:
    def __init__(self, cells: Collection[str], commas: Commas, one_each: bool) -> None:
        """`one_each` where the column is named for one tool in each cell."""
        self._commas, self._one_each, cells = commas, one_each, set(map(_unbracketed, cells))
        self._lists_by_commas = any(map(_LISTING_COMMA.search, cells))
        self._lists_by_dashes = any(_DASHED.fullmatch(cell) and len(_DASH.split(cell)) > 2 for cell in cells)
        self._pairs_by_dashes = any(_DASHED.fullmatch(cell) and not _THREAD.fullmatch(cell) for cell in cells)
        self._alone = {word for cell in cells for word in cell.split()}
        self._has_separators = any(
            _SEPARATOR.search(cell) or "," in _DECIMAL_COMMA.sub("", cell) for cell in cells
        )
        self._spacings = {_spacing(cell) for cell in cells if " " in cell}

    def split(self, cell: str) -> list[str]:
        if _DATE.fullmatch(cell):
            raise InputError(f"a spreadsheet has turned these tools into the date {cell[:10]}. Write 1 3 4.")
        cell = _unbracketed(cell)
        if self._one_each and _KIND_AND_SIZE.fullmatch(cell) and len(_KIND.findall(_plain(cell))) == 1:
            return [cell]
        parts = (
            " ".join(part.split()) for piece in _SEPARATOR.split(cell) for part in self._by_commas(piece)
        )
        return [
            tool for part in parts if not _NO_TOOL.fullmatch(part) for tool in self._by_dashes_or_spaces(part)
        ]

    def _by_commas(self, text: str) -> Iterator[str]:
        decimals = {match.end(1) for match in _DECIMAL_COMMA.finditer(text) if self._is_decimal(match)}
        start = 0
        for comma in re.finditer(",|$", text):
            if comma.start() not in decimals:
                yield text[start : comma.start()]
                start = comma.end()

    def _is_decimal(self, match: re.Match[str]) -> bool:
        is_bare = _TOOL_NUMBERS.fullmatch(match.string.strip()) and not match.string.strip().startswith("T")
        if not is_bare:
            return not _TOOL_NUMBERS.fullmatch(match.string.strip())  # as in 6,8 mm and Ø6,8
        if self._one_each and not self._lists_by_commas:
            return True
        if self._commas is Commas.NOT_DECIMAL:
            return False
        if self._commas is Commas.DECIMAL and not self._lists_by_commas:
            return True
        if self._commas is Commas.UNKNOWN and (self._lists_by_commas or set(match.groups()) <= self._alone):
            return False
        a, b = match.groups()
        raise InputError(f"{match[0]!r:.80} may be one tool or two. Write {a}.{b:.20} or {a} > {b:.20}.")

    def _by_dashes_or_spaces(self, text: str) -> list[str]:
        if _DASHED.fullmatch(text):
            if self._lists_by_dashes or not (self._one_each or _THREAD.fullmatch(text)):
                return _DASH.split(text)
            if self._pairs_by_dashes and not self._one_each and not self._has_separators:
                listed = " > ".join(_DASH.split(text))
                raise InputError(f"{text!r} may be a thread or two tools. Write {text} tap or {listed}.")
            return [text]
        if _JOINED.fullmatch(text):
            return re.split("[-–/+]", text)
        if " " not in text or _TOOL_NUMBERS.fullmatch(text):
            return text.split()
        if self._one_each or self._has_separators:
            return [text]
        spacing = _spacing(text)
        if _Spaced.CODES in self._spacings and _has_only_unsized_words(text):
            return text.split()
        if spacing is _Spaced.UNCLEAR or (spacing is _Spaced.WORDS and _Spaced.SIZED_NAME in self._spacings):
            raise InputError(f"it is unclear how many tools {text!r:.80} names. {_MEND}")
        if spacing is _Spaced.SIZED_NAME or (spacing is _Spaced.NAME and _Spaced.WORDS not in self._spacings):
            return [text]
        return text.split()


def _unbracketed(cell: str) -> str:
    """As a paper writes {1, 3}, or a program ['T1', 'T3']."""
    return re.sub(r"'([^',]+)'", r"\1", match[1]).strip() if (match := _BRACKETED.fullmatch(cell)) else cell


def _plain(cell: str) -> str:
    """With one word for each kind of tool, and no numbers but sizes."""
    return _NOT_A_SIZE.sub(" ", _COMPOUND.sub("drill", cell[:200].lower()))


def _has_only_unsized_words(cell: str) -> bool:
    tokens = cell[:200].lower().split()
    return all(_UNSIZED.fullmatch(token) or re.search("[0-9]", token) for token in tokens)


def _spacing(cell: str) -> _Spaced:
    text, plain = cell[:200].lower(), _plain(cell)
    words, kinds = plain.split(), len(_KIND.findall(plain))
    sizes = [word for word in words if re.search("[0-9]", word)]
    if not any(map(_WORD.fullmatch, text.split())) and not re.fullmatch(
        r"[øm⌀] [0-9.,]+|.*[0-9] [x×] .*", text
    ):
        return _Spaced.NUMBERS
    if not re.search("[0-9]", text):
        return _Spaced.NAME if len(words) == 1 else _Spaced.WORDS
    if _has_only_unsized_words(cell) and (len(sizes) > 1 or _SPOTTING_CODE.fullmatch(text.split()[0])):
        return _Spaced.CODES
    if kinds <= 1 and len(sizes) <= 1 and len(words) <= 5:
        return _Spaced.SIZED_NAME
    each_is_a_tool = all(_KIND.search(word) for word in words)
    return _Spaced.WORDS if each_is_a_tool else _Spaced.UNCLEAR
