"""The trials of a tuning, read from the account that its tuner left in the journal."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from memeplex_tracking.records import Params, SolverRecord

Account = Mapping[str, Any]

_WIDE_RANGE = 50  # a narrower range, such as populations of 10 to 150, reads better as it is


@dataclass(frozen=True)
class Trial:
    number: int
    params: Params
    stage: str  # only scores of one stage compare
    figures: Mapping[str, float | None]  # among them the `score`, of which less is better
    is_winner: bool = False
    precedence: int = 0  # trials of later stages rank first


@dataclass(frozen=True)
class Tuning:
    solver: SolverRecord
    trials: list[Trial]  # the winner, and then the others from the best
    importance: Mapping[str, float] = field(default_factory=dict)  # shares, the largest first

    @cached_property
    def logarithmic(self) -> list[str]:
        """The parameters that were searched over a wide log scale. The defaults may lie outside it."""
        space = (self.solver.tuning or {}).get("space", {})
        return [
            name
            for name, domain in space.items()
            if domain.get("log")
            and not domain.get("toward")
            and domain["high"] >= _WIDE_RANGE * domain["low"]
            and all(_is_positive(trial.params.get(name, 1)) for trial in self.trials)
        ]

    @classmethod
    def of(cls, solver: SolverRecord) -> "Tuning":
        account = solver.tuning or {}
        if "rounds" in account:
            terms = account["rounds"][0]["analysis"]["anova"]
            shares = {name: (term["percent"] or 0.0) / 100 for name, term in terms.items()}
            trials = _of_arrays(account)
        else:
            shares, trials = account.get("importance", {}), _of_search(account)
        importance = sorted(((name, s) for name, s in shares.items() if s == s), key=lambda pair: -pair[1])
        return cls(solver, sorted(trials, key=_order), dict(importance) if any(shares.values()) else {})


def _of_search(account: Account) -> Iterator[Trial]:
    finalists = {entry["trial"]: -place for place, entry in enumerate(account.get("final_race", ()))}
    for entry in account.get("history", ()):
        number, is_repeat = entry["trial"], "repeats" in entry
        runs = entry["runs"] if "runs" in entry else entry["replications"] * len(account["problems"])
        yield Trial(
            number,
            entry["params"],
            f"repeat of trial {entry['repeats']}" if is_repeat else "search",
            {"score": entry["score"], "runs": runs},
            number == account["winner"],
            -1 if is_repeat else len(finalists) + finalists[number] if number in finalists else 0,
        )


def _of_arrays(account: Account) -> Iterator[Trial]:
    rounds = account["rounds"]
    for count, held in enumerate(rounds, start=1):
        which = f" {count}" if len(rounds) > 1 else ""
        for row, ratio in zip(held["rows"], held["analysis"]["sn"], strict=True):
            figures = {"score": -ratio, "sn_ratio": ratio, "round": count}
            yield Trial(row["trial"], row["params"], f"array{which}", figures, False, 2 * count)
        for entry in held["confirmation"]:
            is_winner = count == len(rounds) and entry["role"] == held["winner"]
            figures = {"score": entry["score"], "round": count}
            yield Trial(
                entry["trial"], entry["params"], f"confirmation{which}", figures, is_winner, 2 * count + 1
            )


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and value > 0


def _order(trial: Trial) -> tuple[bool, int, float, int]:
    score = trial.figures["score"]
    return (
        not trial.is_winner,
        -trial.precedence,
        math.inf if score is None or score != score else score,
        trial.number,
    )
