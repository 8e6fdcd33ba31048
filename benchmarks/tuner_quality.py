"""Which tuner finds the better settings for the same runs. `--developed-on` takes the other scenarios."""

import math
import sys
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import stats

from figures import Section, show, target
from memeplex import InputError
from memeplex._files.documents import Document
from memeplex._study.reading.tune_format import TuneEntry
from memeplex._study.reading.tune_request import TunePlan
from memeplex._study.reading.tuning import plan_tuning
from memeplex._study.running.runs import derived_seed, replication_seed
from memeplex_tuning.space import Configuration
from tuner_irace import tune_with_irace
from tuner_scenarios import BUDGET, DEVELOPED_ON, REPORTED, Scenario, scenario

RUNS, SEEDS, TEST_RUNS = 1000, 10, 300
TUNERS = ("racing", "irace", "optuna", "taguchi", "defaults")


def plan(task: Scenario, method: str, runs: int) -> TunePlan | None:
    """At its default settings. None where the method cannot take the task."""
    problems = {str(place): problem for place, problem in enumerate(task.training)}
    keys = {"method": method, "runs": runs}
    if method == "optuna" and len(problems) > 1:  # ten replications on each would leave it hardly a trial
        keys["replications"] = math.ceil(10 / len(problems))
    try:
        return plan_tuning(Document({}, "benchmark"), (), TuneEntry(**keys), task.solver, {}, problems)
    except InputError:
        return None


def winner(task: Scenario, tuner: str, runs: int, seed: int) -> Configuration | None:
    if (own := plan(task, tuner if tuner in ("optuna", "taguchi") else "racing", runs)) is None:
        return None
    if tuner == "defaults":
        return own.request.defaults
    if tuner == "irace":
        return tune_with_irace(task, own.request.domain.space, own.request.defaults, runs, seed)
    course, waiting, outcomes = own.start(derived_seed(seed, "tuner")), deque(), None
    try:
        while True:
            batch = course.send(outcomes)
            for trial, problem, replication, _ in batch.jobs:
                run_seed = replication_seed(seed, "tune", str(problem), replication)
                waiting.append(
                    task.outcome({**own.pinned, **trial.configuration}, task.training[problem], run_seed)
                )
            outcomes = np.reshape([waiting.popleft() for _ in range(len(waiting) - batch.lag)], (-1, 3))
    except StopIteration as stop:
        return {**own.pinned, **stop.value.best}


def tested(task: Scenario, configuration: Configuration, seed: int) -> np.ndarray:
    """By problem and replication: the cost, or more than any cost for an infeasible run."""
    seeds = range(math.ceil(TEST_RUNS / len(task.tests)))
    outcomes = np.array(
        [
            [
                task.outcome(configuration, problem, replication_seed(seed, "test", str(place), n))
                for n in seeds
            ]
            for place, problem in enumerate(task.tests)
        ]
    )
    return np.where(outcomes[..., 0] > 0, 1e100 * (1 + outcomes[..., 0]), outcomes[..., 1])


def mean_ranks(costs: Mapping[str, Sequence[np.ndarray]]) -> dict[str, np.ndarray]:
    """For each tuning, the mean percentage of all test runs on the same problem that did better."""
    every = np.array([each for own in costs.values() for each in own]).swapaxes(0, 1)  # problem, tuning, run
    flat = np.char.mod("%.10e", every.reshape(len(every), -1)).astype(float)  # the rest is rounding
    ranks = (
        (100 * (stats.rankdata(flat, axis=1) - 0.5) / flat.shape[1]).reshape(every.shape).mean(axis=(0, 2))
    )
    cuts = np.cumsum([len(own) for own in costs.values()])[:-1]
    return dict(zip(costs, np.split(ranks, cuts), strict=True))


def _difference(ours: np.ndarray, theirs: np.ndarray) -> tuple[str, float]:
    low, high = stats.ttest_rel(ours, theirs).confidence_interval()
    return f"{(low + high) / 2:+.1f} ± {(high - low) / 2:.1f}", stats.wilcoxon(ours, theirs).pvalue


def measure(quick: bool) -> Section:
    names = list(DEVELOPED_ON if "--developed-on" in sys.argv else REPORTED)[: 1 if quick else None]
    seeds, rows, all_ranks = range(1, 1 + (3 if quick else SEEDS)), [], []
    for name in names:
        task, costs = scenario(name), {}
        for tuner in TUNERS:
            winners = [winner(task, tuner, RUNS, seed) for seed in seeds]
            if None not in winners:
                costs[tuner] = [tested(task, each, seed) for each, seed in zip(winners, seeds, strict=True)]
        all_ranks.append(ranks := mean_ranks(costs))
        difference, p = _difference(ranks["racing"], ranks["irace"])
        is_worse = p < 0.05 and ranks["racing"].mean() > ranks["irace"].mean()
        means = (f"{ranks[tuner].mean():.1f}" if tuner in ranks else "-" for tuner in TUNERS)
        rows.append((name, *means, difference, f"{p:.2g}"))
        target(f"{name}: racing is not significantly worse than irace", not is_worse)
        print(rows[-1], file=sys.stderr, flush=True)
    ours, theirs = (np.concatenate([ranks[tuner] for ranks in all_ranks]) for tuner in TUNERS[:2])
    difference, p = _difference(ours, theirs)
    target("over all scenarios, racing is significantly better", p < 0.05 and ours.mean() < theirs.mean())
    rows.append(("all", f"{ours.mean():.1f}", f"{theirs.mean():.1f}", "", "", "", difference, f"{p:.2g}"))
    return Section(
        "Tuners beside irace",
        f"Each tuner spends at most {RUNS:,} runs of {BUDGET:,} evaluations (1,000 on the plates), at its "
        f"default settings and width, over the solver's default space, on each of {len(seeds)} tuning seeds. "
        "irace 3.5 starts from the solver's defaults too, and gets an infeasible run as a large cost. "
        "`optuna` gives a trial about ten runs, or one on each instance. Each winner then makes "
        f"{TEST_RUNS} runs on fresh seeds, and on 100 fresh instances where it was tuned on 200. A run's "
        "rank is the percentage of all test runs on its problem that did better, and the table has mean "
        "ranks: lower is better. The difference has its 95% interval, and p is that of Wilcoxon's "
        "signed-rank test over the tuning seeds. A dash marks a task that the method cannot take.",
        ("scenario", "`racing`", "irace", "`optuna` (TPE)", "`taguchi`", "defaults", "racing − irace", "p"),
        rows,
    )


if __name__ == "__main__":
    show(measure)
