"""What studies/cec2022.yaml costs beyond its solvers' own time."""

from pathlib import Path

import yaml

from figures import Section, at_most, show
from memeplex._execution.cluster import local_cores
from watched_study import watch

STUDY = Path(__file__).parents[1] / "studies/cec2022.yaml"


def measure(quick: bool) -> Section:
    study = yaml.safe_load(STUDY.read_text(encoding="utf-8")) | {"name": "study"}
    small = study | {"budget": 1000, "replications": 2}
    watch(small)  # fills the caches
    study = small if quick else study
    peak = max(each.driver_megabytes for each in watch(study).moments)
    watched, cores = watch(study, looks=False), local_cores()
    solving = watched.solver_seconds / cores
    ratio = watched.seconds / solving
    at_most("the whole time over the solver time", ratio, 1.2)
    at_most("the driver's peak memory in MB", peak, 1000)
    return Section(
        "A whole suite",
        f"`memeplex run studies/cec2022.yaml`: {len(study['solvers'])} solvers on CEC 2022 in 10 variables, "
        f"{watched.runs:,} runs in all, with the compiled code in the cache. The time is that of the whole "
        "command, with Ray's start, the report and MLflow. The solver time is the sum of the runs' own. "
        "Memory is watched in a second run, since watching takes time.",
        ("measure", "figure"),
        [
            ("the whole command", f"{watched.seconds:.0f} s"),
            (f"solver time over {cores} cores", f"{solving:.0f} s"),
            ("their ratio", f"{ratio:.2f}"),
            ("the driver's peak memory", f"{peak:.0f} MB"),
        ],
    )


if __name__ == "__main__":
    show(measure)
