"""report.html: one file, with no script and nothing to fetch."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from memeplex._analysis import wording
from memeplex._analysis.comparison import Comparison, Ranking
from memeplex._analysis.failures import without_passwords
from memeplex._analysis.verdict import has_winner, problem_verdict, verdict
from memeplex._files.writing import replacing
from memeplex._report import tables
from memeplex._report.boxes import box_figure, tuning_gain_figure
from memeplex._report.critical_difference import critical_difference_figure
from memeplex._report.curves import convergence_figure, runtime_figure
from memeplex._report.exhibits import Exhibits, Listing, Picture
from memeplex._report.folder import GeneratedFolder
from memeplex._report.path_figure import draw_path
from memeplex._report.style import house_style, new_figure
from memeplex._report.tuning_figures import tuning_figures, tuning_notes
from memeplex_tracking.records import SolverRecord

REPORT_NAME = "report.html"


@dataclass(frozen=True)
class TuningSection:
    solver: SolverRecord
    notes: Sequence[str]
    pictures: Sequence[tuple[str, Picture | None]]  # with their captions


@dataclass(frozen=True)
class ProblemSection:
    ranking: Ranking
    verdict: str
    has_winner: bool
    tables: dict[str, Listing | None]
    pictures: dict[str, Picture | None]


def write_report(comparison: Comparison, folder: Path, pdf: bool = False) -> None:
    """Write the page, and its figures and tables as files of their own."""
    with GeneratedFolder(folder, "report") as generated, house_style():
        exhibits = Exhibits(generated, pdf)
        content = {
            "problems": [_problem(comparison, ranking, exhibits) for ranking in comparison.rankings],
            "across": _across(comparison, exhibits),
            "tunings": [_tuning(solver, exhibits) for solver in comparison.solvers.values() if solver.tuning],
            "settings": exhibits.table(tables.settings_table(comparison), "settings"),
        }
    page = _templates().get_template("report.html.j2")
    with replacing(folder / REPORT_NAME) as draft, draft.open("w", encoding="utf-8") as file:
        file.writelines(page.generate(comparison=comparison, verdict=verdict(comparison), **content))


def _problem(comparison: Comparison, ranking: Ranking, exhibits: Exhibits) -> ProblemSection:
    label, best = ranking.problem.label, ranking.problem.best
    gains = _tuned_and_untuned(comparison, ranking)
    listings = {
        "ranking": tables.ranking_table(ranking),
        "effort": tables.effort_table(ranking),
        "pairs": tables.pairs_table(ranking),
        "constraints": tables.constraints_table(ranking),
        "tuned": tables.tuning_gain_table(ranking, gains),
    }
    if best is not None:
        listings["best"] = tables.point_table(best)
    figures = {
        "convergence": convergence_figure(ranking),
        "boxes": box_figure(ranking),
        "runtime": runtime_figure(ranking),
        "tuned": tuning_gain_figure(ranking, gains),
        "path": _path_figure(best.path) if best and best.path else None,
    }
    return ProblemSection(
        ranking,
        problem_verdict(ranking),
        has_winner(ranking),
        {kind: exhibits.table(table, kind, label) for kind, table in listings.items()},
        {kind: exhibits.figure(figure, kind, label) for kind, figure in figures.items()},
    )


def _tuned_and_untuned(comparison: Comparison, ranking: Ranking) -> list[tuple[str, str]]:
    solvers = [solver for label, solver in comparison.solvers.items() if label in ranking.summaries]
    return [
        (tuned.label, untuned.label)
        for untuned in solvers
        for tuned in solvers
        if tuned.tuning and not untuned.tuning and tuned.algorithm == untuned.algorithm
    ]


def _path_figure(path: tuple[tuple[float, float, str], ...]) -> Figure:
    figure = new_figure(7.0, 5.0)
    draw_path(figure.add_subplot(), path)
    return figure


def _across(comparison: Comparison, exhibits: Exhibits) -> dict[str, Any] | None:
    test, marked = comparison.across, comparison.self_reported
    if test is None:
        return None
    return {
        "test": test,
        "ranks": exhibits.table(tables.mean_ranks_table(comparison, test), "mean-ranks"),
        "friedman": exhibits.table(tables.friedman_table(test), "friedman"),
        "post_hoc": exhibits.table(tables.post_hoc_table(test, marked), "post-hoc"),
        "diagram": exhibits.figure(critical_difference_figure(test, marked), "critical-difference"),
    }


def _tuning(solver: SolverRecord, exhibits: Exhibits) -> TuningSection:
    pictures = [
        (caption, exhibits.figure(figure, f"tuning-{number}", solver.label))
        for number, (caption, figure) in enumerate(tuning_figures(solver), 1)
    ]
    return TuningSection(solver, tuning_notes(solver), pictures)


def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("memeplex._report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_fit_to_pass_on,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["say"] = wording
    return environment


def _fit_to_pass_on(value: object) -> object:
    return without_passwords(value) if isinstance(value, str) and not isinstance(value, Markup) else value
