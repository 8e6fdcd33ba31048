"""How long the command takes to answer."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from figures import Section, at_most, best_seconds, show

COMMAND = str(Path(sys.executable).with_name("memeplex"))
QUIET = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
COMMANDS = {
    "`import mlflow`": ([sys.executable, "-c", "import mlflow"], None),
    "`memeplex --help`": ([COMMAND, "--help"], 0.5),
    "`memeplex solve turning`": ([COMMAND, "solve", "turning"], 1.5),
}


def measure(quick: bool) -> Section:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    run = partial(subprocess.run, check=True, capture_output=True, env=environment | QUIET)
    rounds = 2 if quick else 8
    seconds = best_seconds({name: partial(run, command) for name, (command, _) in COMMANDS.items()}, rounds)
    rows = []
    for name, (_, limit) in COMMANDS.items():
        ratio = seconds[name] / seconds["`import mlflow`"]
        rows.append((name, f"{seconds[name]:.2f}", f"{ratio:.2f}"))
        if limit:
            at_most(f"{name}: its time over that of importing MLflow", ratio, limit)
    return Section(
        "Start-up",
        f"Wall time of a new process, with bytecode and compiled kernels cached. Best of {rounds}.",
        ("command", "seconds", "ratio"),
        rows,
    )


if __name__ == "__main__":
    show(measure)
