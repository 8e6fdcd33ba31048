"""What travel and tool changes cost."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from memeplex._errors import InputError
from memeplex._problems.constants import override_constants
from memeplex._problems.holes.metrics import MACHINE_METRICS

_LARGEST, _SLOWEST = 1e12, 1e-6


@dataclass(frozen=True)
class Rates:
    traverse_speed: float = 3000.0  # mm/min
    switch_seconds: float = 2.0
    travel_rate: float = 25.0  # cost per minute
    switch_rate: float = 25.0
    fixed_cost: float = 0.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            least = _SLOWEST if name == "traverse_speed" else 0
            if not least <= value <= _LARGEST:
                raise InputError(
                    f"the constant {name} must be from {least:g} to {_LARGEST:g}, not {value:g}."
                )

    @property
    def per_length(self) -> float:
        return self.travel_rate / self.traverse_speed

    @property
    def per_change(self) -> float:
        return self.switch_rate * self.switch_seconds / 60


# The cost of a TSPLIB tour is its length.
LENGTH_ONLY = Rates(traverse_speed=1.0, switch_seconds=0.0, travel_rate=1.0, switch_rate=0.0)


def machine_constants(overrides: Mapping[str, object]) -> tuple[int, Rates]:
    """The metric and the rates in force."""
    defaults = {"metric": "rectilinear", **asdict(Rates())}
    constants = override_constants(defaults, overrides, {"metric": MACHINE_METRICS})
    metric = MACHINE_METRICS[str(constants.pop("metric"))]
    return metric, Rates(**{name: float(value) for name, value in constants.items()})
