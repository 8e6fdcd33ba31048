"""Figures as people read them, the same in the terminal, the report and LaTeX."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence

MISSING = "-"
DOUBTS = {"too few runs": "with too few runs to be sure", "not separated": "but not significantly"}

_LONGEST_LIST = 4
_WHOLE_PART = re.compile(r"[<>+-]?\d[\d,]*")
_SETTING_DIGITS = 14  # beyond these lies the noise of arithmetic, as in 0.1 + 0.2
_SMALLEST_GAP = 1e-6  # what a proof of an optimum resolves


def number_text(value: object, digits: int = 7) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return MISSING
    whole = 10**digits <= abs(value) < 1e9
    return f"{value:.0f}" if whole else f"{value + 0.0:.{digits}g}"


def cost_text(cost: float) -> str:
    return "infeasible" if math.isinf(cost) else number_text(cost)


def side_text(cost: float, all_failed: bool) -> str:
    """The cost of one side of a comparison, which may have none."""
    return "failed" if all_failed else number_text(cost) if math.isfinite(cost) else "infeasible"


def change_text(share: float) -> str:
    return MISSING if math.isnan(share) else f"{'+' * (share > 0)}{number_text(100 * share, 3)}%"


def outcome_text(outcome: str, lead: str) -> str:
    """How a tuned solver stands to its defaults, and how surely."""
    if outcome not in DOUBTS:
        return {"same": "the same", "mixed": "better on some, worse on others"}.get(outcome, outcome)
    return "level" if lead == "level" else f"{'better' if lead == 'ahead' else 'worse'}, {DOUBTS[outcome]}"


def gap_text(gap: float, optimum: float | None) -> str:
    """A percentage, but a plain difference where the optimum is zero."""
    if not math.isfinite(gap):
        return MISSING
    if optimum == 0:
        return number_text(gap, 3)
    if 0 < abs(gap) < _SMALLEST_GAP:
        return f"<{_SMALLEST_GAP:.4%}"
    return f"{number_text(100 * gap, 3)}%"


def share_text(share: float) -> str:
    """Only all is 100%, and only none is 0%."""
    if math.isnan(share):
        return MISSING
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def p_figure(p: float) -> str:
    return MISSING if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def p_text(p: float, at_most: bool = False) -> str:
    return "p < 0.001" if p < 0.001 else f"p {'at most' if at_most else '='} {p:.3f}"


def setting_text(value: object, digits: int = 4) -> str:
    """With more digits where those would make it look rounder than it is, or hide how far it is from 1."""
    if isinstance(value, float) and math.isfinite(value) and digits < _SETTING_DIGITS:
        if 0 < (distance := abs(1 - abs(value))) < 1:
            digits = max(digits, min(2 - math.floor(math.log10(distance)), _SETTING_DIGITS))
        while digits < _SETTING_DIGITS and f"{value:.{digits - 1}e}".partition("e")[0].endswith("0"):
            digits += 1
    return number_text(value, digits)


def settings_text(settings: Mapping[str, object], digits: int = 4) -> str:
    return " ".join(f"{name}={setting_text(value, digits)}" for name, value in settings.items())


def decimal_padding(figures: Sequence[str]) -> list[str]:
    """For each figure of a right-aligned column, unseen characters to follow it so that the points align."""
    tails = [
        re.sub(r"\d", "0", text[m.end() :]) if (m := _WHOLE_PART.match(text)) else None for text in figures
    ]
    kinds = {tail: Counter(tail) for tail in tails if tail is not None}
    widest: Counter[str] = Counter()
    for own in kinds.values():
        widest |= own
    lacking = {tail: "".join((widest - own).elements()) for tail, own in kinds.items()}
    return ["" if tail is None else lacking[tail] for tail in tails]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def span_text(counts: Sequence[int], noun: str) -> str:
    """Of counts in rising order."""
    return (f"{counts[0]:,} to " if len(counts) > 1 else "") + counted(counts[-1], noun)


def listed(names: Sequence[str], conjunction: str = "and", most: int = _LONGEST_LIST) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
