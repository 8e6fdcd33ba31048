"""Results as the scores that tuners see: finite, positive, and smaller for better."""

import math
from collections.abc import Sequence
from statistics import median

from memeplex_tracking.records import Result

WORST = 3.0  # of a failed run, or of parameters that do not go together


class Scale:
    """One problem's yardstick, fixed by the first feasible costs. It knows nothing of the optimum."""

    def __init__(self, maximize: bool) -> None:
        self._sign = -1.0 if maximize else 1.0
        self._reference: float | None = None

    def scores(self, results: Sequence[Result]) -> list[float]:
        costs = [result.cost for result in results if result.feasible]
        if self._reference is None and costs:
            self._reference = median(costs)
        return [self._score(result) for result in results]

    def _score(self, result: Result) -> float:
        if result.feasible and self._reference is not None:
            excess = self._sign * (result.cost - self._reference) / (abs(self._reference) or 1.0)
            return 1 + excess / (1 + abs(excess))
        return 2 + result.violation / (1 + result.violation) if math.isfinite(result.violation) else WORST
