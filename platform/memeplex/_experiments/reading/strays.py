"""Cells that may have strayed among a factor's levels, as `N/A` or `$0.1` among numbers."""

import re
from collections.abc import Sequence

from memeplex_tuning.space import Value

# A dash or a star alone is no gap here, since two levels are often written − and +.
_GAP = re.compile(r"n/a|#na|nan|missing|\?+|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)


def is_gap(level: Value) -> bool:
    """Whether it says that the setting is not known, as `N/A` and a spreadsheet's `#REF!` do."""
    return isinstance(level, str) and bool(_GAP.fullmatch(level))


def words_among_numbers(levels: Sequence[Value]) -> list[str]:
    words = [level for level in levels if isinstance(level, str)]
    return words if len(words) < len(levels) else []
