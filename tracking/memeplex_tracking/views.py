"""Saved views, so that a link opens on the columns and charts that compare solvers.

Left alone, MLflow shows no metric in its table and only ten runs in its charts. It keeps a view as a tag
of its experiment, in the shape that its Save button writes.
"""

import json
from collections.abc import Sequence
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Experiment
from mlflow.exceptions import MlflowException

_WORKFLOW = "workflowType=machine_learning"  # or MLflow opens its pages for language models
_LEADER_FIRST = ["metrics.rank ASC", "attributes.start_time DESC"]
_VIEW = "memeplex"
_SECTION = "memeplex-convergence"
_NAME_COLUMN = "attributes.`Run Name`"
_WIDTHS = {"rank": 90, "feasible_rate": 120, "success_rate": 120, "phase": 90, "feasible": 90}  # pixels


def study_pages(client: MlflowClient) -> dict[str, dict[str, str]]:
    """By study, newest first, the address of each page below the server's. The comparison comes first."""
    experiments: dict[str, Experiment] = {}
    token = None
    while True:
        page = client.search_experiments(page_token=token)
        experiments |= {experiment.name: experiment for experiment in page}
        if not (token := page.token):
            break
    pages = {}
    for name, summaries in experiments.items():
        if (replications := experiments.get(f"{name}/replications")) is not None:
            comparison = _page(client, summaries, "Solvers by rank", _summary_view())
            pages[name] = {
                "comparison": comparison,
                "convergence": f"{comparison}&compareRunsMode=CHART",
                "replications": _page(client, replications, "Replications", _replication_view()),
            }
            for run in client.search_runs([summaries.experiment_id], max_results=1, order_by=_LEADER_FIRST):
                report = f"runs/{run.info.run_id}/artifacts/report.html?{_WORKFLOW}"
                pages[name]["report"] = f"#/experiments/{summaries.experiment_id}/{report}"
    return pages


def _page(client: MlflowClient, experiment: Experiment, title: str, view: dict[str, Any]) -> str:
    page = f"#/experiments/{experiment.experiment_id}/runs?{_WORKFLOW}"
    tag = f"mlflow.sharedViewState.{_VIEW}"
    saved = json.dumps({"name": title, "createdAt": experiment.creation_time or 0, "state": json.dumps(view)})
    try:
        if tag not in experiment.tags:  # the user may have changed it since
            client.set_experiment_tag(experiment.experiment_id, tag, saved)
    except MlflowException:
        return page  # a store that we may only read
    return f"{page}&viewStateShareKey={_VIEW}"


def _summary_view() -> dict[str, Any]:
    metrics = ("rank", "median_cost", "median_gap", "best_cost_found", "feasible_rate", "success_rate")
    charts = [_line("gap", "log"), _line("best_cost")]
    return _view(metrics, (), charts) | {"orderByKey": "metrics.`rank`", "orderByAsc": True}


def _replication_view() -> dict[str, Any]:
    charts = [_line("best_cost")]
    return _view(("cost", "gap", "violation"), ("phase", "problem", "solver", "feasible"), charts)


def _view(metrics: Sequence[str], tags: Sequence[str], charts: list[dict[str, Any]]) -> dict[str, Any]:
    columns = [*(f"metrics.`{key}`" for key in metrics), *(f"tags.`{key}`" for key in tags)]
    # MLflow prints every digit, so a narrow column would cut 1.9e-7 short and show 1.9.
    widths = {_NAME_COLUMN: 260} | {f"metrics.`{key}`": _WIDTHS.get(key, 190) for key in metrics}
    widths |= {f"tags.`{key}`": _WIDTHS.get(key, 130) for key in tags}
    section = {"uuid": _SECTION, "name": "Convergence", "display": True, "isReordered": True}
    return {
        "selectedColumns": columns,
        "columnOrder": [_NAME_COLUMN, *columns],
        "columnWidths": widths,
        "runsHiddenMode": "FIRST_20_RUNS",
        "compareRunCharts": charts,
        "compareRunSections": [section | {"columns": len(charts), "cardHeight": 480}],
        "isAccordionReordered": True,
    }


def _line(metric: str, scale: str = "linear") -> dict[str, Any]:
    return {
        "uuid": f"memeplex-{metric}",
        "type": "LINE",
        "metricSectionId": _SECTION,
        "metricKey": metric,
        "runsCountToCompare": 20,
        "xAxisKey": "step",
        "xAxisScaleType": "log",
        "scaleType": scale,
        "lineSmoothness": 0,
        "selectedXAxisMetricKey": "",
        "displayPoints": False,
        "isGenerated": False,
        "deleted": False,
    }
