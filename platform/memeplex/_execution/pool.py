"""The Ray actors that run replications, in chunks."""

import math
import os
import socket
from collections import deque
from contextlib import ExitStack
from typing import Any, Generic, Self, TypeVar

from memeplex._execution.cluster import connected
from memeplex._execution.replication import Definitions, replicate
from memeplex_tracking.records import Result, Run

Ticket = TypeVar("Ticket")

_CHUNK_SECONDS = 0.1  # an actor call costs about a millisecond
_CHUNKS_PER_ACTOR = 2  # one running and one waiting, so that no actor waits for the driver
_QUEUED_PER_ACTOR = 256


class _Worker:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions

    def replicate(self, runs: list[Run]) -> list[Result]:
        return [replicate(self._definitions, run, socket.gethostname()) for run in runs]


class Pool(Generic[Ticket]):
    """Takes runs with a ticket each and gives results back in any order. Ray starts on first need."""

    def __init__(self, definitions: Definitions, workers: int | None, address: str | None) -> None:
        self._definitions, self._workers, self._address = definitions, workers, address
        self._stack = ExitStack()
        self._actors: list[Any] = []
        self._queue: deque[tuple[Ticket, Run]] = deque()
        self._flying: dict[Any, tuple[Any, list[tuple[Ticket, Run]]]] = {}
        self._seconds: dict[tuple[str, str], float] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def has_room(self) -> bool:
        return len(self._queue) < _QUEUED_PER_ACTOR * max(len(self._actors), 1)

    @property
    def is_idle(self) -> bool:
        return not (self._queue or self._flying)

    def submit(self, ticket: Ticket, run: Run) -> None:
        self._queue.append((ticket, run))

    def collect(self) -> list[tuple[Ticket, Run, Result]]:
        """Wait for at least one chunk."""
        if not self._actors:
            self._start()
        import ray

        self._dispatch()
        (reference,), _ = ray.wait(list(self._flying))
        _, chunk = self._flying.pop(reference)
        finished = [(*item, result) for item, result in zip(chunk, ray.get(reference), strict=True)]
        for _, run, result in finished:
            self._seconds[run.problem, run.solver] = result.seconds
        self._dispatch()
        return finished

    def _start(self) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._stack.enter_context(connected(self._address, self._workers or cores))
        import ray

        actor = ray.remote(num_cpus=1, max_restarts=3, max_task_retries=3)(_Worker)
        shared = ray.put(self._definitions)
        for _ in range(self._workers or int(ray.cluster_resources()["CPU"])):
            self._actors.append(actor.remote(shared))
            self._stack.callback(ray.kill, self._actors[-1])

    def _dispatch(self) -> None:
        for depth in range(_CHUNKS_PER_ACTOR):
            for actor in self._actors:
                if self._queue and sum(owner is actor for owner, _ in self._flying.values()) <= depth:
                    chunk = self._take_chunk()
                    self._flying[actor.replicate.remote([run for _, run in chunk])] = actor, chunk

    def _take_chunk(self) -> list[tuple[Ticket, Run]]:
        share = math.ceil(len(self._queue) / len(self._actors))
        chunk: list[tuple[Ticket, Run]] = []
        seconds = 0.0
        while len(chunk) < share and seconds < _CHUNK_SECONDS:
            chunk.append(self._queue.popleft())
            run = chunk[-1][1]
            seconds += self._seconds.get((run.problem, run.solver), _CHUNK_SECONDS)
        return chunk
