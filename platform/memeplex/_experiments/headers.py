"""The parts of a column's header, such as `Ra 2 (µm)`: a name, a replicate's mark and a unit."""

import re
import unicodedata

_BRACKETS = re.compile(r"[(\[（]((?:[^()\[\]（）]|\([^()]*\))*)[)\]）]")
_SYMBOL = (
    r"(?:[μµunmcdkM]?m|in|inch|mils?|microns?|[μµ]in|ft|rev|rpm|sfm|ipr|ipm|tooth|min|[μµm]?s|sec|hr?|[kM]?N|Nm|"
    r"kgf|[mk]?g|[kMG]?Pa|bar|psi|k?W|kWh|k?J|k?Hz|m?[lL]|°\s?[CF]?|deg|dBA?|HRC|HV|HB|[$€£]|(?:wt\.?\s?)?%)"
    r"(?:\^?-?[123²³])?"
)
_UNIT = re.compile(rf"{_SYMBOL}(?:(?:\s?[/·*]\s?|\sper\s){_SYMBOL})*")
# Without brackets, a lone letter is more likely a symbol than a unit: `Spindle speed N`.
# What follows `per` is part of the name: `feed per tooth`.
_TRAILING_UNIT = re.compile(
    rf"(?<=\S)(?<![\s_][Pp]er)(?:\s*[,/]\s*|\s+in\s+|[\s_]+)(?![A-Za-z]\d?$)({_UNIT.pattern})$"
)
_COUNTED = r"(?:trial|rep|replicate|replication|repeat|repetition|run|test|reading|sample|specimen|no|[trny])"
_MARK = re.compile(rf"(?:{_COUNTED}\.?[\s_#-]*)?(?:\d{{1,4}}|i{{1,3}}|iv)|1st|2nd|3rd|\dth", re.IGNORECASE)


def words(text: str) -> list[str]:
    """In lower case, with letters and digits apart: `Ra_2` and `RA2` are alike."""
    return re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", text).casefold())


def is_unit(text: str) -> bool:
    return bool(_BRACKETS.fullmatch(text) or _UNIT.fullmatch(text))


def is_mark(text: str) -> bool:
    """Whether it only counts replicates: 2, R2, Trial 2, II."""
    return bool(_MARK.fullmatch(text))


def bare(header: str) -> str:
    """Without its unit, or whatever else is in brackets."""
    name = _BRACKETS.sub(" ", header).strip()
    # A header has one unit, so the `min` of `Ra min (µm)` is none.
    if _TRAILING_UNIT.search(header) or not _UNIT.fullmatch(unit_in(header)):
        name = _TRAILING_UNIT.sub("", name)
    return " ".join(name.split()).strip(" ,") or header


def unit_in(header: str) -> str:
    """`µm` of `Ra (µm)`, `Y1 (Ra, µm)` and `Ra, µm`. Last in brackets, any text may be one."""
    if trailing := _TRAILING_UNIT.search(header):
        return trailing[1]
    inside = [text.strip() for text in _BRACKETS.findall(header) if not is_mark(text.strip())]
    return inside[-1].rpartition(",")[2].strip() if inside else ""


def stem(header: str) -> str:
    """What the replicates of a response share: `ra` of `Ra1`, `Ra trial 2 (µm)` and `Ra (3)`."""
    parts = words(bare(header))
    for length in (2, 1):
        if len(parts) > length and is_mark(" ".join(parts[-length:])):
            return " ".join(parts[:-length])
    return " ".join(parts)


def replicate_header(response: str, number: int) -> str:
    """`Ra 2 (µm)` for `Ra (µm)`."""
    name = bare(response)
    return f"{name} {number}{response[len(name) :]}" if response.startswith(name) else f"{response} {number}"
