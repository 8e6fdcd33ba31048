"""The journal: one SQLite file that holds everything a study found.

`results` is keyed by a replication's content and only grows. `runs` places results in the study.
Each execution of the study is a pass; the runs of the last finished pass are the `listed` ones.
"""

import json
import math
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import TypeAdapter

from memeplex_tracking.records import Phase, Result, Run, StudyRecord, Summary, content_hash

FILE_NAME = "journal.db"
FORMAT_VERSION = 1

_APPLICATION_ID = 0x4D4D5058  # "MMPX"
_SCHEMA = f"""
BEGIN;
CREATE TABLE results (
    key TEXT PRIMARY KEY, cost REAL, feasible INTEGER, violation REAL, violations TEXT, x TEXT,
    evaluations INTEGER, invalid INTEGER, curve BLOB, seconds REAL, finished_at REAL, node TEXT,
    error TEXT, self_reported INTEGER
);
CREATE TABLE runs (
    position INTEGER PRIMARY KEY, id TEXT UNIQUE, pass INTEGER, listed INTEGER DEFAULT 0,
    key TEXT REFERENCES results, phase TEXT, problem TEXT, solver TEXT, trial INTEGER, replication INTEGER,
    seed INTEGER, budget INTEGER, algorithm TEXT, params TEXT, optimum REAL, maximize INTEGER,
    constraints TEXT
);
CREATE INDEX runs_in_order ON runs (phase, problem, solver, trial, replication);
CREATE TABLE summaries (id TEXT PRIMARY KEY, listed INTEGER, content TEXT);
CREATE TABLE study (pass INTEGER, record TEXT);
INSERT INTO study VALUES (0, NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_RESULT = (
    "cost, feasible, violation, violations, x, evaluations, invalid, curve, seconds, finished_at, node, "
    "error, self_reported"
)
_RUN = (
    "key, phase, problem, solver, trial, replication, seed, budget, algorithm, params, optimum, maximize, "
    "constraints"
)
_RUN_WIDTH = _RUN.count(",") + 1
_CURRENT = "(listed OR pass = (SELECT pass FROM study))"


class JournalError(Exception):
    """A journal cannot be used. The message says why, and what to do."""


class Journal:
    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.folder = folder
        path = folder / FILE_NAME
        if not create and not path.is_file():
            raise JournalError(f"{folder}: there is no {FILE_NAME} here. Give a study's folder of results.")
        self._database = sqlite3.connect(path, timeout=60)
        try:
            self._prepare(path, create)
        except BaseException:
            self._database.close()
            raise

    def _prepare(self, path: Path, create: bool) -> None:
        try:
            (application, version, tables) = self._database.execute(
                "SELECT *, (SELECT count(*) FROM sqlite_master) "
                "FROM pragma_application_id, pragma_user_version"
            ).fetchone()
        except sqlite3.DatabaseError as error:
            raise JournalError(f"{path}: cannot be read ({error}). Move it away to start afresh.") from None
        if create and not tables:
            self._database.execute("PRAGMA journal_mode = WAL")
            self._database.executescript(_SCHEMA)
        elif application != _APPLICATION_ID:
            raise JournalError(f"{path}: this is not a memeplex journal. Move it away, or use another --out.")
        elif version > FORMAT_VERSION:
            raise JournalError(
                f"{path}: its format is {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade memeplex."
            )
        self._database.execute("PRAGMA synchronous = NORMAL")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def begin_pass(self) -> None:
        with self._database:
            self._database.execute("UPDATE study SET pass = pass + 1")

    def result(self, key: str) -> Result | None:
        row = self._database.execute(f"SELECT {_RESULT} FROM results WHERE key = ?", (key,)).fetchone()
        return None if row is None else _result_from(row)

    def add_result(self, key: str, result: Result) -> None:
        """Keep a result. Only a failure is ever replaced."""
        self._database.execute("DELETE FROM results WHERE key = ? AND error != ''", (key,))
        values = (
            *(key, result.cost, result.feasible, result.violation),
            *(json.dumps(result.violations), json.dumps(result.x), result.evaluations, result.invalid),
            *(result.curve.astype("<f8").tobytes(), result.seconds, result.finished_at, result.node),
            *(result.error, result.self_reported),
        )
        self._database.execute(f"INSERT OR IGNORE INTO results VALUES ({_slots(values)})", values)

    def add_run(self, run: Run) -> None:
        values = (
            *(run.id, run.key, run.phase, run.problem, run.solver, run.trial, run.replication, run.seed),
            *(run.budget, run.algorithm, json.dumps(run.params), run.optimum, run.maximize),
            json.dumps(run.constraints),
        )
        self._database.execute(
            f"INSERT INTO runs (pass, id, {_RUN}) VALUES ((SELECT pass FROM study), {_slots(values)}) "
            "ON CONFLICT (id) DO UPDATE SET pass = excluded.pass",
            values,
        )

    def commit(self) -> None:
        self._database.commit()

    def list_pass(self) -> None:
        """Make this pass's runs the study's runs. Takes effect with the commit in `finish_pass`."""
        self._database.execute(
            "UPDATE runs SET listed = NOT listed WHERE listed != (pass = (SELECT pass FROM study))"
        )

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
            f"SELECT {_RUN}, {_RESULT} FROM runs JOIN results USING (key) "
            "WHERE phase = ? AND problem = ? AND solver = ? AND listed ORDER BY trial, replication",
            (phase, problem, solver),
        )
        return map(_pair_from, rows)

    def current_ids(self, after: int, limit: int) -> list[tuple[int, str]]:
        """Positions and ids of runs that are listed or belong to the pass under way, oldest first."""
        query = f"SELECT position, id FROM runs WHERE position > ? AND {_CURRENT} ORDER BY position LIMIT ?"
        return self._database.execute(query, (after, limit)).fetchall()

    def run_at(self, position: int) -> tuple[Run, Result]:
        query = f"SELECT {_RUN}, {_RESULT} FROM runs JOIN results USING (key) WHERE position = ?"
        return _pair_from(self._database.execute(query, (position,)).fetchone())

    def outdated_ids(self) -> set[str]:
        """Runs and summaries that an earlier form of the study had, and today's has not."""
        query = f"SELECT id FROM runs WHERE NOT {_CURRENT} UNION SELECT id FROM summaries WHERE NOT listed"
        return {identity for (identity,) in self._database.execute(query)}


_shared_json = lru_cache(maxsize=256)(json.loads)  # many rows repeat one text


def _slots(values: Sequence[object]) -> str:
    return ", ".join("?" * len(values))


def _result_from(row: Sequence[Any]) -> Result:
    cost, feasible, violation, violations, x, evaluations, invalid, curve, *provenance, self_reported = row
    seconds, finished_at, node, error = provenance
    return Result(
        math.nan if cost is None else cost,  # SQLite stores NaN as NULL
        bool(feasible),
        math.nan if violation is None else violation,
        json.loads(violations),
        json.loads(x),
        evaluations,
        invalid,
        np.frombuffer(curve, "<f8").reshape(-1, 2),
        seconds,
        finished_at,
        node,
        error,
        bool(self_reported),
    )


def _pair_from(row: Sequence[Any]) -> tuple[Run, Result]:
    key, phase, problem, solver, trial, replication, seed, budget, algorithm = row[: _RUN_WIDTH - 4]
    params, optimum, maximize, constraints = row[_RUN_WIDTH - 4 : _RUN_WIDTH]
    run = Run(
        *(key, phase, problem, solver, trial, replication, seed, budget, algorithm),
        *(_shared_json(params), optimum, bool(maximize), tuple(_shared_json(constraints))),
    )
    return run, _result_from(row[_RUN_WIDTH:])
