"""The runs that wait for a worker, and how they are cut into chunks."""

import math
from collections import deque
from collections.abc import Sequence

from memeplex._execution.worker import CHUNK_SECONDS
from memeplex_tracking.records import Result, Run

_OVERHEAD_SECONDS = 0.0003  # of a replication, beside its search
_MEMORY = 0.9  # the weight of the past in the running mean of run times


class Backlog:
    def __init__(self) -> None:
        self._runs: deque[Run] = deque()
        self._seconds: dict[tuple[str, str], float] = {}

    def __len__(self) -> int:
        return len(self._runs)

    def add(self, run: Run) -> None:
        self._runs.append(run)

    def put_back(self, runs: Sequence[Run]) -> None:
        self._runs.extendleft(reversed(runs))

    def learn(self, run: Run, result: Result) -> None:
        if not result.error:
            mean = self._seconds.get((run.problem, run.solver), result.seconds)
            self._seconds[run.problem, run.solver] = _MEMORY * mean + (1 - _MEMORY) * result.seconds

    def is_quick(self, runs: Sequence[Run]) -> bool:
        """Whether these are known to be over so soon that other work may wait behind them."""
        return sum(map(self._expected_seconds, runs)) < 2 * CHUNK_SECONDS

    def take(self, workers: int) -> list[Run]:
        """About CHUNK_SECONDS of work. Chunks shrink with the backlog, so that workers finish together."""
        share = math.ceil(len(self._runs) / (2 * workers))
        chunk = [self._runs.popleft()]
        seconds = self._expected_seconds(chunk[0])
        while (
            len(chunk) < share
            and (seconds := seconds + self._expected_seconds(self._runs[0])) < CHUNK_SECONDS
        ):
            chunk.append(self._runs.popleft())
        return chunk

    def _expected_seconds(self, run: Run) -> float:
        return self._seconds.get((run.problem, run.solver), math.inf) + _OVERHEAD_SECONDS
