"""What runs inside a Ray actor."""

import faulthandler
import gc
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from types import FrameType

from memeplex._execution.replication import Definitions, failure, replicate
from memeplex_tracking.records import Result, Run

CHUNK_SECONDS = 0.2  # an actor call costs a few milliseconds in all

_TICK_SECONDS = 0.05
STALL_SECONDS = 10  # past the time limit, for code that never lets another thread run


@dataclass(frozen=True)
class Reply:
    results: list[Result]  # of the first runs of the chunk; the others are handed back
    is_stuck: bool = False  # the last run is still going, so the worker must be ended


def overdue(limit: float) -> str:
    return f"it passed the study's time_limit of {limit:g} s"


class Worker:
    """Takes and gives pickles, since Ray's own way would make arrays read-only and cost more."""

    def prepare(self, definitions: bytes, time_limit: float | None, release: str) -> str:
        """Gives the name of the node."""
        import ray

        self._node = f"{socket.gethostname()}/{ray.util.get_node_ip_address()}"
        if version("memeplex") != release:
            raise RuntimeError(f"{self._node} has memeplex {version('memeplex')} and the driver {release}")
        # Ray's handler would raise SystemExit in the user's code, and a node's shutdown look like its fault.
        with suppress(ValueError):
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
        self._guard = _take_children_along() if os.name == "posix" else None
        self._definitions: Definitions = pickle.loads(definitions)
        self._time_limit = time_limit
        self._is_stuck = self._overran = False
        if time_limit is not None:
            self._thread = ThreadPoolExecutor(1)
            self._thread_id = self._thread.submit(threading.get_ident).result()
        gc.freeze()  # else each collection looks through all that was imported
        return self._node

    def replicate(self, chunk: bytes, is_second: bool) -> bytes:
        """Stops early when the runs take longer than the driver thought, so that others can share them.

        For the same reason a chunk that had to wait behind such a one is handed back whole.
        """
        results: list[Result] = []
        deadline = time.monotonic() + 3 * CHUNK_SECONDS
        for run in [] if is_second and self._overran else pickle.loads(chunk):
            if self._is_stuck or time.monotonic() > deadline:
                break
            if self._time_limit is None:
                results.append(replicate(self._definitions, run, self._node))
            else:
                results.append(self._replicate_within(run, self._time_limit))
        self._overran = time.monotonic() > deadline
        return pickle.dumps(Reply(results, self._is_stuck))

    def _replicate_within(self, run: Run, limit: float) -> Result:
        outcome = self._thread.submit(replicate, self._definitions, run, self._node)
        spent, tick = 0.0, min(_TICK_SECONDS, limit)
        try:
            while spent < limit:
                faulthandler.dump_traceback_later(min(limit, 1e6) + STALL_SECONDS, exit=True, file=2)
                started = time.monotonic()
                if wait([outcome], tick).done:
                    return outcome.result()
                if not _is_loading(sys._current_frames().get(self._thread_id)):
                    spent += time.monotonic() - started
        finally:
            faulthandler.cancel_dump_traceback_later()
        self._is_stuck = True
        return failure(overdue(limit), self._node)


def _is_loading(frame: FrameType | None) -> bool:
    """Importing and compiling happen once in a worker, and are no part of a replication's time."""
    while frame is not None:
        module = frame.f_globals.get("__name__", "")
        if frame.f_code.co_name == "<module>" or module.startswith(("numba.", "importlib.")):
            return True
        frame = frame.f_back
    return False


def _take_children_along() -> "subprocess.Popen[bytes]":
    """Whatever ends this process closes a pipe, and a shell then kills the programs that it started."""
    if os.getpgrp() != os.getpid():
        os.setpgid(0, 0)
    guard = subprocess.Popen(["/bin/sh", "-c", "trap '' TERM; read _; kill -s KILL 0"], stdin=subprocess.PIPE)
    assert guard.stdin is not None
    os.register_at_fork(after_in_child=guard.stdin.close)
    return guard
