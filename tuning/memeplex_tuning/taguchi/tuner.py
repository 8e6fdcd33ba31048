"""Tuning by an orthogonal array, with a confirmation run."""

from collections.abc import Mapping, Sequence

import numpy as np

from memeplex_tuning.space import Value
from memeplex_tuning.taguchi.arrays import design
from memeplex_tuning.trials import Batch, Scores, Trial, Tuner, Tuning


def smaller_is_better(responses: Scores) -> Scores:
    return np.asarray(-10 * np.log10(np.mean(responses.reshape(len(responses), -1) ** 2, axis=1)))


def tune_with_taguchi(factors: Mapping[str, Sequence[Value]], replications: int) -> Tuner:
    array, rows = design([len(levels) for levels in factors.values()])
    trials = tuple(
        Trial(number, {name: factors[name][level] for name, level in zip(factors, row, strict=True)})
        for number, row in enumerate(rows)
    )
    sn = smaller_is_better((yield Batch(trials, range(replications))))
    response = {
        name: [float(sn[column == level].mean()) for level in range(len(factors[name]))]
        for name, column in zip(factors, rows.T, strict=True)
    }
    best = {name: factors[name][int(np.argmax(means))] for name, means in response.items()}
    confirmation = yield Batch((Trial(len(trials), best),), range(replications, 2 * replications))
    account = {"array": array, "response": response, "confirmed": float(smaller_is_better(confirmation)[0])}
    return Tuning(best, account)
