"""Tuned settings as files."""

from collections.abc import Sequence
from pathlib import Path

import yaml

from memeplex._files.writing import file_name
from memeplex_tracking.records import SolverRecord


def write_tuned_settings(solvers: Sequence[SolverRecord], folder: Path) -> None:
    for solver in solvers:
        if solver.tuning is not None:
            path = folder / "tuned" / f"{file_name(solver.label)}.yaml"
            path.parent.mkdir(exist_ok=True)
            content = {"solver": solver.reference or solver.algorithm, "params": dict(solver.params)}
            path.write_text(yaml.safe_dump(content, sort_keys=False, allow_unicode=True), encoding="utf-8")
