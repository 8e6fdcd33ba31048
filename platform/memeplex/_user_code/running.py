"""Running users' code repeatably, and reporting its exceptions."""

import random
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from memeplex._errors import InputError

_OURS = str(Path(__file__).parents[1] / "_")


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed the generators that older code draws from, and put them back afterwards.

    NumPy also stops warning of NaN, since the referee counts such points.
    """
    states = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])


def blame(error: BaseException, context: str) -> InputError:
    """An exception in users' code, with their frames of the traceback and none of ours."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_OURS)]
    return InputError(f"{context}:\n{''.join(report.format()).rstrip()}")
