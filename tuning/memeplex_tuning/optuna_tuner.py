"""Tuning with Optuna's TPE sampler."""

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from memeplex_tuning.space import Choice, Dimension, Space
from memeplex_tuning.trials import Batch, Trial, Tuner, Tuning

# Fixed, never the worker count: a seeded sampler repeats only if it is asked and told in the same order.
BATCH_SIZE = 5


def tune_with_optuna(space: Space, trials: int, replications: int, seed: int) -> Tuner:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    distributions = {name: _distribution(dimension) for name, dimension in space.items()}
    for start in range(0, trials, BATCH_SIZE):
        asked = [study.ask(distributions) for _ in range(min(BATCH_SIZE, trials - start))]
        scores = yield Batch(tuple(Trial(trial.number, trial.params) for trial in asked), range(replications))
        for trial, own in zip(asked, scores, strict=True):
            study.tell(trial, float(own.mean()))
    history = [{"trial": t.number, "params": t.params, "score": t.value} for t in study.trials]
    return Tuning(study.best_params, {"history": history})


def _distribution(dimension: Dimension) -> BaseDistribution:
    if isinstance(dimension, Choice):
        return CategoricalDistribution(dimension.values)
    if dimension.integer:
        return IntDistribution(int(dimension.low), int(dimension.high), log=dimension.log)
    return FloatDistribution(dimension.low, dimension.high, log=dimension.log)
