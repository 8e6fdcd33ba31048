"""Running a study."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from memeplex._errors import InputError
from memeplex._execution.pool import Pool
from memeplex._execution.replication import Definitions
from memeplex._files.writing import file_name
from memeplex._proof.optimum import known_optimum
from memeplex._study.conclusion import StudyResult, conclude
from memeplex._study.contest import contest
from memeplex._study.record import record_study
from memeplex._study.runs import RunMaker
from memeplex._study.scheduler import drive
from memeplex._study.study import load_study
from memeplex._study.tuned_settings import write_tuned_settings
from memeplex_tracking.destination import Destination
from memeplex_tracking.follower import Follower
from memeplex_tracking.journal import Journal


def run(
    study: str | Path | Mapping[str, Any],
    *,
    out: str | Path = "results",
    workers: int | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
    progress: bool = False,
) -> StudyResult:
    """Tune, compare and record the solvers of a study file, or of a mapping with the same keys.

    Running a study again resumes it: only what its journal lacks is computed.
    """
    loaded = load_study(study)
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}.")
    folder = Path(out) / file_name(loaded.name)
    folder.mkdir(parents=True, exist_ok=True)
    definitions = Definitions(loaded.problems, {c.label: c.solver for c in loaded.contenders})
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with (
        Journal(folder, create=True) as journal,
        Follower(folder, loaded.name, Destination.of(Path(out), tracking_uri)) as follower,
        Progress(*columns, console=Console(stderr=True), disable=not progress, transient=True) as bar,
    ):
        journal.begin_pass()
        task = bar.add_task("Solving", total=loaded.planned_runs)
        optima = {label: known_optimum(problem) for label, problem in loaded.problems.items()}
        plans = [contest(RunMaker(loaded, optima, contender)) for contender in loaded.contenders]
        with Pool[Any](definitions, workers, address) as pool:
            solvers = drive(plans, journal, pool, lambda: bar.advance(task))
        bar.update(task, description="Recording")
        journal.list_pass()
        result = conclude(record_study(loaded, optima, solvers, journal), journal)
        write_tuned_settings(solvers, folder)
        if (cause := follower.finish()) is not None:
            warnings.warn(f"MLflow is behind the journal: {cause}", stacklevel=2)
    return result
