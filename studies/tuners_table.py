"""The tables of docs/tuners.md: python studies/tuners_table.py results/tuners/runs.csv"""

import sys

import numpy as np
import pandas as pd
from scipy import stats

TUNERS = ["paper", "random", "taguchi", "tpe", "racing", "half-racing"]
PAIRS = [("racing", "tpe"), ("half-racing", "tpe"), ("tpe", "random"), ("tpe", "taguchi")]


def read_runs(path: str) -> pd.DataFrame:
    runs = pd.read_csv(path, low_memory=False)
    parts = runs.solver.str.extract(r"(?P<algorithm>[a-z]+)-(?P<tuner>[a-z-]+?)(?:-(?P<repeat>\d+))?$")
    return runs.join(parts.fillna("1"))


def ranked_tests(runs: pd.DataFrame) -> pd.DataFrame:
    """Each test run with the percentage of its algorithm's runs on that problem that did better."""
    tests = runs[runs.phase == "test"].copy()
    tests["gap"] = tests.gap.fillna(np.inf)
    by_problem = tests.gap.round(10).groupby([tests.algorithm, tests.problem])
    tests["rank"] = 100 * (by_problem.rank() - 0.5) / by_problem.transform("size")
    tests["seen"] = np.where(tests.problem.isin(runs[runs.phase == "tune"].problem), "tuned on", "held out")
    return tests


def print_table(frame: pd.DataFrame) -> None:
    frame = frame.reset_index()
    for row in (frame.columns, ["---"] * frame.shape[1], *frame.to_numpy()):
        print(f"| {' | '.join(map(str, row))} |")
    print()


def print_ranks(runs: pd.DataFrame, tests: pd.DataFrame) -> None:
    spent = runs[runs.phase == "tune"].groupby(["tuner", "solver"]).size().groupby("tuner").mean()
    table = pd.concat(
        [
            tests.pivot_table("rank", "tuner", "seen")[["tuned on", "held out"]],
            tests.pivot_table("rank", "tuner", "algorithm"),
            tests.groupby("tuner")["rank"].mean().rename("all"),
        ],
        axis=1,
    ).map("{:.1f}".format)
    table.insert(0, "runs", spent.reindex(table.index, fill_value=0).map("{:,.0f}".format))
    print_table(table.loc[TUNERS])


def print_differences(tests: pd.DataFrame) -> None:
    """Tunings with the same algorithm and repeat share their seeds, and so make a pair."""
    rows: dict[str, dict[str, str]] = {f"{a} − {b}": {} for a, b in PAIRS}
    for name, part in [*reversed(list(tests.groupby("seen"))), ("all", tests)]:
        tunings = part[part.tuner != "paper"].pivot_table("rank", ["algorithm", "repeat"], "tuner")
        for a, b in PAIRS:
            low, high = stats.ttest_rel(tunings[a], tunings[b]).confidence_interval()
            rows[f"{a} − {b}"][str(name)] = f"{(low + high) / 2:+.1f} ± {(high - low) / 2:.1f}"
    print_table(pd.DataFrame(rows).T.rename_axis("difference"))


def print_gaps(tests: pd.DataFrame) -> None:
    gaps = tests.pivot_table("gap", ["algorithm", "problem"], "tuner", "median", sort=False)[TUNERS]
    print_table(
        gaps.sort_index(level=0, sort_remaining=False).map(lambda gap: f"{float(f'{100 * gap:.2g}'):g}")
    )


if __name__ == "__main__":
    all_runs = read_runs(sys.argv[1])
    test_runs = ranked_tests(all_runs)
    print_ranks(all_runs, test_runs)
    print_differences(test_runs)
    print_gaps(test_runs)
