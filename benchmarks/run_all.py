"""Run every benchmark, each in its own process, write docs/benchmarks.md, and list the missed targets."""

import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import psutil

from figures import MISSED

FOLDER = Path(__file__).parent
PAGE = FOLDER.parent / "docs/benchmarks.md"
BENCHMARKS = (
    *("solver_overhead", "formula_speed", "large_models", "peers", "default_solver", "python_objective"),
    *("real_world", "suite_speed", "champions"),
    *("start_up", "mlflow_writer", "study_speed", "study_scaling", "suite_study", "report_size"),
    *("tuner_quality", "busy_workers", "driver_load", "instance_sets"),
    *("proof_soundness", "tool_paths", "hole_scaling"),
)
LIBRARIES = (
    "numba",
    "numpy",
    "ray",
    "mlflow",
    "optuna",
    "pygmo",
    "mealpy",
    "niapy",
    "pymoo",
    "ortools",
    "elkai",
)
INTRODUCTION = (
    "# Benchmarks\n\n"
    "`make bench` writes this page; `python benchmarks/run_all.py NAME` rewrites the part from "
    "`benchmarks/NAME.py`.\nEach ratio is from one run, and travels better than its times. The "
    "comparisons with irace need Debian's `r-cran-irace`.\n"
)


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"Machine: {named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}.\n"
    )


def versions() -> str:
    return f"Versions: {', '.join(f'{name} {version(name)}' for name in LIBRARIES)}.\n"


def main(names: list[str]) -> None:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"unknown: {', '.join(unknown)}. Valid: {', '.join(BENCHMARKS)}.")
    _, *parts = re.split(r"\n<!-- (\w+) -->\n", PAGE.read_text(encoding="utf-8") if PAGE.exists() else "")
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    missed = []
    for name in names or BENCHMARKS:
        done = subprocess.run([sys.executable, FOLDER / f"{name}.py"], stdout=subprocess.PIPE, check=True)
        output = done.stdout.decode()
        sections[name] = output[output.index("## ") :].rstrip() + "\n\n" + machine()
        print(output, flush=True)
        missed += [f"{name}: {line}" for line in output.splitlines() if line.startswith(MISSED)]
        body = "".join(f"\n<!-- {each} -->\n{sections[each]}" for each in BENCHMARKS if each in sections)
        PAGE.write_text(INTRODUCTION + "\n" + versions() + body, encoding="utf-8")
    print("\n".join(missed) or "Every target was met.")


if __name__ == "__main__":
    main(sys.argv[1:])
