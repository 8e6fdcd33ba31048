"""The columns and charts of each saved view, in the words of MLflow's front end.

Left alone, MLflow shows no metric in its table, and draws every problem's costs on one axis.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from memeplex_tracking.entries import (
    BROKEN_TAG,
    MATTERED_TAG,
    importance_key,
    logarithm_key,
    median_key,
    trial_params,
)
from memeplex_tracking.records import ERROR_CURVE, ProblemRecord, Summary, content_hash
from memeplex_tracking.trials import Tuning
from memeplex_tracking.view_tags import View

Chart = dict[str, Any]

_SECTION = "memeplex"
_NAME_COLUMN = "attributes.`Run Name`"
# In pixels. MLflow prints every digit, so a narrow column would cut 1.9e-7 short and show 1.9.
_WIDTHS = {"rank": 80, "feasible_rate": 120, "success_rate": 120, "phase": 80, "runs": 80, "stage": 140}
_WIDTHS |= {"ranked_first": 120, "solver": 130, "problem": 130, BROKEN_TAG: 260, MATTERED_TAG: 320}
_BY_RANK = {"orderByKey": "metrics.`rank`", "orderByAsc": True}
_OF_A_PROBLEM = ("median_cost", "median_gap", "feasible_rate", "success_rate")
_OF_ALL_PROBLEMS = ("mean_rank", "ranked_first", "median_gap", "feasible_rate")
_MOST_CHARTS, _MOST_AXES, _MOST_CONDITIONS = 31, 10, 3
_MIXED = ("best_cost", "gap")  # the curves under names that all problems share


def comparison_view(problems: Mapping[str, Sequence[Summary]]) -> View:
    """Every solver, with a chart for each problem. Before a study has ended, no problem is known."""
    summaries, each = [summary for own in problems.values() for summary in own], 1 + (len(problems) == 1)
    charts = [chart for problem, own in problems.items() for chart in _medians(problem, own)[:each]]
    charts += [_line(ERROR_CURVE + function, "log") for function in suite_functions(summaries)]
    if not problems:
        charts = [_line("gap", "log"), _line("best_cost")]
    state = _state(
        _summary_columns(summaries), "Convergence", charts[:_MOST_CHARTS], _MIXED if problems else ()
    )
    return View("Solvers by rank", state | _BY_RANK | {"runsHiddenMode": "SHOW_ALL"})


def problem_view(problem: str, summaries: Sequence[Summary]) -> View:
    state = _state(_summary_columns(summaries), "Convergence", _medians(problem, summaries), _MIXED)
    return View(f"Problem: {problem}", state | _BY_RANK | {"searchFilter": _tag_is("problem", problem)})


def replications_view() -> View:
    return View("Replications", _replications_state(_line("best_cost")))


def function_view(function: str, summaries: Sequence[Summary]) -> View:
    state = _state(_summary_columns(summaries), "Convergence", [_line(ERROR_CURVE + function, "log")], _MIXED)
    return View(f"Function: {function}", state | _BY_RANK | {"searchFilter": "metrics.ranked_first >= 0"})


def suite_functions(summaries: Sequence[Summary]) -> list[str]:
    """Those on which the overall summaries have curves."""
    names = (name for summary in summaries for name in summary.curves if name.startswith(ERROR_CURVE))
    return [name.removeprefix(ERROR_CURVE) for name in dict.fromkeys(names)]


def member_view(problem: ProblemRecord) -> View:
    """The test runs of a problem that has no summaries. Their first costs may dwarf the rest."""
    is_positive = not problem.maximize and (problem.optimum or 0) > 0
    chart = _line("best_cost", "log") if is_positive else _line("best_cost") | {"ignoreOutliers": True}
    order = {"orderByKey": "metrics.`cost`", "orderByAsc": not problem.maximize}
    only = {"searchFilter": f"{_tag_is('problem', problem.label)} and tags.phase = 'test'"}
    return View(f"Problem: {problem.label}", _replications_state(chart) | order | only)


def trials_view(tuning: Tuning) -> View:
    label, names = tuning.solver.label, _by_importance(tuning)
    columns = ["metrics.`rank`", f"tags.`{MATTERED_TAG}`", "metrics.`score`", "tags.`stage`"]
    columns += [f"params.`{name}`" for name in names[:_MOST_AXES]]
    charts = [*_importance_bars([tuning]), *_parallel_coordinates(tuning, names)]
    state = _state(columns, "Importance and trials", charts) | {"runsHiddenMode": "SHOW_ALL"}
    return View(f"Tuning: {label}", state | _BY_RANK | {"searchFilter": _tag_is("solver", label)})


def winners_view(tunings: Sequence[Tuning]) -> View:
    columns = [f"tags.`{MATTERED_TAG}`", "tags.`solver`"]
    state = _state(columns, "Importance", _importance_bars(tunings))
    return View("Each tuning's winner", state | {"searchFilter": "metrics.rank = 1"})


def _summary_columns(summaries: Sequence[Summary]) -> list[str]:
    held = {name for summary in summaries for name in summary.metrics}
    figures = [
        *(_OF_ALL_PROBLEMS if any(summary.is_overall for summary in summaries) else ()),
        *_OF_A_PROBLEM,
    ]
    if "ranked_first" in figures and suite_functions(summaries):
        figures.remove("ranked_first")  # it counts instances, which the mean rank beside it pools
    first, *others = [f"metrics.`{key}`" for key in dict.fromkeys(figures) if key in held or not held] or [""]
    columns = ["metrics.`rank`", first, f"tags.`{BROKEN_TAG}`", *others]
    return [*filter(None, columns), "metrics.`best_cost_found`"]


def _replications_state(chart: Chart) -> dict[str, Any]:
    columns = ["metrics.`cost`", f"tags.`{BROKEN_TAG}`", "metrics.`gap`", "metrics.`violation`"]
    return _state([*columns, "tags.`phase`", "tags.`problem`", "tags.`solver`"], "Convergence", [chart])


def _medians(problem: str, summaries: Sequence[Summary]) -> list[Chart]:
    kinds = (("gap", "log"), ("best_cost", "linear"))
    return [
        _line(median_key(curve, problem), scale)
        for curve, scale in kinds
        if any(summary.curves.get(curve) for summary in summaries)
    ]


def _by_importance(tuning: Tuning) -> list[str]:
    """The keys of the parameters that were tuned."""
    names = dict.fromkeys(name for trial in tuning.trials for name in trial.params)
    ranked = sorted(names, key=lambda name: -tuning.importance.get(name, 0.0))
    return list(trial_params(dict.fromkeys(ranked, "")))


def _importance_bars(tunings: Sequence[Tuning]) -> list[Chart]:
    names = dict.fromkeys(name for tuning in tunings for name in list(tuning.importance)[:_MOST_AXES])
    keys = [importance_key(name) for name in names][: 3 * _MOST_AXES]
    bars = {"type": "BAR", "selectedMetricKeys": keys[::-1]}  # they are stacked from the bottom
    return [_chart("importance") | bars | {"metricKey": keys[0]}] if keys else []


def _parallel_coordinates(tuning: Tuning, names: Sequence[str]) -> Iterator[Chart]:
    """MLflow leaves out a trial that lacks an axis, so conditional parameters get charts of their own."""
    held = [trial_params(trial.params) for trial in tuning.trials]
    groups: dict[tuple[bool, ...], list[str]] = {}
    for name in names:
        groups.setdefault(tuple(name in params for params in held), []).append(name)
    always = groups.pop((True,) * len(held), [])
    axes = [always, *([*always[:2], *own] for own in list(groups.values())[:_MOST_CONDITIONS])]
    rounds = {trial.figures.get("round") for trial in tuning.trials} - {None}
    results = ["round"] * (len(rounds) > 1) + ["sn_ratio" if rounds else "score"]
    logarithms = {key: logarithm_key(name) for name in tuning.logarithmic for key in trial_params({name: ""})}
    for number, own in enumerate(own[:_MOST_AXES] for own in axes if own):
        shown = {
            "selectedParams": [name for name in own if name not in logarithms],
            "selectedMetrics": [*(logarithms[name] for name in own if name in logarithms), *results],
            "showAllRuns": True,
        }
        yield _chart(f"trials-{number}") | {"type": "PARALLEL"} | shown


def _state(
    columns: Sequence[str], heading: str, charts: Sequence[Chart], unwanted: Sequence[str] = ()
) -> dict[str, Any]:
    widths = {column: _WIDTHS.get(column.split("`")[1], 180) for column in columns}
    size = {"columns": min(max(len(charts), 1), 2), "cardHeight": 440}
    section = {"uuid": _SECTION, "name": heading, "display": True, "isReordered": True} | size
    # MLflow adds a chart for every metric that has none, and puts it in this section.
    rest = {"uuid": "others", "name": "Model metrics", "display": False, "isReordered": False}
    return {
        "selectedColumns": columns,
        "columnOrder": [_NAME_COLUMN, *columns],
        "columnWidths": {_NAME_COLUMN: 250} | widths,
        "runsHiddenMode": "FIRST_20_RUNS",
        "compareRunCharts": [*charts, *(_line(key) | {"deleted": True} for key in unwanted)],
        "compareRunSections": [section, rest],
        "isAccordionReordered": True,
    }


def _chart(name: str) -> Chart:
    return {"uuid": f"memeplex-{name}", "metricSectionId": _SECTION, "isGenerated": False, "deleted": False}


def _line(metric: str, scale: str = "linear") -> Chart:
    return _chart(content_hash(metric)[:8]) | {
        "type": "LINE",
        "metricKey": metric,
        "xAxisKey": "step",
        "xAxisScaleType": "log",
        "scaleType": scale,
        "lineSmoothness": 0,
        "selectedXAxisMetricKey": "",
        "displayPoints": False,
    }


def _tag_is(tag: str, text: str) -> str:
    """MLflow's filters have no escapes. What no quotes can hold is matched by a wildcard."""
    for quote in "'\"":
        if text.isprintable() and quote not in text and "\\" not in text:
            return f"tags.{tag} = {quote}{text}{quote}"
    pattern = "".join(c if c.isprintable() and c not in "'\\%" else "_" for c in text)
    return f"tags.{tag} LIKE '{pattern}'"
