"""Making MLflow hold what a journal holds: each run exactly once, however often this is repeated."""

import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from filelock import FileLock

from memeplex_tracking.answers import NOT_CHECKED, tally_text
from memeplex_tracking.artifacts import follow_moved_folder, for_a_frame
from memeplex_tracking.bulk_writer import BulkWriter
from memeplex_tracking.database import connect, update_statistics
from memeplex_tracking.destination import Destination
from memeplex_tracking.entries import (
    BROKEN_TAG,
    NOTE_TAG,
    Entry,
    replication_entry,
    summary_entry,
    trial_entries,
)
from memeplex_tracking.guides import REPLICATIONS, REPORT_NAME, TUNING, Contents
from memeplex_tracking.holdings import Holdings, Wanted
from memeplex_tracking.journal import Journal, JournalError, Outline
from memeplex_tracking.records import StudyRecord, Summary, content_hash
from memeplex_tracking.source import Source, place_of
from memeplex_tracking.trials import Tuning
from memeplex_tracking.view_tags import changes
from memeplex_tracking.writer import SOURCE_TAG, OutOfReachError

_MOST_UPLOADS = 30  # beyond this many summaries, a server gets the report once for each problem


class Mirror:
    """After an error, make a new one: it starts from what MLflow really has."""

    def __init__(self, journal: Journal, destination: Destination, cache: Path) -> None:
        self.notices: list[str] = []  # for the user, once `finish` is through
        self._journal, self._destination = journal, destination
        self._position = 0
        with ExitStack() as stack:
            # The writer of a driver that was killed may be in its last transaction.
            stack.enter_context(FileLock(journal.folder / ".mlflow.lock"))
            self._connection = connect(destination, cache)
            if self._connection is not None:
                stack.enter_context(self._connection)
                follow_moved_folder(self._connection, destination)
            self._source = Source(journal, destination)
            self._summaries, self._replications = map(self._holdings, ("", REPLICATIONS))
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def advance(self) -> int | None:
        """Send the next batch of runs. Gives how many of them MLflow lacked, or None if there were none."""
        batch = self._journal.current(self._position, self._replications.writer.batch)
        if not batch:
            return None
        added = self._replications.hold([self._wanted(outline) for outline in batch])
        self._position = batch[-1].position
        return added

    def finish(self) -> Iterator[int]:
        """Send all that is missing, and move runs that the study no longer has to MLflow's deleted runs.

        Yields the number of runs added at each step.
        """
        self._position = 0  # a replayed study brings back runs from before the position, or replaces them
        self._replications.held.clear()
        self._replications.rivals.clear()
        while (added := self.advance()) is not None:
            yield added
        summaries, now = self._journal.summaries(), int(time.time() * 1000)
        study = self._finished_study()
        mirrored = study is not None and study.mirrored
        # A summary that stays keeps its colour, so a new solver must not take the place of an earlier one.
        solvers = [*self._journal.solvers_by_arrival(), *(summary.solver for summary in summaries.values())]
        for place, (identity, summary) in enumerate(summaries.items()):
            # The dashboard lists the newest first, so the first summary gets the latest time.
            entry = partial(
                self._summary_entry, identity, summary, now - place, solvers.index(summary.solver), mirrored
            )
            yield self._summaries.hold([Wanted(identity, entry, added=(BROKEN_TAG,))])
        tunings = [Tuning.of(solver) for solver in (study.solvers if study else ()) if solver.tuning]
        experiments = {"": self._summaries, REPLICATIONS: self._replications}
        if tunings or self._finds(TUNING):
            experiments[TUNING] = self._holdings(TUNING)
            yield from self._hold_trials(experiments[TUNING], tunings, now, mirrored)
        for experiment in experiments.values():
            for _ in experiment.retire():
                yield 0
        shown = yield from self._attach_report(summaries)
        if study is not None:
            ids = {part: experiment.writer.experiment_id for part, experiment in experiments.items()}
            yield from self._guide(
                Contents(study, list(summaries.values()), tunings, ids, shown), experiments
            )
        if rivals := list(self._replications.rivals.values()):
            self.notices.append(
                f"MLflow also holds {len(rivals)} of the runs of {self._journal.name} with other results, "
                f"written from {place_of(rivals[0])}. They were left alone, and the tag {SOURCE_TAG} tells "
                "them from this folder's. Give the study another name to keep the two apart."
            )
        if self._connection is not None:
            update_statistics(self._connection)

    def _holdings(self, part: str) -> Holdings:
        name = self._journal.name + part
        if self._connection is not None:
            return Holdings(BulkWriter(self._connection, self._destination, name), self._source)
        from memeplex_tracking.client_writer import ClientWriter

        return Holdings(ClientWriter(self._destination, name), self._source)

    def _finds(self, part: str) -> bool:
        name = self._journal.name + part
        if self._connection is not None:
            return BulkWriter.finds(self._connection, name)
        from memeplex_tracking.client_writer import ClientWriter

        return ClientWriter.finds(self._destination, name)

    def _finished_study(self) -> StudyRecord | None:
        with suppress(JournalError):
            return self._journal.study()
        return None

    def _wanted(self, run: Outline) -> Wanted:
        # A failure has an id of its own, so that a later success takes its place.
        identity = f"{run.id}-failed-{content_hash(run.error)[:8]}" if run.error else run.id
        outcome = (run.cost, run.violation, run.evaluations)
        added = (NOTE_TAG, BROKEN_TAG) if run.is_infeasible else (NOTE_TAG,)
        return Wanted(identity, partial(self._entry, run.position), run.digest, outcome, run.seconds, added)

    def _entry(self, position: int) -> Entry:
        return replication_entry(*self._journal.run_at(position))

    def _summary_entry(self, identity: str, summary: Summary, now: int, place: int, mirrored: bool) -> Entry:
        runs, broken = int(summary.metrics.get("runs", 0)), NOT_CHECKED
        if runs > summary.metrics.get("failed", 0) and not summary.metrics.get("self_reported"):
            problem = None if summary.is_overall else summary.problem
            broken = tally_text(self._journal.infeasible(summary.solver, problem), runs)
        return summary_entry(identity, summary, now, broken, place, mirrored)

    def _hold_trials(
        self, experiment: Holdings, tunings: Sequence[Tuning], now: int, mirrored: bool
    ) -> Iterator[int]:
        anchors, size = self._journal.tuning_anchors() if tunings else {}, experiment.writer.batch
        for tuning in tunings:
            entries = trial_entries(tuning, anchors.get(tuning.solver.label, ""), now, mirrored)
            wanted = [Wanted(entry.id, partial(replace, entry)) for entry in entries]
            for start in range(0, len(wanted), size):
                yield experiment.hold(wanted[start : start + size])

    def _guide(self, contents: Contents, experiments: Mapping[str, Holdings]) -> Iterator[int]:
        try:
            for part, guide in reversed(contents.guides().items()):  # the front page lists the latest first
                writer = experiments[part].writer
                due = list(changes(writer.experiment_tags(), guide).items())
                for start in range(0, len(due), writer.batch):
                    writer.tag_experiment(dict(due[start : start + writer.batch]))
                    yield 0
        except OutOfReachError as error:
            self.notices.append(f"MLflow has every run, but refused the saved views: {error}")

    def _attach_report(self, summaries: Mapping[str, Summary]) -> Generator[int, None, str | None]:
        """Gives MLflow's id of the first run that shows it."""
        report, showing = self._journal.folder / REPORT_NAME, list(summaries)
        if self._connection is None and len(summaries) > _MOST_UPLOADS:
            showing = list({summary.problem: id_ for id_, summary in list(summaries.items())[::-1]}.values())
        if not (showing and report.exists()):
            return None
        try:
            with for_a_frame(report) as copy:
                for run in filter(self._summaries.is_ours, map(self._summaries.held.__getitem__, showing)):
                    self._summaries.writer.attach(run.run_id, copy, self._summaries.is_changed)
                    yield 0
        except OutOfReachError as error:
            self.notices.append(f"MLflow has every run, but not the report: {error}. Open {report} instead.")
            return None
        return self._summaries.held[next(iter(summaries))].run_id
