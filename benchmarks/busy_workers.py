"""How many of 32 workers a tuning keeps busy, beside irace."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from figures import Section, at_least, at_most, show

WORKERS, INSTANCES = 32, 10
RUNNER = r"""#!/bin/bash
# Called as: CONFIGURATION INSTANCE_ID SEED INSTANCE --a A --b B
export LC_ALL=C
began=$EPOCHREALTIME
RANDOM=$((($3 + 7919 * $6 + 104729 * $8) % 2147483647))
sleep 0.$((250 + RANDOM % 500))
echo $((($6 - 300) ** 2 + ($8 - 700) ** 2 + RANDOM))
echo "$began $EPOCHREALTIME" >> spans
"""
SOLVER = """
import pathlib, time
import memeplex

@memeplex.solver(parameters=[memeplex.Parameter(name, 0.5, name, search=(0.0, 1.0)) for name in "ab"])
def sleeper(evaluate, rng, a, b):
    began = time.time()
    time.sleep(0.25 + (rng.random() + 1000 * (a + b)) % 1 / 2)
    with pathlib.Path(__file__).with_name("spans").open("a") as file:
        print(began, time.time(), file=file)
    evaluate(rng.normal((a, b), 0.05).clip(0, 1))
"""
MODEL = """
variables: {x: {min: 0, max: 1}, y: {min: 0, max: 1}}
minimize: (x - 0.3)^2 + (y - 0.7)^2
"""
IRACE = ("Rscript", "-e", 'library(irace); irace.cmdline("--scenario scenario.txt")')


@dataclass(frozen=True)
class Timing:
    runs: int
    seconds: float  # of the whole command
    busy: float  # workers, on average over that time
    before: float  # seconds, until the first run
    after: float  # seconds, from the last


def write_inputs(folder: Path, runs: int) -> None:
    (folder / "instances").mkdir()
    instances = [f"instances/{number}.txt" for number in range(INSTANCES)]
    whole = {"default": 500, "min": 0, "max": 1000}
    tune = {"method": "racing", "runs": runs}
    files = {name: name for name in instances} | {
        "runner": RUNNER,
        "parameters.txt": 'a "--a " i (0, 1000)\nb "--b " i (0, 1000)\n',
        "scenario.txt": 'targetRunner = "./runner"\ntrainInstancesDir = "./instances"\nseed = 1\n'
        f"maxExperiments = {runs}\nparallel = {WORKERS}\n",
        "runner.yaml": {"command": ["./runner"], "parameters": {"a": whole, "b": whole}},
        "program.yaml": {
            "problems": [f"instance:{name}" for name in instances],
            "solvers": [{"solver": "runner.yaml", "tune": tune}],
            "replications": 1,
        },
        "sleeper.py": SOLVER,
        "bowl.yaml": MODEL,
        "python.yaml": {
            "problems": ["bowl.yaml"],
            "solvers": [{"solver": "sleeper.py:sleeper", "tune": tune}],
            "replications": INSTANCES,
        },
    }
    for name, content in files.items():
        (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    (folder / "runner").chmod(0o755)


def timed(command: tuple[str, ...], runs: int) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder), runs)
        began = time.time()
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        ended = time.time()
        if done.returncode:
            raise RuntimeError(done.stdout + done.stderr)
        times = list(map(float, Path(folder, "spans").read_text().split()))
    starts, ends = times[::2], times[1::2]
    busy = (sum(ends) - sum(starts)) / (ended - began)
    return Timing(len(ends), ended - began, busy, min(starts) - began, ended - max(ends))


def memeplex(study: str) -> tuple[str, ...]:
    return sys.executable, "-m", "memeplex", "run", study, "--workers", str(WORKERS)


def measure(quick: bool) -> Section:
    if shutil.which("Rscript") is None:
        sys.exit("This needs irace: apt-get install --no-install-recommends r-cran-irace")
    runs = 200 if quick else 1000
    timed(memeplex("python.yaml"), 100)  # fills the caches
    irace = timed(IRACE, runs)
    ours = {
        "memeplex, the same scenario.txt": timed(memeplex("scenario.txt"), runs),
        "memeplex, the same runner in a study file": timed(memeplex("program.yaml"), runs),
        "memeplex, a Python solver": timed(memeplex("python.yaml"), runs),
    }
    for name, timing in ours.items():
        at_least(f"{name}: the number of busy workers", timing.busy, 21)
        at_most(f"{name}: the share of irace's time", timing.seconds / irace.seconds, 0.5)

    def row(name: str, timing: Timing) -> tuple[str, ...]:
        return (
            *(name, f"{timing.runs:,}", f"{timing.seconds:.1f} s"),
            f"{timing.before:.1f} s and {timing.after:.1f} s",
            f"{timing.busy:.1f}",
            f"{timing.seconds / irace.seconds:.2f}",
        )

    return Section(
        "Keeping workers busy",
        f"Racing at its default settings with {WORKERS} workers and {runs:,} tuning runs, each of which "
        "sleeps 0.25 to 0.75 s. The time is that of the whole command, so memeplex's includes starting Ray, "
        "the test of the winner and the defaults, the report and MLflow. Busy workers are the runs' own "
        "times, added up, over that time.",
        (
            "tuner",
            "runs",
            "time",
            "before the first run, and after the last",
            "busy",
            "share of irace's time",
        ),
        [row(name, timing) for name, timing in ({"irace 3.5": irace} | ours).items()],
    )


if __name__ == "__main__":
    show(measure)
