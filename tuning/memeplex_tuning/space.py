"""Search spaces: the values that a tuner may try."""

from collections.abc import Mapping
from dataclasses import dataclass

Value = bool | int | float | str
Configuration = Mapping[str, Value]


@dataclass(frozen=True)
class Interval:
    low: float
    high: float
    log: bool = False
    integer: bool = False

    def levels(self, count: int) -> tuple[Value, ...]:
        """Evenly spread values, both ends among them."""
        shares = [position / (count - 1) for position in range(count)]
        if self.log:
            values = [self.low * (self.high / self.low) ** share for share in shares]
        else:
            values = [self.low + (self.high - self.low) * share for share in shares]
        inner = [float(f"{value:.6g}") for value in values[1:-1]]
        spread = [self.low, *(min(max(value, self.low), self.high) for value in inner), self.high]
        return tuple(dict.fromkeys(round(value) if self.integer else float(value) for value in spread))


@dataclass(frozen=True)
class Choice:
    values: tuple[Value, ...]


Dimension = Interval | Choice
Space = Mapping[str, Dimension]
