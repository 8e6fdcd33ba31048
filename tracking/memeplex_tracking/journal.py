"""The journal: one SQLite file that holds everything a study found.

`results` is keyed by a replication's content and only grows. `runs` places results in the study.
Each execution of the study is a pass; the runs of the last finished pass are the `listed` ones.
"""

import hashlib
import json
import math
import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import TypeAdapter

from memeplex_tracking.cautions import Cautions
from memeplex_tracking.journal_file import FILE_NAME, JournalError, absent_columns, explained, open_file
from memeplex_tracking.json_text import mapping_text, params_text
from memeplex_tracking.provenance import Provenance
from memeplex_tracking.records import Phase, Result, Run, StudyRecord, Summary, content_hash

__all__ = ["FILE_NAME", "Journal", "JournalError", "Outline"]

_RESULT = (
    "cost, feasible, violation, violations, x, evaluations, invalid, curve, seconds, finished_at, node, "
    "error, self_reported, reported_time"
)
_RUN = (
    "key, phase, problem, solver, trial, replication, seed, budget, algorithm, params, optimum, maximize, "
    "constraints, cap, tolerance, mirrored"
)
_RUN_WIDTH = _RUN.count(",") + 1
_PASS = "(SELECT pass FROM study)"
_CURRENT = f"(listed OR runs.pass = {_PASS}) AND phase IN ('tune', 'test')"
_INFEASIBLE = "NOT (feasible OR self_reported OR error != '')"
_PROVENANCE = ("seconds", "finished_at", "node")  # what differs when the same result is computed again
_ADD_RESULT = (
    f"INSERT OR IGNORE INTO results (pass, key, {_RESULT}) VALUES ({_PASS}, ?, ?{', ?' * _RESULT.count(',')})"
)
_ADD_RUN = (
    f"INSERT INTO runs (pass, id, {_RUN}) VALUES ({_PASS}, ?{', ?' * _RUN_WIDTH}) "
    "ON CONFLICT (id) DO UPDATE SET pass = excluded.pass"
)
_MARKS = 2**22
_COMMIT_SECONDS = 0.5
_CACHE_KIB = 16 * 1024  # for the indexes, in which each run lands at a random place


class Outline(NamedTuple):
    """Enough of a run to tell whether a copy of it is true. None stands for NaN."""

    position: int
    id: str
    error: str
    cost: float | None
    violation: float | None
    evaluations: int
    seconds: float
    is_infeasible: bool  # as the referee found
    digest: str  # of its whole result


class Journal:
    """Use it in a `with` block, which turns SQLite's errors into JournalError."""

    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.folder = folder
        self._database = open_file(folder, create=create)
        self.provenance, self.cautions = Provenance(self._database), Cautions(self._database)
        # During a pass, a key whose hash has no mark here is not in the journal, which spares two queries.
        self._marks = bytearray(b"\1")
        self._committed = -math.inf
        absent = {column for _, column in absent_columns(self._database)}
        self._run, self._result = (
            ", ".join("NULL" if name in absent else name for name in names.split(", "))
            for names in (_RUN, _RESULT)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        self._database.close()
        if isinstance(error, sqlite3.Error):
            raise explained(error, self.folder) from None

    @property
    def name(self) -> str:
        """The study's name, which its folder's may only resemble."""
        return self._database.execute("SELECT name FROM study").fetchone()[0] or self.folder.resolve().name

    def begin_pass(self, name: str | None = None, tuner_versions: Mapping[str, str] | None = None) -> None:
        with self._database:
            self._database.execute("UPDATE study SET pass = pass + 1, name = ?", (name,))
            self._database.execute(
                "CREATE TABLE IF NOT EXISTS tuners (solver TEXT PRIMARY KEY, version TEXT)"
            )
            self._database.executemany("REPLACE INTO tuners VALUES (?, ?)", (tuner_versions or {}).items())
        self._database.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        self._database.execute(f"PRAGMA wal_autocheckpoint = {_CACHE_KIB // 2}")  # in pages
        self._marks = bytearray(_MARKS)
        for (key,) in self._database.execute("SELECT key FROM results"):
            self._marks[hash(key) % _MARKS] = 1

    def tuner_versions(self) -> dict[str, str]:
        """By the label of each solver that was tuned. The first release noted none, and its own were 1."""
        tuned = self._database.execute("SELECT DISTINCT solver, '1' FROM runs WHERE phase = 'tune'")
        versions = dict(tuned)
        if self._database.execute("SELECT 1 FROM sqlite_master WHERE name = 'tuners'").fetchone():
            versions |= dict(self._database.execute("SELECT solver, version FROM tuners"))
        return versions

    def latest_of_each_pairing(self) -> Iterator[Run]:
        """For each problem and solver, one run of the last pass that had any."""
        rows = self._database.execute(f"SELECT {self._run}, max(pass) FROM runs GROUP BY problem, solver")
        return map(_run_from, rows)

    def result(self, key: str) -> Result | None:
        """What need not be computed again. A failure of an earlier pass deserves another try."""
        if not self._marks[hash(key) % len(self._marks)]:
            return None
        query = f"SELECT {self._result} FROM results WHERE key = ? AND (error = '' OR pass = {_PASS})"
        row = self._database.execute(query, (key,)).fetchone()
        return None if row is None else _result_from(row)

    def add_result(self, key: str, result: Result) -> None:
        """Keep a result. Only a failure is ever replaced."""
        if self._marks[place := hash(key) % len(self._marks)]:
            self._database.execute("DELETE FROM results WHERE key = ? AND error != ''", (key,))
        self._marks[place] = 1
        values = (
            *(key, result.cost, int(result.feasible), result.violation, mapping_text(result.violations)),
            *(mapping_text(result.x), result.evaluations, result.invalid),
            *(np.asarray(result.curve, "<f8").tobytes(), result.seconds, result.finished_at, result.node),
            *(result.error, int(result.self_reported), result.reported_time),
        )
        self._database.execute(_ADD_RESULT, values)
        if result.cautions:
            self.cautions.add(key, result.cautions)

    def add_run(self, run: Run) -> None:
        values = (
            *(run.id, run.key, run.phase, run.problem, run.solver, run.trial, run.replication, run.seed),
            *(run.budget, run.algorithm, params_text(run.params), run.optimum, int(run.maximize)),
            *(_names_text(tuple(run.constraints)), run.cap, run.tolerance, int(run.mirrored)),
        )
        self._database.execute(_ADD_RUN, values)

    def commit(self) -> None:
        self._database.commit()

    def commit_if_due(self) -> None:
        """Rows that share a commit share its pages, so each costs less."""
        if self._database.in_transaction and time.monotonic() - self._committed >= _COMMIT_SECONDS:
            self._database.commit()
            self._committed = time.monotonic()

    def list_pass(self) -> None:
        """Make this pass's runs the study's runs. Takes effect with the commit in `finish_pass`."""
        self._database.execute(f"UPDATE runs SET listed = NOT listed WHERE listed != (pass = {_PASS})")

    def finish_pass(self, study: StudyRecord, summaries: Sequence[Summary]) -> None:
        with self._database:
            self._database.execute("UPDATE study SET record = ?", (json.dumps(asdict(study)),))
            self._database.execute("UPDATE summaries SET listed = 0")
            contents = [asdict(summary) for summary in summaries]
            self._database.executemany(
                "INSERT OR REPLACE INTO summaries VALUES (?, 1, ?)",
                [(content_hash(content), json.dumps(content)) for content in contents],
            )

    def study(self) -> StudyRecord:
        (record,) = self._database.execute("SELECT record FROM study").fetchone()
        if record is None:
            raise JournalError(f"{self.folder}: the study has not finished. Run it again to resume it.")
        return TypeAdapter(StudyRecord).validate_python(json.loads(record))

    def summaries(self) -> dict[str, Summary]:
        adapter = TypeAdapter(Summary)
        rows = self._database.execute("SELECT id, content FROM summaries WHERE listed ORDER BY rowid")
        return {identity: adapter.validate_python(json.loads(content)) for identity, content in rows}

    def runs(self, phase: Phase, problem: str, solver: str) -> Iterator[tuple[Run, Result]]:
        """The listed runs of one solver on one problem, by trial and replication."""
        rows = self._database.execute(
            f"SELECT {self._run}, {self._result} FROM runs JOIN results USING (key) "
            "WHERE phase = ? AND problem = ? AND solver = ? AND listed ORDER BY trial, replication",
            (phase, problem, solver),
        )
        return map(_pair_from, rows)

    def best_tested(self, problem: str, solver: str, maximize: bool) -> Result | None:
        """Of one solver's listed test runs that have a point: by violation, then by cost, then the first."""
        row = self._database.execute(
            f"SELECT {self._result} FROM results WHERE key = (SELECT key FROM runs JOIN results USING (key) "
            "WHERE phase = 'test' AND problem = ? AND solver = ? AND listed AND x != '{}' "
            "ORDER BY cost IS NULL OR violation IS NULL, violation, cost * ?, replication LIMIT 1)",
            (problem, solver, -1 if maximize else 1),
        ).fetchone()
        return None if row is None else _result_from(row)

    def best_refereed(self, problem: str, maximize: bool) -> Result | None:
        """The best feasible result among a problem's listed runs, of any phase."""
        row = self._database.execute(
            f"SELECT {self._result} FROM runs JOIN results USING (key) "
            "WHERE problem = ? AND listed AND feasible AND NOT self_reported ORDER BY cost * ? LIMIT 1",
            (problem, -1 if maximize else 1),
        ).fetchone()
        return None if row is None else _result_from(row)

    def infeasible(self, solver: str, problem: str | None) -> Iterator[Result]:
        """The answers of a solver's listed test runs that break a constraint, on one problem or on all."""
        rows = self._database.execute(
            f"SELECT {self._result} FROM runs JOIN results USING (key) WHERE phase = 'test' AND listed "
            f"AND solver = :solver {'' if problem is None else 'AND problem = :problem'} AND {_INFEASIBLE} "
            "ORDER BY problem, replication",
            {"solver": solver, "problem": problem},
        )
        return map(_result_from, rows)

    def tuning_anchors(self) -> dict[str, str]:
        """For each tuned solver, the id of one of its tuning runs: always the same while they are."""
        query = "SELECT solver, min(id) FROM runs WHERE phase = 'tune' AND listed GROUP BY solver"
        return dict(self._database.execute(query))

    def solvers_by_arrival(self) -> list[str]:
        """Every solver that was ever tested. A later pass only adds to the end."""
        query = "SELECT solver FROM runs WHERE phase = 'test' GROUP BY solver ORDER BY min(position)"
        return [solver for (solver,) in self._database.execute(query)]

    def current(self, after: int, limit: int) -> list[Outline]:
        """The runs that are listed or belong to the pass under way, oldest first."""
        found = ", ".join(name for name in self._result.split(", ") if name not in _PROVENANCE)
        rows = self._database.execute(
            f"SELECT position, id, error, cost, violation, evaluations, seconds, {_INFEASIBLE}, {found} "
            f"FROM runs JOIN results USING (key) WHERE position > ? AND {_CURRENT} ORDER BY position LIMIT ?",
            (after, limit),
        )
        return [Outline._make((*row[:8], _digest(row[8:]))) for row in rows]

    def run_at(self, position: int) -> tuple[Run, Result]:
        query = f"SELECT {self._run}, {self._result} FROM runs JOIN results USING (key) WHERE position = ?"
        return _pair_from(self._database.execute(query, (position,)).fetchone())

    def has_held(self, identity: str) -> bool:
        """Whether any form of the study, today's or an earlier one, had this run or summary."""
        query = "SELECT 1 FROM runs WHERE id = :id UNION ALL SELECT 1 FROM summaries WHERE id = :id"
        return self._database.execute(query, {"id": identity}).fetchone() is not None


_shared_json = lru_cache(maxsize=256)(json.loads)  # many rows repeat one text
_names_text = lru_cache(maxsize=4096)(json.dumps)


def _digest(values: Sequence[object]) -> str:
    """Empty columns are left out, so that a later release can add some."""
    parts = [v if isinstance(v, bytes) else str(v).encode() for v in values if v is not None]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def _result_from(row: Sequence[Any]) -> Result:
    cost, feasible, violation, violations, x, evaluations, invalid, curve, *provenance = row
    seconds, finished_at, node, error, self_reported, reported_time = provenance
    return Result(
        math.nan if cost is None else cost,  # SQLite stores NaN as NULL
        bool(feasible),
        math.nan if violation is None else violation,
        {} if violations == "{}" else json.loads(violations),
        json.loads(x),
        evaluations,
        invalid,
        np.frombuffer(curve, "<f8").reshape(-1, 2),
        seconds,
        finished_at,
        node,
        error,
        bool(self_reported),
        reported_time,
    )


def _run_from(row: Sequence[Any]) -> Run:
    key, phase, problem, solver, trial, replication, seed, budget, algorithm = row[:9]
    params, optimum, maximize, constraints, cap, tolerance, mirrored = row[9:_RUN_WIDTH]
    content: list[Any] = [_shared_json(params), optimum, bool(maximize), tuple(_shared_json(constraints))]
    content += [cap, tolerance, bool(mirrored)]
    return Run(key, phase, problem, solver, trial, replication, seed, budget, algorithm, *content)


def _pair_from(row: Sequence[Any]) -> tuple[Run, Result]:
    return _run_from(row), _result_from(row[_RUN_WIDTH:])
