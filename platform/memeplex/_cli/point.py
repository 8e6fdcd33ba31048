"""One point in the terminal, as `solve` and `bound` show it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from memeplex._cli.display import percent, print_table, say

if TYPE_CHECKING:
    from memeplex._problems.problem import Reading


def print_readings(readings: Iterable["Reading"]) -> None:
    print_table(("name", "value", "unit"), ((r.name, r.value, r.unit) for r in readings), ["value"])


def print_constraints(violated: Mapping[str, float], binding: Sequence[str]) -> None:
    if violated:
        say("Broken: " + ", ".join(f"{name} by {percent(share)}" for name, share in violated.items()))
    if binding:
        say("Binding: " + ", ".join(binding))
