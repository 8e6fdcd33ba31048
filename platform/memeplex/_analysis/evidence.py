"""The runs that an analysis rests on: one finished study, or several that may be ranked together."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from memeplex._errors import InputError
from memeplex_tracking.journal import Journal, JournalError
from memeplex_tracking.records import BestPoint, Phase, ProblemRecord, Result, Run, SolverRecord, StudyRecord

PHASES: tuple[Phase, ...] = ("tune", "test")

_PROOF_GAP = 1e-6  # what a proof of an optimum resolves


@dataclass(frozen=True)
class Source:
    study: StudyRecord
    journal: Journal


class Evidence:
    """Problems and solvers under labels that mean one thing each, whichever study they came from.

    Each problem has its budget filled in.
    """

    def __init__(self, sources: Sequence[Source]) -> None:
        self.sources = tuple(sources)
        self.name = " + ".join(source.study.name for source in sources)
        self.problems: dict[str, ProblemRecord] = {}
        self.solvers: dict[str, SolverRecord] = {}
        self._baseline = ""
        self._homes: dict[str, Source] = {}  # where each problem was first seen
        self._disputed: set[str] = set()
        self._cells: dict[tuple[str, str], list[tuple[Journal, str, str]]] = {}
        for source in sources:
            own_labels = {problem.label for problem in source.study.problems}
            earlier = dict(self.problems)
            twins = {p.fingerprint: p for p in reversed(earlier.values()) if p.label not in own_labels}
            solvers = {solver.label: self._admit_solver(solver, source) for solver in source.study.solvers}
            self._baseline = self._baseline or solvers.get(source.study.baseline, "")
            for problem in source.study.problems:
                budget = problem.budget or source.study.budget
                best = problem.best and replace(problem.best, solver=solvers[problem.best.solver])
                known = earlier.get(problem.label) or twins.get(problem.fingerprint)
                label = self._admit_problem(replace(problem, best=best, budget=budget), source, known)
                for own, joined in solvers.items():
                    self._cells.setdefault((label, joined), []).append((source.journal, problem.label, own))

    @property
    def baseline(self) -> str:
        """The solver that a study names as such, else the first of the user's own, else the first."""
        # Python's version is noted too, but `python:NAME` is an object that the user gave.
        noted = {name for source in self.sources for name in source.study.versions} - {"python"}
        libraries = tuple(f"{name}:" for name in noted)
        own = (
            name for name, s in self.solvers.items() if s.reference and not s.reference.startswith(libraries)
        )
        return self._baseline or next(own, "") or next(iter(self.solvers), "")

    def is_mirrored(self, problem: str) -> bool:
        return self._homes[problem].study.mirrored

    def runs(self, phase: Phase, problem: str, solver: str) -> Iterator[tuple[Run, Result]]:
        """A run that two studies share, seed and all, is one observation and comes once."""
        if len(self.sources) == 1:
            yield from self.sources[0].journal.runs(phase, problem, solver)
            return
        seen: dict[object, float | None] = {}  # the costs that should repeat
        known = self.problems[problem]
        for journal, own_problem, own_solver in self._cells.get((problem, solver), ()):
            for run, result in journal.runs(phase, own_problem, own_solver):
                identity = run.seed, run.replication, run.trial, frozenset(run.params.items())
                cost = None if result.self_reported or math.isnan(result.cost) else result.cost
                if identity not in seen:
                    seen[identity] = cost
                    run = replace(run, optimum=known.optimum, tolerance=known.tolerance)
                    yield replace(run, problem=problem, solver=solver), result
                elif None not in (cost, seen[identity]) and cost != seen[identity]:
                    self._warn_of_disagreement(problem)

    def all_runs(self, phases: Sequence[Phase] = PHASES) -> Iterator[tuple[Run, Result]]:
        for phase in phases:
            for problem in self.problems:
                for solver in self.solvers:
                    yield from self.runs(phase, problem, solver)

    def _warn_of_disagreement(self, problem: str) -> None:
        if problem not in self._disputed:
            self._disputed.add(problem)
            warnings.warn(
                f"The studies have different costs for the same run on {problem}, so its data or code "
                "changed between them. The first study's run is used.",
                stacklevel=2,
            )

    def _admit_solver(self, solver: SolverRecord, source: Source) -> str:
        """A label that is taken by other code or other settings gets its study's name."""
        label, attempt = solver.label, 1
        while _identity(self.solvers.setdefault(label, replace(solver, label=label))) != _identity(solver):
            label = f"{solver.label} ({source.study.name}{'' if attempt == 1 else f' {attempt}'})"
            attempt += 1
        return label

    def _admit_problem(self, problem: ProblemRecord, source: Source, known: ProblemRecord | None) -> str:
        if known is None:
            self.problems[problem.label], self._homes[problem.label] = problem, source
            return problem.label
        if known.fingerprint != problem.fingerprint:
            raise InputError(
                f"the problem {problem.label!r} has one definition in "
                f"{self._homes[known.label].journal.folder} and a different one in {source.journal.folder} "
                "(its formulas, constants or data), so their runs cannot be ranked together. "
                "Report on each study alone, or give the two problems different labels."
            )
        _refuse_unlike(known, self._homes[known.label], problem, source)
        self.problems[known.label] = _merged(self.problems[known.label], problem)
        return known.label


@contextmanager
def open_evidence(folders: Sequence[Path]) -> Iterator[Evidence]:
    try:
        with ExitStack() as stack:
            journals = [stack.enter_context(Journal(folder)) for folder in folders]
            yield Evidence([Source(journal.study(), journal) for journal in journals])
    except JournalError as error:
        raise InputError(str(error)) from None


def _refuse_unlike(known: ProblemRecord, home: Source, problem: ProblemRecord, source: Source) -> None:
    if known.budget != problem.budget:
        raise InputError(
            f"{home.journal.folder} gives {known.label} a budget of {known.budget} evaluations and "
            f"{source.journal.folder} one of {problem.budget}. Runs at different budgets cannot be "
            "ranked together. Report on each study alone, or run both at one budget."
        )
    if home.study.mirrored != source.study.mirrored:
        mirrored, plain = (home, source) if home.study.mirrored else (source, home)
        raise InputError(
            f"{mirrored.journal.folder} mirrors the axes of {known.label} and {plain.journal.folder} does "
            "not, so their runs cannot be ranked together. Report on each study alone."
        )


def _identity(solver: SolverRecord) -> object:
    return solver.algorithm, solver.version, dict(solver.params)


def _merged(first: ProblemRecord, second: ProblemRecord) -> ProblemRecord:
    sign = -1.0 if first.maximize else 1.0

    def standing(point: BestPoint) -> tuple[bool, float, float]:
        return not point.feasible, sum(point.violations.values()), sign * point.cost

    best = min((p.best for p in (first, second) if p.best), key=standing, default=None)
    optima = [(not p.proven, sign * p.optimum, p.tolerance) for p in (first, second) if p.optimum is not None]
    if not optima:
        return replace(first, best=best)
    unproven, loss, tolerance = min(optima)
    if best and best.feasible and loss - sign * best.cost > max(tolerance, _PROOF_GAP * abs(loss)):
        unproven = True
    return replace(first, best=best, optimum=sign * loss, proven=not unproven, tolerance=tolerance)
