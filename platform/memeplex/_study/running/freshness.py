"""Checking, before stored results of users' code are reused, that the code still gives them.

A key holds what can be seen of the code. It cannot hold a database that the code reads, a library that it
loads or a program behind a wrapper, so a few stored runs are made again. None of these is recorded.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from memeplex._analysis.standing import standing
from memeplex._execution.pool import Pool
from memeplex._execution.replication import Revisit
from memeplex._problems.python.problem import PythonProblem
from memeplex._solvers.adapters.libraries import LIBRARIES
from memeplex._solvers.harness.solver import SelfReporting, Solver
from memeplex._study.reading.editions import EVERYTHING, Editions, problem_subject, solver_subject
from memeplex._study.reading.study import Contender, Study
from memeplex._study.running.repeats import Finding, Probe, examine
from memeplex._study.running.runs import result_key
from memeplex_tracking.journal import Journal
from memeplex_tracking.provenance import Batch
from memeplex_tracking.records import Run

# The problems' checks may take this long, or this share of the stored runs' time. So may each solver's.
_SECONDS, _SHARE = 30.0, 0.05
_MOST_PROBLEMS = 50  # the others are checked only if one of these has changed
_ANSWERS = 3  # of a problem
_RUNS, _QUICK_SECONDS = 3, 2.0  # a solver gets several runs, on different problems, if they are this quick
_MOST_NAMED = 20


@dataclass(frozen=True)
class _Stored:
    """A run that today's study could reuse, and the batch that it stands for."""

    probe: Probe
    solver: Solver
    batch: Batch
    may_repeat: bool

    @property
    def seconds(self) -> float:
        return self.probe.stored.seconds


class _Allowance:
    def __init__(self, stored: Iterable[_Stored], time_limit: float | None) -> None:
        self._left = max(_SECONDS, _SHARE * sum(each.batch.seconds for each in stored))
        self._longest = time_limit / 2 if time_limit else self._left  # else the limit might fail it

    def spend(self, seconds: float) -> bool:
        if is_allowed := seconds <= min(self._left, self._longest):
            self._left -= seconds
        return is_allowed


def afresh(study: Study, journal: Journal) -> Study:
    """The study with keys under which the journal has nothing."""
    journal.provenance.renew([EVERYTHING], "--fresh")
    return replace(study, editions=Editions.of(journal.provenance))


def rechecked(study: Study, journal: Journal, pool: Pool, warn: Callable[[str], None]) -> Study:
    """The study with new keys wherever its code no longer gives the stored results."""
    check = _Check(study, journal, pool)
    stored = _reusable(study, journal)
    check.problems(stored)
    check.solvers([each for each in stored if each.probe.run.problem not in check.renewed_problems])
    if check.renewed:
        warn(
            "stored results no longer hold, so they are computed again. The old ones stay in the journal. "
            f"These have changed, or something that they read or call has:{_listing(check.renewed)}"
        )
    if check.unchecked:
        warn(
            "stored results are reused without a full check. If these have changed, or anything that they "
            f"read or call, run with --fresh (fresh=True in Python):{_listing(check.unchecked)}"
        )
    return replace(study, editions=Editions.of(journal.provenance))


def _is_users(solver: Solver) -> bool:
    """Our own solvers and other libraries' have versions, which are in the key."""
    return isinstance(solver.search, SelfReporting) or solver.reference.partition(":")[0] not in (
        "",
        *LIBRARIES,
    )


def _reusable(study: Study, journal: Journal) -> list[_Stored]:
    """Oldest first. A result serves under any solver's label, so it is found by its key."""
    solvers = {solver_subject(contender.solver): contender.solver for contender in study.contenders}
    python = {label for label, problem in study.problems.items() if isinstance(problem, PythonProblem)}
    if not python and not any(map(_is_users, solvers.values())):
        return []
    study, found = replace(study, editions=Editions.of(journal.provenance)), []
    budgets = {terms.budget for terms in study.terms.values()}
    batches = [batch for budget in budgets for batch in journal.provenance.batches(budget)]
    for batch in sorted(batches, key=lambda batch: (batch.pass_, batch.position)):
        run, result = journal.run_at(batch.position)
        is_wanted = run.problem in study.terms and run.budget == study.terms[run.problem].budget
        for contender in study.contenders if is_wanted else ():
            solver = contender.solver
            if solver.name == run.algorithm and (run.problem in python or _is_users(solver)):
                filing = study.filing(run.problem, solver)
                if run.key == result_key(filing, solver, run.params, run.budget, run.seed, run.cap):
                    is_timed = solver.cap is not None or result.reported_time == result.cost
                    probe = Probe(replace(run, solver=contender.label), result, is_timed)
                    found.append(_Stored(probe, solver, batch, _may_repeat(study, solver, run)))
                    break
    return found


def _may_repeat(study: Study, solver: Solver, run: Run) -> bool:
    """A program is never called with settings that its rules or ranges have since shut out."""
    return not isinstance(solver.search, SelfReporting) or any(
        contender.tune.request.might_try(run.params) if contender.tune else not _is_forbidden(contender, run)
        for contender in study.contenders
        if solver_subject(contender.solver) == solver_subject(solver)
    )


def _is_forbidden(contender: Contender, run: Run) -> bool:
    return contender.solver.domain is not None and contender.solver.domain.forbids(run.params)


class _Check:
    def __init__(self, study: Study, journal: Journal, pool: Pool) -> None:
        self._study, self._provenance, self._pool = study, journal.provenance, pool
        self._chance = random.Random(self._provenance.current_pass)  # each pass takes another sample
        self._confirmed: set[str] = set()  # keys
        self.renewed_problems: set[str] = set()
        self.renewed: list[str] = []
        self.unchecked: list[str] = []

    def problems(self, stored: Sequence[_Stored]) -> None:
        by_label: dict[str, list[_Stored]] = defaultdict(list)
        for each in stored:
            label = each.probe.run.problem
            if isinstance(self._study.problems[label], PythonProblem) and not each.probe.stored.self_reported:
                by_label[label].append(each)
        allowance = _Allowance(stored, self._study.time_limit)
        sample = set(self._chance.sample(list(by_label), min(len(by_label), _MOST_PROBLEMS)))
        self._problems({label: own for label, own in by_label.items() if label in sample}, allowance)
        rest = {label: own for label, own in by_label.items() if label not in sample}
        if self.renewed_problems:
            self._problems(rest, allowance)
        elif rest:
            self.unchecked.append(f"{len(rest)} of the {len(by_label)} Python problems (beyond the sample)")

    def solvers(self, stored: Sequence[_Stored]) -> None:
        by_subject: dict[str, list[_Stored]] = defaultdict(list)
        for each in stored:
            if _is_users(each.solver):
                by_subject[solver_subject(each.solver)].append(each)
        chosen = {subject: self._solvers_runs(own) for subject, own in by_subject.items()}
        probes = {
            subject: [each.probe for each in own if each.probe.run.key not in self._confirmed]
            for subject, own in chosen.items()
        }
        for subject, finding in examine(probes, self._pool).items():
            name = f"the solver {by_subject[subject][0].probe.run.solver}"
            if not chosen[subject]:
                self.unchecked.append(f"{name} ({_why_none(by_subject[subject])})")
            self._act(name, subject, finding)

    def _problems(self, stored: Mapping[str, Sequence[_Stored]], allowance: _Allowance) -> None:
        """A run shows what its answer cannot, such as a limit that was raised. Answers cost far less."""
        answers = {label: _answers(own, allowance) for label, own in stored.items()}
        runs = {
            label: [each for each in _ends(own) if allowance.spend(each.seconds)]
            for label, own in stored.items()
        }
        probes = {(label, "answers"): own for label, own in answers.items()}
        probes |= {(label, "runs"): [each.probe for each in own] for label, own in runs.items()}
        findings = examine(probes, self._pool)
        for label, own in stored.items():
            name = f"the problem {label}"
            by_answers, by_runs = findings[label, "answers"], findings[label, "runs"]
            if by_runs.kind == "same":
                self._confirmed |= {each.probe.run.key for each in runs[label]}
            suspects = [each.probe.run.solver for each in runs[label] if _is_users(each.solver)]
            if by_answers.kind in ("changed", "fails") and (suspects or by_runs.kind != "varies"):
                finding = by_answers
            else:
                finding = by_runs
                name += f", or the solver {suspects[0]}" if suspects and by_runs.kind != "same" else ""
            if not runs[label] and finding.kind == "same":
                partly = {"same": "; its answers keep their values", "varies": ", and it is noisy"}
                self.unchecked.append(
                    f"{name} ({_why_none(own)}{partly[by_answers.kind] if answers[label] else ''})"
                )
            if self._act(name, problem_subject(self._study.problems[label].fingerprint), finding):
                self.renewed_problems.add(label)

    def _solvers_runs(self, stored: Sequence[_Stored]) -> list[_Stored]:
        allowance = _Allowance(stored, self._study.time_limit)
        shuffled = [each for each in self._chance.sample(stored, len(stored)) if each.may_repeat]
        shuffled.sort(key=lambda each: (each.batch.pass_, each.probe.run.phase != "test"))
        first = next((each for each in shuffled if allowance.spend(each.seconds)), None)
        if first is None:
            return []
        chosen = [first]
        for each in sorted(shuffled, key=lambda each: -each.batch.pass_):
            is_new = all(_origin(each) != _origin(other) for other in chosen)
            is_cheap = each.probe.run.phase == "test" and each.seconds <= _QUICK_SECONDS
            if len(chosen) < _RUNS and is_new and is_cheap and allowance.spend(each.seconds):
                chosen.append(each)
        return chosen

    def _act(self, name: str, subject: str, finding: Finding) -> bool:
        """Whether it was renewed. Code that fails may be mended, and its old results then get another try."""
        line = f"{name} ({finding.evidence})"
        if finding.kind == "varies":
            self.unchecked.append(line)
        if is_stale := finding.kind in ("changed", "fails"):
            self._provenance.renew([subject], line, lasting=finding.kind == "changed")
            self.renewed.append(line)
        return is_stale


def _origin(stored: _Stored) -> tuple[str, int]:
    return stored.probe.run.problem, stored.batch.pass_


def _ends(stored: Sequence[_Stored]) -> list[_Stored]:
    """A run of the oldest pass and one of the newest, by a solver that is beyond doubt if there is one."""
    return [
        min(
            (each for each in stored if each.batch.pass_ == number),
            key=lambda each: (_is_users(each.solver), each.probe.run.phase != "test", each.seconds),
        )
        for number in sorted({stored[0].batch.pass_, stored[-1].batch.pass_})
    ]


def _answers(stored: Sequence[_Stored], allowance: _Allowance) -> list[Probe]:
    valued = [each for each in stored if each.probe.stored.violation < float("inf")]
    valued.sort(key=lambda each: standing(each.probe.stored, each.probe.run.maximize))
    return [
        Probe(Revisit.of(each.probe.run, each.probe.stored.x), each.probe.stored)
        for each in valued[:_ANSWERS]
        if allowance.spend(each.seconds / max(each.probe.stored.evaluations, 1))
    ]


def _why_none(stored: Sequence[_Stored]) -> str:
    if not (stored := [each for each in stored if each.may_repeat]):
        return "no run was repeated, as its rules or ranges now shut out the best stored settings"
    return f"no run was repeated, as one takes {min(each.seconds for each in stored):.3g} s"


def _listing(lines: Sequence[str]) -> str:
    more = [f"and {len(lines) - _MOST_NAMED} more"] if len(lines) > _MOST_NAMED else []
    return "".join(f"\n  {line}" for line in (*lines[:_MOST_NAMED], *more))
