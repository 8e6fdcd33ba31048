"""Making MLflow hold what a journal holds: each run exactly once, however often this is repeated."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from filelock import FileLock

from memeplex_tracking.bulk_writer import BulkWriter
from memeplex_tracking.database import connect, update_statistics
from memeplex_tracking.destination import Destination
from memeplex_tracking.entries import ID_TAG, Entry, replication_entry, summary_entry
from memeplex_tracking.journal import Journal
from memeplex_tracking.records import Summary, content_hash
from memeplex_tracking.writer import Stored, Writer

REPORT_NAME = "report.html"

_MOST_UPLOADS = 30  # beyond this many summaries, a server gets the report once for each problem


class Mirror:
    """After an error, make a new one: it starts from what MLflow really has."""

    def __init__(self, journal: Journal, destination: Destination, cache: Path) -> None:
        self._journal, self._destination = journal, destination
        self._position = 0
        with ExitStack() as stack:
            # The writer of a driver that was killed may be in its last transaction.
            stack.enter_context(FileLock(journal.folder / ".mlflow.lock"))
            with ExitStack() as creation:
                if not destination.is_server:  # MLflow's creation of its tables is not safe in parallel
                    creation.enter_context(FileLock(destination.out / ".mlflow.lock"))
                self._connection = connect(destination, cache)
                if self._connection is not None:
                    stack.enter_context(self._connection)
                writers = [self._writer(name) for name in (journal.name, f"{journal.name}/replications")]
            self._summaries, self._replications = map(_Experiment, writers)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def advance(self) -> int | None:
        """Send the next batch of runs. Gives how many of them MLflow lacked, or None if there were none."""
        batch = self._journal.current_ids(self._position, self._replications.writer.batch)
        if not batch:
            return None
        entries = {_identity(run, error): partial(self._entry, position) for position, run, error in batch}
        added = self._replications.hold(entries)
        self._position = batch[-1][0]
        return added

    def finish(self) -> Iterator[int]:
        """Send all that is missing, and move runs that the study no longer has to MLflow's deleted runs.

        Yields the number of runs added at each step.
        """
        self._position = 0  # a replayed study brings back runs from before the position
        self._replications.held.clear()
        while (added := self.advance()) is not None:
            yield added
        summaries, now = self._journal.summaries(), int(time.time() * 1000)
        for place, (identity, summary) in enumerate(summaries.items()):
            # The dashboard lists the newest first, so the first summary gets the latest time.
            yield self._summaries.hold({identity: partial(summary_entry, identity, summary, now - place)})
        for experiment in (self._summaries, self._replications):
            for _ in experiment.retire(self._is_ours):
                yield 0
        if (report := self._journal.folder / REPORT_NAME).exists():
            for identity in self._showing_report(summaries):
                self._summaries.writer.attach([self._summaries.stored[identity].run_id], report)
                yield 0
        if self._connection is not None:
            update_statistics(self._connection)

    def _writer(self, name: str) -> Writer:
        if self._connection is not None:
            return BulkWriter(self._connection, self._destination, name)
        from memeplex_tracking.client_writer import ClientWriter

        return ClientWriter(self._destination, name)

    def _entry(self, position: int) -> Entry:
        run, result = self._journal.run_at(position)
        entry = replication_entry(run, result)
        if not result.error:
            return entry
        identity = _identity(entry.id, result.error)
        return replace(entry, id=identity, tags={**entry.tags, ID_TAG: identity})

    def _is_ours(self, identity: str) -> bool:
        """In a shared store, someone else may run a study of the same name."""
        return self._destination.is_own or self._journal.has_held(identity.partition("-")[0])

    def _showing_report(self, summaries: Mapping[str, Summary]) -> list[str]:
        if self._connection is not None or len(summaries) <= _MOST_UPLOADS:
            return list(summaries)
        return list({summary.problem: id_ for id_, summary in reversed(list(summaries.items()))}.values())


def _identity(run_id: str, error: str) -> str:
    """A failure has an id of its own, so that a later success takes its place."""
    return f"{run_id}-failed-{content_hash(error)[:8]}" if error else run_id


class _Experiment:
    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self.held: set[str] = set()
        self.stored: dict[str, Stored] = {}
        # A server may carry out a request after its sender has given up on it, and so make a twin.
        twins = []
        for run in sorted(writer.stored(), key=lambda run: (not run.active, not run.complete, run.run_id)):
            if self.stored.setdefault(run.id, run) is not run and run.active:
                twins.append(run.run_id)
        writer.set_active(twins, False)

    def hold(self, entries: Mapping[str, Callable[[], Entry]]) -> int:
        """See that these runs are there, whole and active. Gives how many were not."""
        present = [self.stored[identity] for identity in entries if identity in self.stored]
        flawed = [run for run in present if not (run.active and run.complete)]
        if flawed:
            self.writer.set_active([run.run_id for run in flawed if not run.active], True)
        for run in flawed:
            if not run.complete:
                self.writer.complete(run.run_id, entries[run.id]())
            self.stored[run.id] = Stored(run.id, run.run_id)
        missing = {identity: entry() for identity, entry in entries.items() if identity not in self.stored}
        if missing:
            for identity, run_id in zip(missing, self.writer.write(list(missing.values())), strict=True):
                self.stored[identity] = Stored(identity, run_id)
        self.held.update(entries)
        return len(flawed) + len(missing)

    def retire(self, is_ours: Callable[[str], bool]) -> Iterator[None]:
        """Delete our runs that were not held, a batch at each step."""
        spare = [run for run in self.stored.values() if run.active and run.id not in self.held]
        run_ids = [run.run_id for run in spare if is_ours(run.id)]
        for start in range(0, len(run_ids), self.writer.batch):
            self.writer.set_active(run_ids[start : start + self.writer.batch], False)
            yield
