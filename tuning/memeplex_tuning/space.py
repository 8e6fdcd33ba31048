"""Search spaces: the values that a tuner may try."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

Value = bool | int | float | str
Configuration = Mapping[str, Value]
# A dimension is searched only where each of these parameters has one of its listed values.
Condition = Mapping[str, tuple[Value, ...]]


@dataclass(frozen=True)
class Interval:
    low: float
    high: float
    log: bool = False
    integer: bool = False
    step: float | None = None  # `high` is a whole number of steps above `low`
    when: Condition = field(default_factory=dict)

    def __contains__(self, value: Value) -> bool:
        if isinstance(value, str) or not self.low <= value <= self.high:
            return False
        return self.step is None or abs(math.remainder((value - self.low) / self.step, 1)) < 1e-9

    def share(self, value: float) -> float:
        """How far along the interval a value lies, from 0 to 1."""
        scaled = math.log if self.log else float
        return (scaled(value) - scaled(self.low)) / (scaled(self.high) - scaled(self.low))

    def at(self, share: float) -> float:
        """The allowed value that lies about so far along the interval."""
        if self.log:
            value = self.low ** (1 - share) * self.high**share
        else:
            value = self.low * (1 - share) + self.high * share
        if self.step is not None:
            value = float(f"{self.low + self.step * round((value - self.low) / self.step):.12g}")
        elif 0 < share < 1:
            value = round(value, 5 - math.floor(math.log10(min(self.high - self.low, abs(value) or 1))))
        value = min(max(value, self.low), self.high)
        return round(value) if self.integer else float(value)

    def levels(self, count: int) -> tuple[Value, ...]:
        """Evenly spread values, both ends among them."""
        return tuple(dict.fromkeys(self.at(place / (count - 1)) for place in range(count)))


@dataclass(frozen=True)
class Choice:
    values: tuple[Value, ...]
    when: Condition = field(default_factory=dict)

    def __contains__(self, value: Value) -> bool:
        return value in self.values


Dimension = Interval | Choice
Space = Mapping[str, Dimension]  # a dimension comes after those that its condition names


def is_active(dimension: Dimension, chosen: Configuration) -> bool:
    return all(name in chosen and chosen[name] in values for name, values in dimension.when.items())


def in_words(configuration: Configuration) -> str:
    return ", ".join(f"{name} = {shown(value)}" for name, value in configuration.items())


def shown(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
