"""Every run and its curve as Parquet, written in batches so that memory does not grow with the study."""

import json
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from memeplex._analysis.evidence import Evidence
from memeplex._analysis.rows import RUN_COLUMNS, run_row

_BATCH = 5000
_PLACE = ("phase", "problem", "solver", "trial", "replication")  # what joins the two files
_TYPES = {
    **dict.fromkeys(("trial", "replication", "seed", "evaluations", "invalid", "budget"), pa.int64()),
    **dict.fromkeys(("cost", "violation", "gap", "seconds", "reported_time", "best_cost"), pa.float64()),
    **dict.fromkeys(("feasible", "self_reported"), pa.bool_()),
}
_ROW = (*RUN_COLUMNS, "algorithm", "budget", "params", "x", "violations")
_LATER = ("reported_time",)  # last in the file, so that the first release's columns keep their places
_RUNS, _CURVES = (
    pa.schema([(name, _TYPES.get(name, pa.string())) for name in names])
    for names in (
        (*(name for name in _ROW if name not in _LATER), *_LATER),
        (*_PLACE, "evaluations", "best_cost"),
    )
)


def write_parquet(evidence: Evidence, new_file: Callable[[str, str], Path]) -> None:
    _write_solvers(evidence, new_file("solvers", ".parquet"))
    _write_runs(evidence, new_file)


def _write_solvers(evidence: Evidence, path: Path) -> None:
    """Each solver's final settings, which a study without test runs has in no run."""
    rows = [
        {
            "solver": label,
            "algorithm": solver.algorithm,
            "tuner": solver.tuning and solver.tuning["method"],
            "params": json.dumps(dict(solver.params)),
            "switches": solver.switches or None,
        }
        for label, solver in evidence.solvers.items()
    ]
    with path.open("wb") as file:
        pq.write_table(pa.Table.from_pylist(rows, pa.schema([(key, pa.string()) for key in rows[0]])), file)


def _write_runs(evidence: Evidence, new_file: Callable[[str, str], Path]) -> None:
    pairs = evidence.all_runs()
    with (
        new_file("runs", ".parquet").open("wb") as runs_file,
        new_file("curves", ".parquet").open("wb") as curves_file,
        pq.ParquetWriter(runs_file, _RUNS) as runs,
        pq.ParquetWriter(curves_file, _CURVES) as curves,
    ):
        while True:
            rows, points = [], []
            for run, result in islice(pairs, _BATCH):
                texts = map(json.dumps, (run.params, result.x, result.violations))
                rows.append((*run_row(run, result), run.algorithm, run.budget, *texts))
                points.append(result.curve)
            if not rows:
                return
            table = pa.table(dict(zip(_ROW, map(list, zip(*rows, strict=True)), strict=True)), schema=_RUNS)
            runs.write_table(table)
            places = table.select(_PLACE).take(np.repeat(np.arange(len(rows)), list(map(len, points))))
            steps, costs = np.concatenate(points).T
            curves.write_table(pa.table([*places.columns, steps.astype(np.int64), costs], schema=_CURVES))
