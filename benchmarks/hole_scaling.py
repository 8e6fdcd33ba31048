"""How the time and memory of `drill` grow with the number of holes."""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from figures import Section, at_most, show
from memeplex._problems.holes.reader import read_hole_file
from memeplex._solvers.algorithms.ils import SOLVER
from memeplex._solvers.harness.search import run_search

BUDGET = 3000  # evaluations, and so the same number of distances for each hole at every size
NEARLY_LINEAR = 1.5  # times the growth in holes


def write_board(path: Path, holes: int) -> float:
    """One tool, and one hole for each 4 mm² at random. Gives the side of the square."""
    side = 2 * holes**0.5
    places = np.random.default_rng(1).uniform(0, side, (holes, 2))
    path.write_text(
        "M48\nMETRIC\nT1C0.3\n%\nT1\n" + "".join(f"X{x:.3f}Y{y:.3f}\n" for x, y in places) + "M30\n"
    )
    return side


def reorder(path: Path) -> float:
    """Read, search, write and check. Gives the travel."""
    file = read_hole_file(path, {"metric": "euclidean"})
    answer = run_search(file.problem, SOLVER, SOLVER.configure({}), BUDGET, 1).answer
    sequence = file.problem.sequence(answer.x)
    path.with_suffix(".out").write_bytes(file.render(sequence, ".drl"))
    file.check(path.with_suffix(".out"))
    return file.problem.costing(sequence).travel


def _memory(field: str) -> float:
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(field))
    return int(line.split()[1]) / 1024


def one_size(holes: int, rounds: int) -> tuple[float, float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "board.drl"
        write_board(path, 50)
        reorder(path)  # loads the compiled code
        side, times = write_board(path, holes), []
        idle = _memory("VmRSS")
        for _ in range(rounds):
            started = time.process_time()
            travel = reorder(path)
            times.append(time.process_time() - started)
        peak = _memory("VmHWM")
        return min(times), peak - idle, peak, travel / (side * holes**0.5)


def measure(quick: bool) -> Section:
    sizes = (2000, 4000) if quick else (5000, 50_000)
    SOLVER.prepare()  # or compiling would set the first process's peak
    results = []
    for holes in sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            results.append(pool.submit(one_size, holes, 1 if quick else 3).result())
    rows = [
        (f"{holes:,}", f"{seconds:.2f} s", f"{added:.1f} MiB", f"{resident:.0f} MiB", f"{travel:.3f}")
        for holes, (seconds, added, resident, travel) in zip(sizes, results, strict=True)
    ]
    limit = NEARLY_LINEAR * sizes[1] / sizes[0]
    ratios = [large / small for small, large in zip(*results, strict=True)][:2]
    rows.append(("growth", *(f"{ratio:.1f} times" for ratio in ratios), "", ""))
    for what, ratio in zip(("time", "added memory"), ratios, strict=True):
        at_most(f"the growth in {what}", ratio, limit)
    method = (
        f"An Excellon file of random holes is read, ordered by `ils` with {BUDGET:,} evaluations, "
        "written and checked, in a new process for each size. About one hole in fifteen overlaps another. "
        "Time is processor time, the best of three. Added memory "
        "is the peak resident size less that with the libraries loaded. The last column compares the "
        "paths' quality: for optimal tours it falls towards 0.712 as n grows."
    )
    header = ("holes, n", "time", "added memory", "whole process", "travel / √(n · area)")
    return Section("Scaling with the number of holes", method, header, rows)


if __name__ == "__main__":
    show(measure)
