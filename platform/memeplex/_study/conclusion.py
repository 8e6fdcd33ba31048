"""The files that a finished study leaves in its folder."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from memeplex._analysis.summary import summarise
from memeplex._files.writing import write_csv
from memeplex_tracking.journal import Journal
from memeplex_tracking.records import BestPoint, StudyRecord

RUN_COLUMNS = (
    *("phase", "problem", "solver", "trial", "replication", "seed", "cost", "feasible", "violation"),
    *("evaluations", "gap", "seconds", "invalid", "self_reported", "error"),
)


@dataclass(frozen=True)
class StudyResult:
    """What a study found."""

    folder: Path
    summary: pd.DataFrame
    record: StudyRecord

    @property
    def runs(self) -> pd.DataFrame:
        with Journal(self.folder) as journal:
            return pd.DataFrame(_run_rows(self.record, journal), columns=list(RUN_COLUMNS))

    @property
    def tuned(self) -> dict[str, dict[str, bool | int | float | str]]:
        return {solver.label: dict(solver.params) for solver in self.record.solvers if solver.tuning}

    @property
    def best(self) -> dict[str, BestPoint]:
        return {problem.label: problem.best for problem in self.record.problems if problem.best}


def conclude(study: StudyRecord, journal: Journal) -> StudyResult:
    summaries = summarise(study, journal)
    journal.finish_pass(study, summaries)
    write_csv(journal.folder / "runs.csv", RUN_COLUMNS, _run_rows(study, journal))
    summary = pd.DataFrame({"problem": s.problem, "solver": s.solver, **s.metrics} for s in summaries)
    write_csv(
        journal.folder / "summary.csv", list(summary.columns), summary.fillna("").itertuples(index=False)
    )
    return StudyResult(journal.folder, summary, study)


def _run_rows(study: StudyRecord, journal: Journal) -> Iterator[tuple[object, ...]]:
    for phase in ("tune", "test"):
        for problem in study.problems:
            for solver in study.solvers:
                for run, result in journal.runs(phase, problem.label, solver.label):
                    yield (
                        *(phase, run.problem, run.solver, run.trial, run.replication, run.seed),
                        *(
                            result.cost,
                            result.feasible,
                            result.violation,
                            result.evaluations,
                            run.gap(result),
                        ),
                        *(result.seconds, result.invalid, result.self_reported, result.error),
                    )
