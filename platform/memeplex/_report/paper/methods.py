"""What was done, in paragraphs for a paper, with their references."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from memeplex._analysis.comparison import Comparison
from memeplex._analysis.failures import without_passwords
from memeplex._analysis.wording import counted, listed, settings_text, span_text
from memeplex._report.latex_text import latex_text
from memeplex_tracking.records import Params, ProblemRecord

_WILCOXON = "F. Wilcoxon (1945). Individual comparisons by ranking methods. Biometrics Bulletin 1(6), 80-83."
_HOLM = (
    "S. Holm (1979). A simple sequentially rejective multiple test procedure. "
    "Scandinavian Journal of Statistics 6(2), 65-70."
)
_DEMSAR = (
    "J. Demšar (2006). Statistical comparisons of classifiers over multiple data sets. "
    "Journal of Machine Learning Research 7, 1-30."
)
_COCO = (
    "N. Hansen, A. Auger, R. Ros, O. Mersmann, T. Tušar and D. Brockhoff (2021). COCO: A platform for "
    "comparing continuous optimizers in a black-box setting. "
    "Optimization Methods and Software 36(1), 114-144."
)
_SPELLINGS = {"python": "Python", "numpy": "NumPy", "numba": "Numba", "scipy": "SciPy"}
_TUNERS = {"taguchi": "a Taguchi design", "optuna": "Optuna"}
_BESIDE_THE_POINT = {"ray", "mlflow", "optuna", "pyscipopt"}  # of the libraries whose versions are noted
_CITATION = re.compile(r" \0(\d+)\0")  # no label holds this character
_MOST_NAMED = 40


class Methods:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._problems = [ranking.problem for ranking in comparison.rankings]
        self._numbers: dict[str, int] = {}
        parts = self._design(), self._settings(), self._analysis()
        self._paragraphs = [without_passwords(text) for part in parts if (text := " ".join(part))]

    @property
    def paragraphs(self) -> list[str]:
        return [_CITATION.sub(r" [\1]", paragraph) for paragraph in self._paragraphs]

    @property
    def references(self) -> list[str]:
        return list(self._numbers)

    def text(self) -> str:
        references = "\n".join(f"[{number}] {source}" for source, number in self._numbers.items())
        return "\n\n".join([*self.paragraphs, references]).strip() + "\n"

    def latex(self) -> str:
        return _CITATION.sub(r"~\\cite{memeplex\1}", "\n\n".join(map(latex_text, self._paragraphs))) + "\n"

    def references_latex(self) -> str:
        items = [rf"\bibitem{{memeplex{n}}} {latex_text(source)}" for source, n in self._numbers.items()]
        return "\n".join([r"\begin{thebibliography}{99}", *items, r"\end{thebibliography}", ""])

    def _cite(self, source: str) -> str:
        return f" \0{self._numbers.setdefault(source, len(self._numbers) + 1)}\0" if source else ""

    def _design(self) -> Iterator[str]:
        comparison, problems = self._comparison, self._problems
        solvers = [row.solver for row in comparison.overall]
        names = [name + self._cite(s.citation) for name, s in comparison.solvers.items() if name in solvers]
        yield f"We {'compared' if len(names) > 1 else 'ran'} {_all(names)} on {self._named(problems)}."
        yield from self._efforts("each solver" if len(names) > 1 else "it")
        if len(comparison.studies) == 1 and len(names) > 1:
            yield f"All solvers met the same seeds, derived from the seed {comparison.studies[0].seed}."
        if any(study.mirrored for study in comparison.studies):
            which = (
                "Each" if all(study.mirrored for study in comparison.studies) else "On some problems, each"
            )
            yield f"{which} seed reversed a random choice of the axes, so that no direction was favoured."
        if unchecked := sorted(comparison.self_reported):
            yield f"The results of {_all(unchecked)} are as stated by the program, and were not checked."
        if failed := sum(row.failed for row in comparison.overall):
            yield f"{counted(failed, 'run')} failed; a failed run counts as worse than any other."

    def _named(self, problems: Sequence[ProblemRecord]) -> str:
        parts = [
            f"{what} of {title}{self._cite(own[0].place.citation)} in {_all(list(map(str, sizes)))} variables"
            for title, own in _by_suite(problems).items()
            if own[0].place
            for what, sizes in _selections(own).items()
        ]
        others = [problem.label for problem in problems if not problem.place]
        if len(others) > _MOST_NAMED:
            parts.append(counted(len(others), "other problem" if parts else "problem"))
        elif others:
            parts.append(f"the problem{'s' * (len(others) > 1)} {_all(others)}")
        return _all(parts)

    def _efforts(self, subject: str) -> Iterator[str]:
        """One sentence if it holds for every suite, and else one for each."""
        efforts = {title: self._effort(own) for title, own in _by_suite(self._problems).items()}
        if len(set(efforts.values())) == 1:
            yield f"{subject.capitalize()} had {efforts.popitem()[1]}."
            return
        for title, effort in efforts.items():
            yield f"On {title or 'the other problems'}, {subject} had {effort}."

    def _effort(self, problems: Sequence[ProblemRecord]) -> str:
        comparison, labels = self._comparison, {problem.label for problem in problems}
        counts = {
            s.runs for r in comparison.rankings if r.problem.label in labels for s in r.summaries.values()
        }
        unit = "instance" if (place := problems[0].place) and place.instance is not None else "problem"
        runs = f"{span_text(sorted(counts), 'run')} on each {unit}"
        is_refereed = len(comparison.self_reported) < len(comparison.overall)
        return f"{runs}, with a budget per run of {_budgets(problems)}" if is_refereed else runs

    def _settings(self) -> Iterator[str]:
        solvers = self._comparison.solvers
        if settings := [f"{_commas(s.params)} for {name}" for name, s in solvers.items() if s.params]:
            yield f"The settings were {'; '.join(settings)}."
        for name, solver in solvers.items():
            if account := solver.tuning:
                yield (
                    f"{name} was tuned by {_TUNERS.get(account['method'], account['method'])} in "
                    f"{counted(account.get('runs', 0), 'further run')}, with other seeds than the tests, on "
                    f"{self._training(account.get('problems', ()))}."
                )

    def _training(self, labels: Sequence[str]) -> str:
        """A test problem is known by its definition, since it may be tuned on under another label."""
        records = {p.label: p for study in reversed(self._comparison.studies) for p in study.problems}
        problems = [records[label] for label in labels if label in records]
        shared = len({p.fingerprint for p in problems} & {p.fingerprint for p in self._problems})
        what = self._named(problems) if any(p.place for p in problems) else counted(len(labels), "problem")
        return f"{what} ({shared or 'none'} of the test problems)"

    def _analysis(self) -> Iterator[str]:
        comparison, problems = self._comparison, self._problems
        yield from _measures(problems)
        if len(comparison.cases) < len(problems):
            yield "The runs on all the instances of a function were pooled."
        if baseline := next((table.baseline for table in comparison.error_tables if table.baseline), ""):
            yield (
                f"On each problem, every solver was set against {baseline} by the two-sided Wilcoxon "
                f"rank-sum test{self._cite(_WILCOXON)} at 5%, with no correction for multiple tests."
            )
            if comparison.unvarying:
                yield (
                    f"Where the runs of {listed(comparison.unvarying, 'or', _MOST_NAMED)} did not vary with "
                    "the seed, they counted as one observation; against a single such value, the sign test "
                    "took the place of the rank-sum test."
                )
            yield (
                f"Across the problems of a table, we give Friedman's mean ranks{self._cite(_DEMSAR)} of the "
                f"means, and Wilcoxon's signed-rank test against {baseline} with Holm's "
                f"correction{self._cite(_HOLM)}. So that the problems' scales do not matter, the size of a "
                "difference in that test is the probability that a run of the better-ranked solver beats a "
                "run of the other."
            )
        if comparison.signed_ranks:
            yield (
                "Over all problems, solvers were ranked by their medians, and the one with the best mean "
                "rank was set against each of the others by the same signed-rank test."
            )
        if any(problem.place for problem in problems):
            yield (
                f"Runtime distributions follow COCO{self._cite(_COCO)}, with 51 target errors from 100 "
                "down to 1e-8 and without simulated restarts."
            )
        pairs = (pair for study in comparison.studies for pair in study.versions.items())
        if versions := dict.fromkeys(
            f"{_SPELLINGS.get(name, name)} {own}" for name, own in pairs if name not in _BESIDE_THE_POINT
        ):
            yield f"The runs were made with {_all(list(versions))}."


def _by_suite(problems: Iterable[ProblemRecord]) -> dict[str, list[ProblemRecord]]:
    """By title, which is empty for the problems of no suite. Those come last."""
    suites: dict[str, list[ProblemRecord]] = {}
    for problem in sorted(problems, key=lambda problem: problem.place is None):
        suites.setdefault(problem.place.title if problem.place else "", []).append(problem)
    return suites


def _selections(suite: Iterable[ProblemRecord]) -> dict[str, list[int]]:
    """Functions that share their instances, in words, with the dimensions in which just these were run."""
    instances: dict[tuple[int, int], set[int]] = {}
    for problem in suite:
        if place := problem.place:
            own = instances.setdefault((problem.dimension, place.function), set())
            own.update(() if place.instance is None else (place.instance,))
    functions: dict[tuple[int, str], list[int]] = {}
    for (dimension, function), own in sorted(instances.items()):
        which = f" ({_numbered('instance', own)})" if own else ""
        functions.setdefault((dimension, which), []).append(function)
    dimensions: dict[str, list[int]] = {}
    for (dimension, which), numbers in functions.items():
        dimensions.setdefault(_numbered("function", numbers) + which, []).append(dimension)
    return dimensions


def _budgets(problems: Sequence[ProblemRecord]) -> str:
    budgets = sorted({problem.budget for problem in problems})
    if len(budgets) == 1:
        return counted(budgets[0], "evaluation")
    pairs = sorted({(problem.dimension, problem.budget) for problem in problems})
    has_sizes = pairs[0][0] > 0  # a file that is passed to a program unread has none
    if has_sizes and len(rates := {budget / size for size, budget in pairs}) == 1:
        return f"{rates.pop():,.10g} evaluations for each variable"
    if has_sizes and len(pairs) == len(dict(pairs)) <= _MOST_NAMED:
        return _all([f"{budget:,} evaluations in {counted(size, 'variable')}" for size, budget in pairs])
    return f"{span_text(budgets, 'evaluation')}, which differed by problem but not by solver"


def _measures(problems: Sequence[ProblemRecord]) -> Iterator[str]:
    known = [problem for problem in problems if problem.optimum is not None]
    if known:
        reference = "optimum" if all(p.proven for p in known) else "optimum or the best value known"
        yield f"A run's error is the amount by which its best value misses the {reference}."
    if floors := sorted({problem.error_floor for problem in known} - {0}):
        where = "" if all(problem.error_floor for problem in known) else " where a suite says so"
        yield f"Errors below {listed([f'{floor:g}' for floor in floors], 'or')} count as zero{where}."
    if any(problem.tolerance > problem.error_floor for problem in known):
        yield "An error within the precision of a proven optimum counts as zero."
    if len(known) < len(problems):
        yield "Where no optimum is known, we give the best value of each run itself."
    if any(problem.constraints for problem in problems):
        yield "In the tests, an infeasible run ranks below every feasible one, by its violation."


def _all(names: Sequence[str]) -> str:
    return listed(names, most=len(names))


def _commas(settings: Params) -> str:
    return ", ".join(settings_text({name: value}, 6) for name, value in settings.items())


def _numbered(noun: str, numbers: Iterable[int]) -> str:
    """As in `functions 1 and 3 to 30`."""
    ordered, parts = sorted(set(numbers)), []
    for _, group in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in group]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return f"{noun}{'s' * (len(ordered) > 1)} {_all(parts)}"
