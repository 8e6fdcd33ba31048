"""A study after reading and checking. Every mistake in it is found here, before any work starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from memeplex._errors import InputError, unknown
from memeplex._files.documents import Document, Keys, read_document
from memeplex._files.limits import MAX_STUDY_RUNS
from memeplex._files.schema import validate
from memeplex._problems.problem import Problem
from memeplex._solvers.harness.mirroring import mirror_obstacle
from memeplex._solvers.harness.registry import load_solver
from memeplex._solvers.harness.solver import SelfReporting, Solver
from memeplex._solvers.irace.scenario import is_scenario
from memeplex._study.reading.editions import Editions, in_mirror, kept_apart
from memeplex._study.reading.file_format import SolverEntry, StudyFile
from memeplex._study.reading.given_objects import GivenObjects
from memeplex._study.reading.roster import Roster, read_roster
from memeplex._study.reading.scenario import scenario_study
from memeplex._study.reading.terms import Terms, commonest, read_terms
from memeplex._study.reading.tune_request import TunePlan
from memeplex._study.reading.tuning import plan_tuning
from memeplex_tuning.space import Configuration


@dataclass(frozen=True)
class Contender:
    """A solver as a study enters it."""

    label: str
    solver: Solver
    fixed: Configuration  # the parameters that the study file sets
    tune: TunePlan | None
    repeat: int = 1  # which of its entry's independent tunings this is


@dataclass(frozen=True)
class Study:
    name: str
    problems: Mapping[str, Problem]  # by label
    contenders: tuple[Contender, ...]
    terms: Mapping[str, Terms]  # by problem's label
    seed: int
    time_limit: float | None
    text: str
    training: frozenset[str] = frozenset()  # labels of the problems that are tuned on and never tested
    in_sets: frozenset[str] = (
        frozenset()
    )  # labels of those that came with a folder, a glob, a list or a suite
    editions: Editions = field(default_factory=Editions)
    workers: int | None = None  # how many a scenario asks for on one machine
    obstacle: str = ""  # why its runs cannot be made in other processes
    baseline: str = ""  # the label of the solver that the paper's table sets the others against
    mirrored: bool = False  # each seed reverses some of a problem's axes

    @cached_property
    def tested(self) -> list[str]:
        return [label for label in self.problems if label not in self.training]

    @cached_property
    def budget(self) -> int:
        """That of most of its problems."""
        return commonest(self.terms[label].budget for label in self.tested or self.problems)

    @cached_property
    def replications(self) -> int:
        """Likewise."""
        return commonest(self.terms[label].replications for label in self.tested or self.problems)

    def test_replications(self, contender: Contender, label: str) -> int:
        return 1 if contender.solver.deterministic else self.terms[label].replications

    def filing(self, label: str, solver: Solver) -> str:
        """What stands for a problem in the keys of this solver's results."""
        return in_mirror(self.editions.filing(self.problems[label].fingerprint, solver), self.mirrored)

    @property
    def planned_runs(self) -> int | None:
        """At most, with the tests of a tuned solver's defaults. None if only time will end a tuning."""
        entries = [contender.tune.request.entry for contender in self.contenders if contender.tune]
        if any(entry.time and not entry.runs for entry in entries):
            return None
        tests = [sum(self.test_replications(c, label) for label in self.tested) for c in self.contenders]
        plans = [(c.tune, own) for c, own in zip(self.contenders, tests, strict=True) if c.tune]
        return sum(tests) + sum(
            plan.runs + plan.ablation_runs + own * (plan.request.defaults is not None) for plan, own in plans
        )


def load_study(source: str | Path | Mapping[str, Any], ablation: bool = False) -> Study:
    """Read a study file, an irace scenario, or a mapping whose paths are relative to the working folder."""
    scenario = None
    if isinstance(source, Mapping):
        document, folder, default_name = Document(dict(source), "study"), Path(), "study"
    else:
        path = Path(source)
        scenario = scenario_study(path) if is_scenario(path) else None
        document = scenario.document if scenario else read_document(path)
        folder, default_name = path.parent, path.stem
    if isinstance(document.data, dict) and "variables" in document.data:
        raise document.error((), "this is a formula file. Name it under a study's `problems`, or `solve` it.")
    given = GivenObjects(document)
    file = validate(given.document, StudyFile)
    if ablation and not any(entry.tune for entry in file.solvers):
        raise document.error(("solvers",), "an ablation explains a tuning, and no solver here has `tune`.")
    least = sum(entry.replications or file.replications for entry in file.problems)
    _refuse_too_many(document, ("replications",), least * len(file.solvers))
    solvers = [scenario.solver] if scenario else _solvers(document, file, folder, given)
    only_programs = all(isinstance(solver.search, SelfReporting) for solver in solvers)
    roster = scenario.roster if scenario else read_roster(document, file, folder, given, only_programs)
    terms = read_terms(document, file, roster)
    tests = sum(terms[label].replications for label in roster.tested)
    runs = tests * len(file.solvers)
    _refuse_too_many(document, ("replications",), runs)

    contenders: dict[str, Contender] = {}
    for index, solver_entry in enumerate(file.solvers):
        if file.mirror:
            with document.at("solvers", index):
                solvers[index] = _for_mirror(solvers[index], roster)
        contender = _contender(document, ("solvers", index), solver_entry, solvers[index], roster, ablation)
        repeats = solver_entry.tune.repeats if solver_entry.tune else 1
        for repeat in range(1, repeats + 1):
            label = f"{contender.label}-{repeat}" if repeats > 1 else contender.label
            with document.at("solvers", index):
                contenders[_unused(label, contenders)] = replace(contender, label=label, repeat=repeat)
        runs += repeats * contender.tune.runs if contender.tune else 0
        runs += (repeats - 1) * tests
        _refuse_too_many(document, ("solvers", index, "tune"), runs)
    if file.baseline is not None and file.baseline not in contenders:
        raise document.error(("baseline",), unknown("solver label", file.baseline, contenders))

    distinct = kept_apart([contender.solver for contender in contenders.values()], folder)
    text = document.text or yaml.safe_dump(
        file.model_dump(exclude_unset=True, by_alias=True), sort_keys=False
    )
    return Study(
        file.name or default_name,
        roster.problems,
        tuple(replace(c, solver=solver) for c, solver in zip(contenders.values(), distinct, strict=True)),
        terms,
        file.seed,
        file.time_limit,
        text,
        frozenset(roster.training),
        frozenset().union(*roster.sets.values()),
        workers=scenario.workers if scenario else None,
        obstacle=given.obstacle,
        baseline=file.baseline or "",
        mirrored=file.mirror,
    )


def _refuse_too_many(document: Document, keys: Keys, runs: int) -> None:
    if runs > MAX_STUDY_RUNS:
        count = f"{runs:,}" if runs < 10**15 else "far too many"
        raise document.error(
            keys,
            f"this brings the study to {count} runs, and the limit is {MAX_STUDY_RUNS:,}. "
            "Lower the replications or trials, or split the study.",
        )


def _unused(label: str, taken: Mapping[str, object]) -> str:
    if label in taken:
        raise InputError(f"the label {label!r} is used twice. Give this entry a `label` of its own.")
    return label


def _solvers(document: Document, file: StudyFile, folder: Path, given: GivenObjects) -> list[Solver]:
    solvers = []
    for index, entry in enumerate(file.solvers):
        with document.at("solvers", index):
            solvers.append(given.solver(entry.solver) or load_solver(entry.solver, folder))
    return solvers


def _for_mirror(solver: Solver, roster: Roster) -> Solver:
    """Each seed now poses another problem, so even a solver without random numbers needs them all."""
    for problem in roster.problems.values():
        if obstacle := mirror_obstacle(solver, problem):
            raise InputError(f"{obstacle} Take it out of this study, or remove `mirror`.")
    return replace(solver, deterministic=False)


def _contender(
    document: Document, keys: Keys, entry: SolverEntry, solver: Solver, roster: Roster, ablation: bool
) -> Contender:
    with document.at(*keys):
        if entry.tune is None and not roster.tested:
            raise InputError(
                "this solver is neither tuned nor tested. Give it `tune`, or the study `problems`."
            )
        for problem in roster.problems.values() if solver.check_problem else ():
            solver.check_problem(problem)  # type: ignore[misc]
    fixed = {}
    for name, value in entry.params.items():
        with document.at(*keys, "params", name):
            fixed[name] = solver.parameter(name).checked(value)
    if entry.tune is None:
        with document.at(*keys, "params"):
            solver.configure(fixed)
        return Contender(entry.label or solver.name, solver, fixed, None)
    problems = roster.tuned_on(document, (*keys, "tune", "problems"), entry.tune.problems)
    asked = entry.tune.model_copy(update={"problems": None, "ablation": ablation or entry.tune.ablation})
    tune = plan_tuning(document, (*keys, "tune"), asked, solver, fixed, problems)
    return Contender(entry.label or f"{solver.name}-{tune.method}", solver, fixed, tune)
