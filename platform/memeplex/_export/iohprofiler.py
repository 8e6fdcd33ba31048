"""Test runs as IOHprofiler data, which IOHanalyzer and iohinspector read.

The format knows no constraints. Until a run is feasible its value is therefore the worst there is:
infinity, or minus infinity where the problem is maximised.
"""

import json
import math
from collections.abc import Callable
from itertools import chain
from pathlib import Path

from memeplex._analysis.evidence import Evidence
from memeplex._analysis.failures import without_passwords
from memeplex._analysis.wording import settings_text
from memeplex._files.writing import file_name
from memeplex_tracking.records import ProblemRecord, Result, SolverRecord

_FORMAT_VERSION = "0.3.18"  # of IOHexperimenter, whose files these follow
_LARGEST_DIMENSION = 2**16 - 1  # that iohinspector can hold


def write_iohprofiler(evidence: Evidence, new_file: Callable[[str, str], Path]) -> None:
    """A folder for each solver, with two files for each problem. `new_file` takes a stem and a suffix."""
    for number, problem in enumerate(evidence.problems.values(), 1):
        for solver in evidence.solvers.values():
            _write_runs(evidence, number, problem, solver, new_file)


def _write_runs(
    evidence: Evidence,
    number: int,
    problem: ProblemRecord,
    solver: SolverRecord,
    new_file: Callable[[str, str], Path],
) -> None:
    results = (result for _, result in evidence.runs("test", problem.label, solver.label))
    if (first := next(results, None)) is None:
        return
    home, function = file_name(solver.label), f"f{number}_{file_name(problem.label)}"
    dimension = min(max(problem.dimension, 1), _LARGEST_DIMENSION)
    data = new_file(f"{home}/data_{function}/IOHprofiler_f{number}_DIM{dimension}", ".dat")
    runs, self_reported = [], False
    with data.open("w", encoding="ascii", newline="\n") as file:
        for result in chain([first], results):
            rows = _rows(result, problem.maximize, evidence.budget)
            file.write("evaluations raw_y\n" + "".join(f"{step} {value!r}\n" for step, value in rows.items()))
            runs.append(_run_text(rows, result))
            self_reported |= result.self_reported
    about = f"{'self-reported ' * self_reported}{solver.algorithm} {settings_text(solver.params, 7)}"
    scenario = {"dimension": dimension, "path": f"{data.parent.name}/{data.name}", "runs": []}
    content = {
        "version": _FORMAT_VERSION,
        "suite": evidence.name,
        "function_id": number,
        "function_name": problem.label,
        "maximization": problem.maximize,
        "algorithm": {"name": solver.label, "info": without_passwords(about.strip())},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [scenario],
    }
    before, _, after = json.dumps(content).rpartition("[]")
    index = new_file(f"{home}/IOHprofiler_{function}", ".json")
    index.write_text(before + "[\n" + ",\n".join(runs) + "\n]" + after + "\n", encoding="ascii")


def _rows(result: Result, maximize: bool, budget: int) -> dict[int, float]:
    """The best value by evaluation. Readers find the start of a run by its row at evaluation 1."""
    worst = -math.inf if maximize else math.inf
    rows = {1: worst} | {int(step): cost for step, cost in result.curve.tolist()}
    rows[result.evaluations or budget] = result.cost if result.feasible else worst
    return rows


def _run_text(rows: dict[int, float], result: Result) -> str:
    end = max(rows)
    found = next(step for step, value in rows.items() if value == rows[end])
    numbers = result.feasible and all(isinstance(value, int | float) for value in result.x.values())
    best = {"evals": found, "y": rows[end], "x": list(result.x.values()) if numbers else []}
    # JSON has no word for infinity, but every reader takes this number as one.
    return json.dumps({"instance": 1, "evals": end, "best": best}).replace("Infinity", "1e999")
