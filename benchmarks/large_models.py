"""How long a model of a thousand variables takes to give its first value."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from figures import Section, at_most, show

VARIABLES = 1000
KINDS = ("indexed formulas", "formulas written out", "a Python function")


def _formula_file(kind: str, folder: Path) -> Path:
    if kind == "indexed formulas":
        lines = ["variables:", f"  x[{VARIABLES}]: {{min: -5, max: 5}}"]
        lines += ["minimize: sum(x^2 - 10 * cos(2 * pi * x))"]
    else:
        terms = [f"x{i}^2 - 10 * cos(2 * pi * x{i})" for i in range(VARIABLES)]
        lines = ["variables:", *(f"  x{i}: {{min: -5, max: 5}}" for i in range(VARIABLES)), "quantities:"]
        lines += [f"  q{part}: {' + '.join(terms[part::10])}" for part in range(10)]
        lines += [f"minimize: {' + '.join(f'q{part}' for part in range(10))}"]
    (path := folder / "model.yaml").write_text("\n".join(lines))
    return path


def _start(kind: str, folder: Path) -> float:
    import numpy as np

    import memeplex
    from memeplex._problems.catalogue import load_problem

    def rastrigin(x):
        return float((x**2 - 10 * np.cos(2 * np.pi * x)).sum())

    is_python = kind == "a Python function"
    model = (
        memeplex.problem(variables=[(-5, 5)] * VARIABLES)(rastrigin)
        if is_python
        else _formula_file(kind, folder)
    )
    started = time.process_time()
    cost = load_problem(model).assess(np.full(VARIABLES, 0.5)).cost
    seconds = time.process_time() - started
    assert cost == -10 * VARIABLES
    return seconds


def _cold_and_cached(kind: str) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        command, environment = (
            [sys.executable, __file__, kind, folder],
            os.environ | {"MEMEPLEX_CACHE": folder},
        )
        return [float(subprocess.check_output(command, env=environment)) for _ in range(2)]


def measure(quick: bool) -> Section:
    rounds, rows = 1 if quick else 3, []
    for kind in KINDS:
        cold, cached = map(min, zip(*(_cold_and_cached(kind) for _ in range(rounds)), strict=True))
        rows.append((kind, f"{cold:.2f}", f"{cached:.2f}"))
        at_most(f"{kind}: the time in seconds with an empty cache", cold, 1)
    return Section(
        "Large models",
        f"Processor time to read Rastrigin's function of {VARIABLES:,} variables, compile it and evaluate "
        f"one point, in a new process after its imports. Best of {rounds}.",
        ("model", "seconds, empty cache", "seconds, cached"),
        rows,
    )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(_start(sys.argv[1], Path(sys.argv[2])))
    else:
        show(measure)
