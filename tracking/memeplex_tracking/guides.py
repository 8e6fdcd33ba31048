"""The saved views of a study's experiments, and the description that links them all."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from memeplex_tracking import views
from memeplex_tracking.records import ProblemRecord, StudyRecord, Summary
from memeplex_tracking.trials import Tuning
from memeplex_tracking.view_tags import MAIN_VIEW, Guide, View, view_key

REPLICATIONS, TUNING = "/replications", "/tuning"  # after the study's name
REPORT_NAME = "report.html"

_WORKFLOW = "workflowType=machine_learning"  # or MLflow opens its pages for language models
_MOST_PROBLEM_VIEWS = 400  # a browser fetches all of an experiment's views with each of its pages
_MOST_LINKED_TUNINGS, _LONGEST_VERDICT = 6, 1500
_LONGEST_DESCRIPTION = 5000  # as older servers allow


def page_of(experiment_id: str, view: str | None = MAIN_VIEW, charts: bool = False) -> str:
    """An address below the server's."""
    page = f"#/experiments/{experiment_id}/runs?{_WORKFLOW}"
    return (
        page + (f"&viewStateShareKey={view}" if view else "") + ("&compareRunsMode=CHART" if charts else "")
    )


def report_of(experiment_id: str, run_id: str) -> str:
    return f"#/experiments/{experiment_id}/runs/{run_id}/artifacts/{REPORT_NAME}?{_WORKFLOW}"


def interim_description(summaries_id: str, replications_id: str) -> str:
    """For a study that has none of its own."""
    return (
        "[Comparison] · [Replications] — Trials and a chart for each problem come when the study ends. "
        "If it has ended, run `memeplex sync` on its folder.\n"
        f"\n[Comparison]: {page_of(summaries_id)}\n[Replications]: {page_of(replications_id)}"
    )


@dataclass(frozen=True)
class Contents:
    """What MLflow holds of a finished study."""

    study: StudyRecord
    summaries: Sequence[Summary]
    tunings: Sequence[Tuning]
    experiment_ids: Mapping[str, str]  # by what follows the study's name
    report_run: str | None

    def guides(self) -> dict[str, Guide]:
        of_summaries = {MAIN_VIEW: views.comparison_view(self._by_problem)}
        of_summaries |= {view_key(p): views.problem_view(p, self._by_problem[p]) for p in self._summarised}
        overall = [summary for summary in self.summaries if summary.is_overall]
        for function in views.suite_functions(overall)[:_MOST_PROBLEM_VIEWS]:
            of_summaries[view_key(f"function {function}")] = views.function_view(function, overall)
        of_runs = {MAIN_VIEW: views.replications_view()}
        of_runs |= {view_key(problem.label): views.member_view(problem) for problem in self._members}
        sets = {"": of_summaries, REPLICATIONS: of_runs, TUNING: self._of_trials()}
        description = self._description()
        return {part: Guide(sets[part], description if sets[part] else "") for part in self.experiment_ids}

    @cached_property
    def _by_problem(self) -> dict[str, list[Summary]]:
        groups: dict[str, list[Summary]] = {}
        for summary in self.summaries:
            groups.setdefault(summary.problem, []).append(summary)
        return groups

    @cached_property
    def _summarised(self) -> list[str]:
        return list(self._by_problem)[:_MOST_PROBLEM_VIEWS] if len(self._by_problem) > 1 else []

    @cached_property
    def _members(self) -> list[ProblemRecord]:
        """The tested problems of a large study that only its replications show."""
        if not any(summary.is_overall for summary in self.summaries):
            return []
        problems = (p for p in self.study.problems if p.label not in self._by_problem and p.best is not None)
        return list(problems)[:_MOST_PROBLEM_VIEWS]

    def _of_trials(self) -> dict[str, View]:
        if len(self.tunings) < 2:
            return {MAIN_VIEW: views.trials_view(self.tunings[0])} if self.tunings else {}
        each = {view_key(tuning.solver.label): views.trials_view(tuning) for tuning in self.tunings}
        return {MAIN_VIEW: views.winners_view(self.tunings)} | each

    def _description(self) -> str:
        """MLflow shows its first line on every page of an experiment, and all of it as text in its lists."""
        links = dict(self._links())
        text = " · ".join(f"[{title}]" for title in links)
        if verdict := self.study.verdict:
            text += f" — {_as_text(verdict, _LONGEST_VERDICT)}"
        if self._members:
            text += "\n\nFor one problem, open Replications and choose it in the menu of views."
        targets = "".join(f"\n[{title}]: {page}" for title, page in links.items())
        room, own = _LONGEST_DESCRIPTION - len(text + targets) - 100, []
        for problem in self._summarised:
            page = page_of(self.experiment_ids[""], view_key(problem), charts=True)
            if (room := room - len(link := f"[{_as_text(problem, 60)}]({page})") - 3) < 0:
                own.append("more in the menu of views")
                break
            own.append(link)
        problems = f"\n\nEach problem: {' · '.join(own)}" if own else ""
        return f"{text}{problems}\n{targets}"

    def _links(self) -> Iterator[tuple[str, str]]:
        ids = self.experiment_ids
        yield "Comparison", page_of(ids[""])
        yield "Convergence", page_of(ids[""], charts=True)
        yield "Replications", page_of(ids[REPLICATIONS])
        if len(self.tunings) == 1 or len(self.tunings) > _MOST_LINKED_TUNINGS:
            yield "Tuning", page_of(ids[TUNING], charts=True)
        else:
            for number, tuning in enumerate(self.tunings, start=1):
                label = tuning.solver.label
                title = f"of {label}" if re.fullmatch(r"[a-z0-9][a-z0-9.+-]{,39}", label) else number
                yield f"Tuning {title}", page_of(ids[TUNING], view_key(label), charts=True)
        if self.report_run is not None:
            yield "Report", report_of(ids[""], self.report_run)


def _as_text(text: str, longest: int) -> str:
    """Markdown that shows just these characters, or the first of them."""
    escaped = re.sub(
        r"[\\`*_\[\]<>&~|@]|:(?=\S)", lambda match: f"&#{ord(match[0])};", " ".join(text.split())
    )
    return escaped if len(escaped) <= longest else re.sub(r"&[#\d]*$", "", escaped[:longest]) + "…"
