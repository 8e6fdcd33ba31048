"""One contender's way through a study: tuning, and then the test on fresh seeds."""

from collections.abc import Generator

import numpy as np

from memeplex._errors import InputError
from memeplex._study.runs import RunMaker, derived_seed
from memeplex._study.scheduler import Plan, Round
from memeplex._study.scores import WORST, Scale
from memeplex._study.study import Contender
from memeplex._study.tuning import TunePlan
from memeplex_tracking.records import Result, SolverRecord
from memeplex_tuning.space import Configuration
from memeplex_tuning.trials import Batch, Scores, Tuning


def contest(make_run: RunMaker) -> Plan[SolverRecord]:
    study, contender = make_run.study, make_run.contender
    tuned: Configuration = {}
    account = None
    if contender.tune is not None:
        tuning = yield from _tune(make_run, contender.tune)
        tuned, account = tuning.best, {"method": contender.tune.method, **tuning.account}
    solver = contender.solver
    params = solver.configure({**contender.fixed, **tuned})
    runs = (
        make_run(problem, params, number)
        for problem in study.problems
        for number in range(study.replications)
    )
    yield Round(runs, keep_results=False)
    return SolverRecord(
        contender.label, solver.name, solver.version, params, tuned, account, solver.reference
    )


def _tune(make_run: RunMaker, plan: TunePlan) -> Plan[Tuning]:
    scales = {label: Scale(make_run.study.problems[label].maximize) for label in plan.problems}
    tuner = plan.start(derived_seed(make_run.study.seed, "tuner"))
    try:
        batch = next(tuner)
        while True:
            batch = tuner.send((yield from _score(make_run, batch, scales)))
    except StopIteration as stop:
        tuning: Tuning = stop.value
        return tuning


def _score(
    make_run: RunMaker, batch: Batch, scales: dict[str, Scale]
) -> Generator[Round, list[Result], Scores]:
    settings = [_configured(make_run.contender, trial.configuration) for trial in batch.trials]
    runs = [
        make_run(problem, params, number, trial.number)
        for problem in scales
        for trial, params in zip(batch.trials, settings, strict=True)
        if params is not None
        for number in batch.replications
    ]
    results = yield Round(runs)
    scores = np.full((len(batch.trials), len(scales), len(batch.replications)), WORST)
    valid, share = [params is not None for params in settings], len(runs) // len(scales)
    for column, scale in enumerate(scales.values()):
        own = scale.scores(results[column * share : (column + 1) * share])
        scores[valid, column] = np.reshape(own, (-1, len(batch.replications)))
    return scores


def _configured(contender: Contender, configuration: Configuration) -> Configuration | None:
    try:
        return contender.solver.configure({**contender.fixed, **configuration})
    except InputError:
        return None
