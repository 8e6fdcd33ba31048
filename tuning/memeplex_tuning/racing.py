"""Spending runs where they decide something: dropping losers early, and a last race on fresh seeds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import stdtr

from memeplex_tuning.ledger import Ledger
from memeplex_tuning.trials import Floats, Stage, Trial

# Far above the usual 0.05: a good configuration that is dropped by mistake has neighbours yet to come,
# while runs that are spent on a poor one are lost.
DROP_BELOW_P = 0.4


def p_worse(ranks: Floats, rival: Floats) -> float:
    """The one-sided p of a paired t-test, over the replications that both have, that these are higher."""
    common = min(len(ranks), len(rival))
    excess = (ranks[:common] - rival[:common]).ravel()
    if len(excess) < 2:
        return 1.0
    error = excess.std(ddof=1) / math.sqrt(len(excess))
    if error == 0:
        return 0.0 if excess[0] > 0 else 1.0
    return float(stdtr(len(excess) - 1, -excess.mean() / error))


def race(
    ledger: Ledger, trials: Sequence[Trial], replications: int, holder: Trial | None
) -> Stage[list[Trial]]:
    """Run the trials a few replications at a time, and give those that were never shown to be worse.

    Each is set against the `holder`, the best that has all its replications, or else the leader among them.
    """
    live, done = list(trials), 0
    while live and done < replications:
        reach = min(replications, max(done + 1, done * 3 // 2))
        yield from ledger.run(live, range(done, reach))
        done = reach
        if done < replications:
            rival = ledger.ranks(holder or min(live, key=ledger.score))
            live = [trial for trial in live if p_worse(ledger.ranks(trial), rival) >= DROP_BELOW_P]
    return live


def heat_sizes(trials: int, finalists: int) -> list[int]:
    """How many run in each heat of a final race that may take this many trials."""
    sizes: list[int] = []
    field = min(finalists, max(2, math.ceil(0.4 * trials)))
    while (field := min(field, trials)) >= 2:
        sizes.append(field)
        trials -= field
        field = max(2, math.ceil(0.6 * field))
    return sizes


@dataclass(frozen=True)
class Finalist:
    found: Trial
    repeats: list[Trial]


def final_race(
    ledger: Ledger, best_first: Sequence[Trial], sizes: Sequence[int], replications: int, number: int
) -> Stage[list[Finalist]]:
    """Repeat the best trials on fresh seeds, fewer in each heat, and give them with the winner first.

    The runs that made them finalists do not count. Repeats are trials too, numbered from `number`.
    """
    standing = [Finalist(trial, []) for trial in best_first[: sizes[0]]]
    for heat, size in enumerate(sizes, start=1):
        field = standing[:size]
        for finalist in field:
            finalist.repeats.append(Trial(number, finalist.found.configuration))
            number += 1
        fresh = range(heat * replications, (heat + 1) * replications)
        yield from ledger.run([finalist.repeats[-1] for finalist in field], fresh)
        standing[:size] = sorted(field, key=lambda finalist: ledger.score(*finalist.repeats))
    return standing
