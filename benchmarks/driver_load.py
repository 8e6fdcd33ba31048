"""What a tuning costs its one driver: CPU time for each run, growth with runs and instances, and memory."""

import tempfile
from pathlib import Path

from figures import Section, at_least, at_most, show
from watched_study import Watched, watch

WORKERS, RUN_SECONDS = 64, 0.05
RUNNER = f"""#!/bin/sh
# Called as: CONFIGURATION INSTANCE_ID SEED INSTANCE --a A --b B --c C
sleep {RUN_SECONDS}
noise=$((($3 % 9973 + $6 + $8) * 7919 % 50000))
echo $((($6 - 300) * ($6 - 300) + ($8 - 700) * ($8 - 700) + ${{10}} + $2 % 1000 * 100 + noise))
"""
PROGRAM = """
command: [./runner]
parameters:
  a: {default: 500, min: 0, max: 1000}
  b: {default: 500, min: 0, max: 1000}
  c: {default: 500, min: 0, max: 1000}
"""


def tuning(runs: int, instances: int) -> Watched:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "instances").mkdir()
        for number in range(instances):
            (folder / f"instances/{number}.txt").write_text(str(number))
        (folder / "runner").write_text(RUNNER)
        (folder / "runner").chmod(0o755)
        (folder / "runner.yaml").write_text(PROGRAM)
        study = {
            "problems": [str(folder / "instances")],
            "solvers": [{"solver": str(folder / "runner.yaml"), "tune": {"method": "racing", "runs": runs}}],
            "replications": 1,
        }
        return watch(study, WORKERS)


def measure(quick: bool) -> Section:
    runs, instances = (10_000, 200) if quick else (50_000, 2000)
    largest = tuning(runs, instances)
    smaller = {"runs": tuning(runs // 10, instances), "instances": tuning(runs, instances // 10)}
    sizes = {
        "runs": f"{runs // 10:,} to {runs:,} runs, on {instances:,} instances",
        "instances": f"{instances // 10:,} to {instances:,} instances, at {runs:,} runs",
    }
    rows = []
    for size, watched in (
        (f"{runs:,} runs on {instances // 10:,}", smaller["instances"]),
        (f"{runs:,} runs on {instances:,}", largest),
        (f"{runs // 10:,} runs on {instances:,}", smaller["runs"]),
    ):
        cores = RUN_SECONDS / watched.driver_cpu_per_run
        figure = f"{watched.driver_cpu_per_run * 1e3:.3f} ms, so about {cores:.0f} cores"
        rows.append((f"CPU time for each of {size} instances", figure))
        at_least(f"the number of cores fed at {size} instances", cores, 300)
    for kind, small in smaller.items():
        before, after = small.cpu["driver"], largest.cpu["driver"]
        figure = f"{before:.1f} s to {after:.1f} s: {after / before:.1f} times"
        rows.append((f"all its CPU time, from {sizes[kind]}", figure))
        at_most(f"the growth in CPU time from {sizes[kind]}", after / before, 10)
    peak = max(moment.driver_megabytes for moment in largest.moments)
    rows.append((f"its peak memory, at {runs:,} runs on {instances:,} instances", f"{peak:.0f} MB"))
    at_most("the peak memory in MB", peak, 1000)
    return Section(
        "The driver under load",
        f"Racing at its default settings tunes a program that sleeps {RUN_SECONDS * 1e3:g} ms, with "
        f"{WORKERS} workers. The driver is the one process that holds the tuner, the journal and the pool. "
        "Its CPU time for each run counts all its threads, from a tenth of the runs to the last. "
        "The cores that it can feed are a run's time over that: an estimate, since no such cluster was at "
        "hand. All its CPU time, and its memory, include reading the study and the report.",
        ("measure", "figure"),
        rows,
    )


if __name__ == "__main__":
    show(measure)
