"""The process that feeds MLflow while a study runs, so that solving never waits for it."""

import json
import logging
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

from memeplex_tracking.destination import Destination, quiet_mlflow
from memeplex_tracking.journal import Journal

_POLL_SECONDS = 0.5


class Follower:
    """The driver's handle on the process. Leaving the block ends it."""

    def __init__(self, folder: Path, study: str, destination: Destination) -> None:
        self._errors = tempfile.TemporaryFile("w+")  # noqa: SIM115 (closed on exit)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=self._errors,
            text=True,
            start_new_session=True,  # Ctrl-C is the driver's to handle
        )
        # Through the pipe, because anyone can read a process's arguments and the URI may hold a password.
        self._send(json.dumps([str(folder), study, destination.uri, str(destination.out)]))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        with suppress(OSError):
            self._process.communicate()
        self._errors.close()

    def finish(self) -> str | None:
        """Wait until MLflow has everything. Gives the cause if it could not be done."""
        self._send("finish")
        if self._process.wait() == 0:
            return None
        self._errors.seek(0)
        return (self._errors.read().strip().splitlines() or ["the writer was killed"])[-1]

    def _send(self, line: str) -> None:
        with suppress(OSError):  # a writer that has died is reported by `finish`
            print(line, file=self._process.stdin, flush=True)


def _follow() -> None:
    folder, study, uri, out = json.loads(sys.stdin.readline())
    finishing = threading.Event()

    def listen() -> None:
        while sys.stdin.readline():
            finishing.set()
        os._exit(1)  # the driver is gone

    threading.Thread(target=listen, daemon=True).start()
    quiet_mlflow()
    logging.disable(logging.INFO)
    from memeplex_tracking.mirror import Mirror

    with Journal(Path(folder)) as journal:
        mirror = Mirror(journal, study, Destination(uri, Path(out)))
        while not finishing.is_set():
            if not mirror.advance():
                finishing.wait(_POLL_SECONDS)
        mirror.finish()


if __name__ == "__main__":
    # Leave without the interpreter's shutdown, which is slow with MLflow loaded and trips on the listener.
    try:
        _follow()
    except Exception as error:
        print(" ".join(f"{type(error).__name__}: {error}".split()), file=sys.stderr, flush=True)
        os._exit(1)
    os._exit(0)
