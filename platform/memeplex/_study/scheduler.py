"""Feeding many plans' runs to one pool, and taking from the journal what it already has."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from memeplex._execution.pool import Pool
from memeplex_tracking.journal import Journal
from memeplex_tracking.records import Result, Run

T = TypeVar("T")


@dataclass(frozen=True)
class Round:
    runs: Iterable[Run]
    keep_results: bool = True  # else the plan is sent an empty list, and memory stays flat


# A plan yields rounds, and is sent each round's results in the order of its runs.
Plan = Generator[Round, list[Result], T]


class Cursor(Generic[T]):
    """How far one plan has come."""

    outcome: T

    def __init__(self, plan: Plan[T]) -> None:
        self._plan = plan
        self._finished = False
        self._begin(next(plan))

    def next_run(self) -> tuple[int, Run] | None:
        """The next run and its place in the round; None while the plan waits, or once it is over."""
        while not self._finished:
            if (placed := next(self._runs, None)) is not None:
                self._awaited += 1
                return placed
            if self._awaited:
                break
            try:
                self._begin(self._plan.send([result for _, result in sorted(self._results.items())]))
            except StopIteration as stop:
                self.outcome, self._finished = stop.value, True
        return None

    def deliver(self, place: int, result: Result) -> None:
        self._awaited -= 1
        if self._keep_results:
            self._results[place] = result

    def _begin(self, round_: Round) -> None:
        self._runs: Iterator[tuple[int, Run]] = enumerate(round_.runs)
        self._keep_results = round_.keep_results
        self._results: dict[int, Result] = {}
        self._awaited = 0


def drive(
    plans: Sequence[Plan[T]], journal: Journal, pool: Pool[tuple[Cursor[T], int]], on_run: Callable[[], None]
) -> list[T]:
    """Carry every plan to its end, and give what each returned."""

    def settle(cursor: Cursor[T], place: int, run: Run, result: Result) -> None:
        journal.add_run(run)
        cursor.deliver(place, result)
        on_run()

    cursors = [Cursor(plan) for plan in plans]
    while True:
        for cursor in cursors:
            while pool.has_room and (placed := cursor.next_run()) is not None:
                place, run = placed
                if (stored := journal.result(run.key)) is None:
                    pool.submit((cursor, place), run)
                else:
                    settle(cursor, place, run, stored)
        journal.commit()
        if pool.is_idle:
            return [cursor.outcome for cursor in cursors]
        for (cursor, place), run, result in pool.collect():
            journal.add_result(run.key, result)
            settle(cursor, place, run, result)
        journal.commit()
