"""A table of errors as it is printed: the same words and digits on the page, in LaTeX and as plain text."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from memeplex._analysis.error_table import Cell, ErrorRow, ErrorTable, Total
from memeplex._analysis.wording import MISSING, number_text, p_figure, share_text, span_text

MARKS = {"better": "+", "same": "=", "worse": "\N{MINUS SIGN}", "": ""}
TALLY = "/".join(filter(None, MARKS.values()))

_FEWEST_RUNS = 4  # with which the rank-sum test can reach 5%


@dataclass(frozen=True)
class Entry:
    mean: str = MISSING
    std: str = ""
    feasible: str = ""  # the share of such runs, unless it is all or none
    best: bool = False
    outcome: str = ""

    @property
    def mark(self) -> str:
        return MARKS[self.outcome]

    @property
    def below(self) -> str:
        """What stands under the mean."""
        return " ".join(filter(None, [self.std and f"({self.std})", self.feasible and f"[{self.feasible}]"]))

    def __str__(self) -> str:
        return " ".join(filter(None, ["*" * self.best + self.mean, self.below, self.mark]))


@dataclass(frozen=True)
class PrintedTable:
    source: ErrorTable
    solvers: Sequence[str]  # the headings
    rows: Sequence[tuple[str, Sequence[Entry]]]
    footer: Mapping[str, Sequence[str]]
    caption: str
    notes: str

    def lines(self) -> list[list[str]]:
        """Each row's name and cells as plain text, in which an asterisk marks the best."""
        lines = [[name, *map(str, cells)] for name, cells in (*self.rows, *self.footer.items())]
        return [[text.replace(MARKS["worse"], "-") for text in line] for line in lines]


def printed(table: ErrorTable, self_reported: Collection[str]) -> PrintedTable:
    totals = list(table.totals.values())
    rows = [
        (name + _sign(row), [_entry(row.cells.get(solver)) for solver in table.totals])
        for name, row in zip(table.row_names(), table.rows, strict=True)
    ]
    footer = {}
    if table.baseline:
        footer[TALLY] = ["" if total.solver == table.baseline else tally(total) for total in totals]
    if not all(math.isnan(total.friedman_rank) for total in totals):
        footer["Friedman rank"] = [rank_text(total.friedman_rank) for total in totals]
    if table.baseline:
        footer["Wilcoxon p"] = ["" if t.solver == table.baseline else p_figure(t.p_holm) for t in totals]
    solvers = [solver + " †" * (solver in self_reported) for solver in table.totals]
    notes = _notes(table, any(solver in self_reported for solver in table.totals))
    return PrintedTable(table, solvers, rows, footer, _caption(table), notes)


def tally(total: Total) -> str:
    return f"{total.better}/{total.same}/{total.worse}"


def rank_text(rank: float) -> str:
    return MISSING if math.isnan(rank) else f"{rank:.2f}"


def _sign(row: ErrorRow) -> str:
    problem = row.ranking.problem
    return "" if problem.optimum is not None else " ↑" if problem.maximize else " ↓"


def _entry(cell: Cell | None) -> Entry:
    if cell is None:
        return Entry()
    if not cell.feasible_rate:
        return Entry("failed" if cell.failed == cell.runs else "infeasible", outcome=cell.outcome)
    return Entry(
        # Costs, unlike errors, may differ only in their later digits.
        f"{cell.mean:.2e}" if cell.measure == "error" else number_text(cell.mean, 6),
        "" if math.isnan(cell.std) else f"{cell.std:.2e}",
        share_text(cell.feasible_rate) if cell.feasible_rate < 1 else "",
        cell.best,
        cell.outcome,
    )


def _caption(table: ErrorTable) -> str:
    cells = [cell for row in table.rows for cell in row.cells.values()]
    measure = "error" if any(cell.measure == "error" for cell in cells) else "result"
    runs = span_text(sorted({cell.runs for cell in cells}), "run")
    instances = sorted({row.instances for row in table.rows})
    spread = f" in all, on {span_text(instances, 'instance')}" if instances[-1] > 1 else ""
    return f"{table.title}: mean (standard deviation) of the {measure} over {runs}{spread}."


def _notes(table: ErrorTable, has_self_reported: bool) -> str:
    cells = [cell for row in table.rows for cell in row.cells.values()]
    problems = [row.ranking.problem for row in table.rows]
    floors = {problem.error_floor for problem in problems}
    notes = ["The best mean is in bold."] * (len(table.totals) > 1)
    if len(floors) == 1 and (floor := max(floors)):
        notes.append(f"Errors below {floor:g} count as zero.")
    elif any(problem.tolerance or problem.error_floor for problem in problems):
        notes.append("An error within the precision of the optimum counts as zero.")
    if any(problem.optimum is not None and not problem.proven for problem in problems):
        notes.append("Where no optimum is proven, the error is measured from the best value known.")
    if any(problem.optimum is None for problem in problems):
        notes.append("An arrow marks a problem with no known optimum. Its row has the objective itself,")
        notes.append("and the arrow points to better values.")
    if any(cell.feasible_rate < 1 for cell in cells):
        notes.append("Means are of the feasible runs. Where those are not all, their share is in square")
        notes.append("brackets, and a higher share ranks first.")
    if table.baseline:
        better, same, worse = TALLY.split("/")
        notes.append(
            f"{better}, {same} and {worse}: the column's solver is significantly better than, not different "
            f"from, or significantly worse than {table.baseline} (rank-sum test at 5%). That test compares "
            "the ranks of the runs, so a mark can disagree with the means. The Friedman rank is the mean of "
            "a solver's ranks in the rows. Wilcoxon p is of the signed-rank test against "
            f"{table.baseline} over the rows, with Holm's correction; the size of a row's difference is the "
            "probability that a run of the solver with the better mean beats a run of the other."
        )
        if any(cell.runs < _FEWEST_RUNS for cell in cells):
            notes.append(f"With under {_FEWEST_RUNS} runs, no difference in a row can be significant.")
    if has_self_reported:
        notes.append("† The solver stated its own results, which were not checked.")
    return " ".join(notes)
