"""From a solver's `tune` entry to a tuner."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from memeplex._errors import InputError
from memeplex._files.documents import Document, Keys
from memeplex._solvers.parameters import Parameter
from memeplex._solvers.solver import Solver
from memeplex._study.tune_format import DimensionEntry, TuneEntry
from memeplex_tuning.space import Choice, Dimension, Interval
from memeplex_tuning.taguchi.arrays import design
from memeplex_tuning.taguchi.tuner import tune_with_taguchi
from memeplex_tuning.trials import Tuner, TuningError


@dataclass(frozen=True)
class TunePlan:
    method: str
    problems: tuple[str, ...]  # labels of the problems that it tunes on
    runs: int  # at most
    start: Callable[[int], Tuner]  # from a seed


def plan_tuning(
    document: Document,
    keys: Keys,
    entry: TuneEntry,
    solver: Solver,
    fixed: Collection[str],
    problems: Sequence[str],
) -> TunePlan:
    space: dict[str, Dimension] = {}
    for name, given in (entry.space or {}).items():
        with document.at(*keys, "space", name):
            if name in fixed:
                raise InputError(f"{name} is also fixed under `params`. Keep one of the two.")
            space[name] = _dimension(solver.parameter(name), given)
    for parameter in () if entry.space else solver.parameters:
        if parameter.name not in fixed and parameter.default_dimension is not None:
            use_levels = entry.method == "taguchi" and parameter.levels
            space[parameter.name] = Choice(parameter.levels) if use_levels else parameter.default_dimension
    if not space:
        raise document.error(keys, f"{solver.name} has no parameter left to tune. Give a `space`.")
    runs_per_trial = entry.replications * len(problems)
    if entry.method == "taguchi":
        factors = {name: d.values if isinstance(d, Choice) else d.levels(3) for name, d in space.items()}
        try:
            _, rows = design([len(levels) for levels in factors.values()])
        except TuningError as error:
            raise document.error(keys, str(error)) from None
        runs = (len(rows) + 1) * runs_per_trial
        return TunePlan(
            entry.method, tuple(problems), runs, lambda _: tune_with_taguchi(factors, entry.replications)
        )

    def start(seed: int) -> Tuner:
        from memeplex_tuning.optuna_tuner import tune_with_optuna

        return tune_with_optuna(space, entry.trials, entry.replications, seed)

    return TunePlan(entry.method, tuple(problems), entry.trials * runs_per_trial, start)


def _dimension(parameter: Parameter, entry: DimensionEntry) -> Dimension:
    if entry.values is not None:
        return Choice(tuple(dict.fromkeys(map(parameter.checked, entry.values))))
    if entry.min is None or entry.max is None or entry.min >= entry.max:
        raise InputError("give a list of values, or a `min` and a larger `max`.")
    if entry.log and entry.min <= 0:
        raise InputError(f"a log scale needs a positive `min`, not {entry.min}.")
    parameter.checked(entry.min)
    parameter.checked(entry.max)
    return Interval(entry.min, entry.max, entry.log, integer=type(parameter.default) is int)
