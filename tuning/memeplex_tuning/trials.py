"""The conversation between a tuner and whoever runs its trials.

A tuner is a generator. It yields a batch, is sent that batch's scores, and in the end returns its
choice. It therefore sees nothing of worker counts or finish order, replays exactly, and many tuners
can wait on one pool at once.
"""

from collections.abc import Generator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from memeplex_tuning.space import Configuration

# Indexed [trial, problem, replication]. Always finite and positive; smaller is better.
Scores = NDArray[np.float64]


class TuningError(ValueError):
    """A design or its data cannot be used. The message says why."""


@dataclass(frozen=True)
class Trial:
    number: int
    configuration: Configuration


@dataclass(frozen=True)
class Batch:
    trials: tuple[Trial, ...]
    replications: range  # the same number means the same seed for every trial


@dataclass(frozen=True)
class Tuning:
    best: Configuration
    account: Mapping[str, Any]  # how it was chosen, as JSON values


Tuner = Generator[Batch, Scores, Tuning]
