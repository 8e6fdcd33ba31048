"""What a large set of instances costs to read, and what a program's run costs beside starting it."""

import math
import os
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

from figures import Section, at_most, show
from memeplex._study.reading.study import load_study
from memeplex._user_code.bundle import packed

INSTANCE_BYTES = 50_000


def lay_out(folder: Path, count: int) -> Path:
    for number in range(count):
        (path := folder / f"Instances/{number % 20}/{number}.cnf").parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(os.urandom(INSTANCE_BYTES))
    (folder / "parameters.txt").write_text('x "--x " r (0, 1)\n')
    (folder / "target-runner").write_text("#!/bin/sh\necho 1\n")
    (folder / "target-runner").chmod(0o755)
    (folder / "scenario.txt").write_text("maxExperiments = 1000\n")
    return folder / "scenario.txt"


def cpu_seconds(job: Callable[[], object], times: int = 1) -> float:
    """Of this process alone."""
    started = time.process_time()
    for _ in range(times):
        job()
    return (time.process_time() - started) / times


def measure(quick: bool) -> Section:
    small, calls = (20, 20) if quick else (200, 500)
    with tempfile.TemporaryDirectory() as name:
        few, many = (lay_out(Path(name, str(count)), count) for count in (small, 10 * small))
        time.sleep(2)  # files this new are hashed again at each use
        study = load_study(few)
        seconds = [min(cpu_seconds(lambda p=path: load_study(p)) for _ in range(3)) for path in (few, many)]
        tracemalloc.start()
        problems = load_study(many).problems
        kept = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        search, problem = study.contenders[0].solver.search, next(iter(study.problems.values()))
        ours = cpu_seconds(lambda: search.claim(problem, {"x": 0.5}, 1, 1, math.inf, None), calls)
        bare = cpu_seconds(
            lambda: subprocess.run([few.with_name("target-runner")], capture_output=True), calls
        )
    growth = seconds[1] / seconds[0]
    at_most("the growth in reading time", growth, 12)
    rows = [
        (f"reading {small} instances", f"{seconds[0]:.3f} s"),
        (f"reading {10 * small:,}", f"{seconds[1]:.2f} s, {growth:.1f} times that"),
        ("memory that those then take", f"{kept / 1e6:.1f} MB"),
        ("what local workers are sent of them", f"{len(packed(problems, for_cluster=False)) / 1e6:.2f} MB"),
        ("calling a runner", f"{1000 * ours:.2f} ms, {ours / bare:.1f} times a bare `subprocess.run`"),
    ]
    return Section(
        "Instance sets and target runners",
        f"An irace scenario with a folder of {INSTANCE_BYTES // 1000} kB instances, each read and hashed. "
        f"Times are CPU time of the calling process: the best of 3 readings, and the mean of {calls} calls.",
        ("what", "measured"),
        rows,
    )


if __name__ == "__main__":
    show(measure)
