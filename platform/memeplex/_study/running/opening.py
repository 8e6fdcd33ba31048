"""What a study says of itself before it starts, so that a mistaken budget is seen at once."""

from memeplex._analysis.wording import counted
from memeplex._solvers.harness.solver import SelfReporting
from memeplex._study.reading.study import Study

_MOST_GROUPS = 8


def opening(study: Study) -> str:
    """A line for the study, or one for each group of problems where their terms differ."""
    groups: dict[tuple[int, int], list[str]] = {}
    searches = [contender.solver.search for contender in study.contenders]
    has_budgets = any(not isinstance(search, SelfReporting) or search.takes_budget for search in searches)
    for label, terms in study.terms.items():
        runs = (
            0 if label in study.training else max(study.test_replications(c, label) for c in study.contenders)
        )
        groups.setdefault((terms.budget if has_budgets else 0, runs), []).append(label)
    mirrored = ", mirrored" if study.mirrored else ""
    head = f"{study.name}: {counted(len(study.contenders), 'solver')} on "
    head += f"{counted(len(study.problems), 'problem')}{mirrored}"
    if len(groups) == 1:
        return f"{head}; {_terms(*next(iter(groups)))}."
    lines = [f"  {_named(labels)}: {_terms(*terms)}" for terms, labels in groups.items()]
    if has_budgets and (rest := list(groups)[_MOST_GROUPS:]):
        budgets = [budget for budget, _ in rest]
        lines[_MOST_GROUPS:] = [f"  the others: {min(budgets):,} to {max(budgets):,} evaluations a run"]
    return "\n".join([f"{head}.", *lines])


def _terms(budget: int, runs: int) -> str:
    if not budget:
        return f"{counted(runs, 'run')} each" if runs else "only tuned on"
    evaluations = counted(budget, "evaluation")
    return f"{counted(runs, 'run')} each, of {evaluations}" if runs else f"tuning runs of {evaluations}"


def _named(labels: list[str]) -> str:
    return f"{labels[0]} and {len(labels) - 1:,} more" if len(labels) > 2 else " and ".join(labels)
