"""Which column of a hole table is which, under the names that papers and CAD programs give them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from memeplex._errors import InputError
from memeplex._problems.holes.tables.lengths import UNIT, unit_named


def _axis(letter: str) -> str:
    words = ["loc", "location", "dim", "pos", "position", "coord", "coordinate", "coordinates", "axis"]
    words += ["value", "centre", "center", "offset", "distance", "hole", "koordinate"]
    return " ".join([letter, *(f"{letter}{word} {word}{letter}" for word in words)])


# In small letters, without blanks or punctuation. Of two columns, that with the earlier name is taken.
_NAMES = {
    "hole": "hole holeno holenumber holenr holeid holename holetag holelabel tag label id name point pointno "
    "ref no nr number item bohrung",
    "x": _axis("x"),
    "y": _axis("y"),
    "tools": "tools toolsequence toolseq toollist toolorder toolsrequired requiredtools toolsused toolnos "
    "toolnumbers sequenceoftools toolingsequence operations operationsequence sequenceofoperations",
    "tool": "tool toolno toolnumber toolnr toolid toolname tooltype cutter drill operation werkzeug",
    "size": "size holesize drillsize description holedescription callout holecallout",
    "diameter": "diameter holediameter drilldiameter tooldiameter dia holedia drilldia tooldia diam d ø ⌀ "
    "durchmesser",
    "step": "step stepno stepnumber order sequence seq seqno sequenceno op opno operationno operationnumber",
    "unit": "unit units",
    "setup": "setup setupno face side plane clamping fixture origin wcs workoffset",
    "count": "qty quantity count noofholes numberofholes",
}
WRITTEN = ("step", "hole", "x", "y", "tool")  # the header of an operation table
_ROLES = {name: (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())}
_BRACKETS = re.compile(r"(.+?)\s*[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]")
_SUFFIX = re.compile(rf"(.+?)(?:[\s_,/-]+(?:in )?|(?<=^[xy])|(?=[\"″]))({UNIT})", re.IGNORECASE)
_NUMBERED = (  # of two such sets of columns, the earlier is taken
    re.compile(r"tool\W*(?:no\W*)?_?([0-9]{1,3})|([0-9]{1,3})(?:st|nd|rd|th) tool", re.IGNORECASE),
    re.compile(r"op(?:eration)?\W*_?([0-9]{1,3})|([0-9]{1,3})(?:st|nd|rd|th) op(?:eration)?", re.IGNORECASE),
)
_LONGEST_NAME = 80


@dataclass(frozen=True)
class Column:
    name: str  # as written
    remark: str  # its unit, or whatever else stands in brackets


def _meaning(name: str) -> tuple[str, int, Column] | None:
    if len(name) > _LONGEST_NAME:
        return None
    plain = " ".join(unicodedata.normalize("NFKC", name).lower().split()).replace("tool(s)", "tools")
    match = _BRACKETS.fullmatch(plain) or _SUFFIX.fullmatch(plain)
    for base, remark in ((plain, ""), match.groups() if match else ("", "")):
        if role := _ROLES.get(re.sub(r"[^\w⌀]|_", "", base.replace("#", "no"))):
            return *role, Column(name, remark)
    return None


def role_of(name: str) -> str | None:
    return meaning[0] if (meaning := _meaning(name)) else None


def header_score(names: Sequence[str]) -> int:
    roles = set(map(role_of, names)) - {None}
    return len(roles) + len(_NAMES) * ({"x", "y"} <= roles)


def find_columns(source: str, names: Sequence[str]) -> dict[str, Column]:
    """By role. There are always x and y."""
    found: dict[str, list[tuple[tuple[int, bool], Column]]] = {}
    for role, rank, column in filter(None, map(_meaning, names)):
        found.setdefault(role, []).append(((rank, unit_named(column.remark) != "mm"), column))
    columns = {}
    for role, options in found.items():
        (best, columns[role]), *others = sorted(options, key=lambda option: option[0])
        if others and others[0][0] == best and role in ("hole", "x", "y", "tools", "tool"):
            one, other = columns[role].name, others[0][1].name
            raise InputError(f"{source}: {one!r} and {other!r} could both be {role!r}. Rename one.")
    missing = [axis for axis in "xy" if axis not in columns]
    has_tools = columns.keys() & {"tools", "tool"} or numbered_tools(names)
    if not has_tools and any(_looks_like_tools(name) for name in names if role_of(name) is None):
        missing.append("tools")
    if missing:
        raise InputError(
            f"{source}: the column {missing[0]!r} is missing; found {', '.join(names):.200}. "
            "Name the columns hole, x, y and tools."
        )
    return columns


def numbered_tools(names: Sequence[str]) -> list[str]:
    """Columns such as Tool 1 and Tool 2, in the order of their numbers. The first may be plain Tool."""
    for pattern in _NUMBERED:
        matches = filter(None, (pattern.fullmatch(name) for name in names if len(name) <= _LONGEST_NAME))
        if found := sorted((int(match[1] or match[2]), match[0]) for match in matches):
            first = [name for name in names if role_of(name) == "tool"][:1] if found[0][0] == 2 else []
            return first + [name for _, name in found]
    return []


def _looks_like_tools(name: str) -> bool:
    return "tool" in name.lower() or bool(get_close_matches(name.lower()[:20], ["tools"], cutoff=0.75))
