"""Tuning with an Optuna sampler: a search, with or without racing, and then the final race."""

from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

from memeplex_tuning.importance import importance
from memeplex_tuning.ledger import Ledger, score
from memeplex_tuning.racing import Finalist, final_race, heat_sizes, race
from memeplex_tuning.sampling import Proposer
from memeplex_tuning.space import Configuration, Space
from memeplex_tuning.trials import Stage, Trial, Tuner, Tuning


@dataclass(frozen=True)
class Search:
    space: Space
    trials: int  # at most, those of the final race included
    replications: int  # of a trial that is not dropped
    allowance: int  # replications in all, at most
    sampler: str = "tpe"
    racing: bool = False
    finalists: int = 8
    first: Configuration | None = None  # tried before any other


def tune_with_optuna(search: Search, seed: int) -> Tuner:
    ledger, replications = Ledger(), search.replications
    heats = heat_sizes(min(search.trials, search.allowance // replications) // 5, search.finalists)
    trials, finishers = yield from _explore(search, seed, ledger, reserved=sum(heats))
    estimates = _estimates(ledger, trials, finishers)
    best_first = sorted(trials, key=lambda trial: (trial.number not in finishers, estimates[trial.number]))
    finalists = [Finalist(best_first[0], [])]
    if heats:
        finalists = yield from final_race(ledger, _distinct(best_first), heats, replications, len(trials))
    winner = finalists[0].found

    estimates = _estimates(ledger, trials, finishers)
    history = [_entry(ledger, trial, estimates[trial.number]) for trial in trials]
    history += [
        {**_entry(ledger, repeat, ledger.score(repeat)), "repeats": finalist.found.number}
        for finalist in finalists
        for repeat in finalist.repeats
    ]
    account = {
        "sampler": search.sampler,
        "space": {name: asdict(dimension) for name, dimension in search.space.items()},
        "replications": replications,
        "history": sorted(history, key=lambda entry: entry["trial"]),
        "final_race": [
            {"trial": f.found.number, "heats": len(f.repeats), "score": ledger.score(*f.repeats)}
            for f in finalists
            if f.repeats
        ],
        "winner": winner.number,
        "importance": importance(search.space, [t.configuration for t in trials], list(estimates.values())),
    }
    return Tuning(winner.configuration, account)


def _explore(
    search: Search, seed: int, ledger: Ledger, reserved: int
) -> Stage[tuple[list[Trial], dict[int, Trial]]]:
    """Give all the trials, and by number those that had all their replications."""
    proposer = Proposer(search.space, search.sampler, seed, search.first)
    trials: list[Trial] = []
    finishers: dict[int, Trial] = {}
    while True:
        room = min(search.trials - len(trials), (search.allowance - ledger.size) // search.replications)
        if room <= reserved:
            return trials, finishers
        # Never the worker count: a seeded sampler repeats only if it is asked and told in the same order.
        size = min(max(5, len(trials) // 20), room - reserved)
        batch = [proposer.ask() for _ in range(size)]
        trials += batch
        if search.racing:
            holder = min(finishers.values(), key=ledger.score, default=None)
            batch = yield from race(ledger, batch, search.replications, holder)
        else:
            yield from ledger.run(batch, range(search.replications))
        finishers |= {trial.number: trial for trial in batch}
        proposer.tell(_estimates(ledger, trials, finishers))


def _estimates(ledger: Ledger, trials: list[Trial], finishers: dict[int, Trial]) -> dict[int, float]:
    """Each trial's score. A dropped one's is moved as the finishers' moved after as many replications."""
    done = {trial.number: len(ledger.ranks(trial)) for trial in trials}
    full = [ledger.ranks(trial) for trial in finishers.values()]
    drift = {n: fmean(score(own) - score(own[:n]) for own in full) for n in set(done.values())}
    return {trial.number: ledger.score(trial) + drift[done[trial.number]] for trial in trials}


def _distinct(trials: list[Trial]) -> list[Trial]:
    """In a small space a configuration is drawn again and again: its later draws go to the back."""
    first = {tuple(trial.configuration.items()): trial.number for trial in reversed(trials)}
    return sorted(trials, key=lambda trial: first[tuple(trial.configuration.items())] != trial.number)


def _entry(ledger: Ledger, trial: Trial, score: float) -> dict[str, Any]:
    return {
        "trial": trial.number,
        "params": dict(trial.configuration),
        "score": score,
        "replications": len(ledger.ranks(trial)),
    }
