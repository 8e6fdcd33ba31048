"""A `tune` entry with all that it refers to, and the plan that is made of it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from memeplex._errors import InputError
from memeplex._files.documents import Document, Keys
from memeplex._problems.problem import Problem
from memeplex._solvers.harness.solver import Solver
from memeplex._study.reading.tune_format import TuneEntry
from memeplex._study.reading.tune_space import defaults_in
from memeplex_tuning.space import Configuration, Domain, Value, active_part, resolved
from memeplex_tuning.trials import Tuner

ABLATION_PAIRS = 30


@dataclass(frozen=True)
class TuneRequest:
    document: Document
    keys: Keys
    entry: TuneEntry
    solver: Solver
    fixed: Configuration
    problems: Mapping[str, Problem]  # that it tunes on
    domain: Domain

    def params(self, configuration: Configuration) -> Configuration:
        """All that the solver is given. Raises InputError where it refuses them."""
        params = self.solver.configure(
            {**self.fixed, **configuration}, self.domain.space.keys() - configuration
        )
        if self.solver.domain is not None and self.solver.domain.forbids(params):
            raise InputError("its own rules forbid them.")
        return params

    def accepts(self, configuration: Configuration) -> bool:
        try:
            self.params(configuration)
        except InputError:
            return False
        return not self.domain.forbids(configuration)

    def might_try(self, params: Configuration) -> bool:
        """Whether settings from an earlier space, with other rules, could be tried in this one."""
        for start in (self.defaults, *self.domain.starts):
            if start is not None and self.accepts(start) and self.params(start) == params:
                return True
        own: dict[str, Value] = {}
        for name, dimension in self.domain.space.items():
            if (held := resolved(dimension, own)) is not None:
                # A design takes its levels from the solver too, and those need not lie in the space.
                if name not in params or not (params[name] in held or self.entry.method == "taguchi"):
                    return False
                own[name] = params[name]
        return self.accepts(own) and self.params(own) == params

    @cached_property
    def defaults(self) -> Configuration | None:
        """As a configuration, which the space need not hold. None if the solver has none that may run."""
        defaults = active_part(self.domain.space, defaults_in(self.domain.space, self.solver, self.fixed))
        return defaults if self.solver.has_defaults and self.accepts(defaults) else None

    @property
    def replications(self) -> int:
        return 1 if self.solver.deterministic else self.entry.replications

    @property
    def by_mean(self) -> bool:
        """A running time is tuned for its mean, unless the entry says otherwise."""
        return self.entry.score == "mean" or (self.entry.score is None and self.solver.cap is not None)

    def given(self, key: str) -> bool:
        return key in self.entry.model_fields_set

    def error(self, message: str, *keys: str) -> InputError:
        return self.document.error((*self.keys, *keys), message)

    def count_within_runs(self, runs_each: int, what: str) -> int:
        """How many of something the entry's `runs` pay for."""
        if not (count := (self.entry.runs or 0) // runs_each):
            raise self.error(
                f"{self.entry.runs} runs are too few: {what} takes {runs_each}. Raise it.", "runs"
            )
        return count

    def require_any_accepted(self, configurations: Iterable[Configuration]) -> None:
        refusal = "no value lies between the bounds that depend on other parameters."
        for configuration in configurations:
            try:
                self.params(configuration)
            except InputError as error:
                refusal = str(error)
                continue
            if not self.domain.forbids(configuration):
                return
            refusal = "`forbidden` rules them out."
        raise self.error(f"{self.solver.name} accepts none of the settings to be tried; for one, {refusal}")


@dataclass(frozen=True)
class TunePlan:
    request: TuneRequest
    runs: int  # at most
    start: Callable[[int], Tuner]  # from a seed
    parallel: int | None = None  # runs in flight, at most
    pinned: Configuration = field(default_factory=dict)  # parameters of the space that the tuner never sees

    @property
    def method(self) -> str:
        return self.request.entry.method

    @property
    def ablation_runs(self) -> int:
        """At most: if every parameter has changed."""
        changes = len(self.request.domain.space)
        return ABLATION_PAIRS * (1 + changes * (changes + 1) // 2) if self.request.entry.ablation else 0

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(self.request.problems)
