"""Taguchi's signal-to-noise ratios, in decibels. Higher is always better."""

import math
from collections.abc import Sequence
from statistics import mean, stdev
from typing import Literal

from memeplex_tuning.trials import TuningError

Goal = Literal["smaller", "larger", "nominal"]


def signal_to_noise(responses: Sequence[float], goal: Goal, target: float | None = None) -> float:
    """One run's ratio. A `target` goes with the nominal goal."""
    if goal == "smaller":
        if min(responses) < 0:
            raise TuningError(
                f"smaller-is-better takes no negative response, such as {min(responses):g}. "
                "Shift the responses, or use the nominal goal with a target."
            )
        return _against_zero(responses, "0")
    if goal == "larger":
        if (least := min(responses)) <= 0:
            raise TuningError(
                f"larger-is-better takes only positive responses, not {least:g}. Shift the responses."
            )
        return 20 * math.log10(least) + _against_zero([least / y for y in responses], "")
    if target is not None:
        return _against_zero([y - target for y in responses], f"on the target {target:g}")
    if len(set(responses)) < 2:
        raise TuningError(
            "nominal-is-best divides by the spread of a run's responses, and this run has none. "
            "Give two or more that differ, or a target."
        )
    largest = max(map(abs, responses))
    scaled = [y / largest for y in responses]
    if abs(centre := mean(scaled)) < 1e-14:
        raise TuningError("nominal-is-best cannot take responses whose mean is 0. Give a target.")
    return 20 * math.log10(abs(centre) / stdev(scaled))


def _against_zero(deviations: Sequence[float], ideal: str) -> float:
    """−10·log10(mean y²), without squaring anything that might overflow."""
    if not (largest := max(map(abs, deviations))):
        raise TuningError(
            f"every response is {ideal}, so the S/N ratio is infinite. Record them more finely, or add one."
        )
    return -20 * math.log10(largest) - 10 * math.log10(mean((y / largest) ** 2 for y in deviations))
