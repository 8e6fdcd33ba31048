"""Showing on standard error how far a study has come: a bar in a terminal, and lines elsewhere."""

import threading
import time
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from memeplex._notebook import in_kernel
from memeplex._study.running.tally import Tally

_BAR_SECONDS, _LOG_SECONDS = 0.2, 10.0
_FORECAST_SECONDS = 2.0


class Forecast:
    """The time left, at the pace of the runs computed so far. Reused runs and compiling say nothing of it."""

    def __init__(self) -> None:
        self._start: tuple[float, int] | None = None

    def text(self, now: float, computed: int, left: int) -> str:
        if computed and self._start is None:
            self._start = now, computed
        if self._start is None or left <= 0:
            return ""
        seconds, runs = now - self._start[0], computed - self._start[1]
        if seconds < _FORECAST_SECONDS or not runs:
            return ""
        hours, rest = divmod(max(1, round(left * seconds / runs)), 3600)
        return f"about {hours}:{rest // 60:02}:{rest % 60:02} left"


class Display:
    """Reads the tally from a thread of its own, so that showing costs a run nothing."""

    def __init__(self, tally: Tally, total: int | None, visible: bool) -> None:
        self.stage = "Solving"
        self._tally, self._total, self._visible = tally, total, visible
        self._console = Console(
            stderr=True,
            markup=False,
            highlight=False,
            emoji=False,
            soft_wrap=True,
            force_jupyter=False,
            force_terminal=False if in_kernel() else None,
        )
        self._has_bar = visible and self._console.is_interactive
        self._bar = Progress(
            *(TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()),
            TextColumn("{task.fields[left]}"),
            console=self._console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task(self.stage, total=total, left="")
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Self:
        if self._has_bar:
            self._bar.start()
        if self._visible:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        if self._visible:
            self._thread.join()
        if self._has_bar:
            self._bar.stop()

    def tell(self, news: str) -> None:
        if self._visible:
            self._console.print(news)

    def _show(self) -> None:
        forecast = Forecast()
        while not self._closing.wait(_BAR_SECONDS if self._has_bar else _LOG_SECONDS):
            done, failed = self._tally.done, self._tally.failed
            stage = f"{self.stage} ({failed} failed)" if failed else self.stage
            is_solving = self.stage == "Solving"
            total = done if done and not is_solving else self._total  # a tuning may end short of its plan
            to_solve = total - done if is_solving and total else 0
            left = forecast.text(time.monotonic(), self._tally.computed, to_solve)
            if self._has_bar:
                self._bar.update(
                    self._task, description=stage, completed=done, total=total, left=left, refresh=True
                )
            else:
                self.tell(f"{stage}: {done}/{total or '?'}{left and ', '}{left}")
