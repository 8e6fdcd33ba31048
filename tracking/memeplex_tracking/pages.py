"""The addresses of each study's pages, for `memeplex ui` to print."""

from collections.abc import Iterator
from contextlib import suppress

from mlflow import MlflowClient
from mlflow.entities import Experiment
from mlflow.exceptions import MlflowException

from memeplex_tracking import views
from memeplex_tracking.client_writer import tag_experiment
from memeplex_tracking.entries import NOTE_TAG
from memeplex_tracking.guides import REPLICATIONS, TUNING, interim_description, page_of, report_of
from memeplex_tracking.view_tags import MAIN_VIEW, VIEW_TAG, Guide, View, changes, is_sealed, opened
from memeplex_tracking.writer import OutOfReachError

_LEADER_FIRST = ["metrics.rank ASC", "attributes.start_time DESC"]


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
        if (replications := experiments.get(name + REPLICATIONS)) is not None:
            note = interim_description(summaries.experiment_id, replications.experiment_id)
            view = _main_view(client, summaries, views.comparison_view({}), note)
            pages[name] = {
                "comparison": page_of(summaries.experiment_id, view),
                "convergence": page_of(summaries.experiment_id, view, charts=True),
                "replications": page_of(
                    replications.experiment_id,
                    _main_view(client, replications, views.replications_view(), note),
                ),
            }
            for run in client.search_runs([summaries.experiment_id], max_results=1, order_by=_LEADER_FIRST):
                pages[name]["report"] = report_of(summaries.experiment_id, run.info.run_id)
            if (trials := experiments.get(name + TUNING)) is not None:
                pages[name] |= _tuning_pages(trials)
    return pages


def _main_view(client: MlflowClient, experiment: Experiment, plain: View, note: str) -> str | None:
    """Its key. A study that is still running, or that the first release wrote, gets the `plain` view."""
    tag = VIEW_TAG + MAIN_VIEW
    held = {tag: experiment.tags[tag]} if tag in experiment.tags else {}
    with suppress(MlflowException, OutOfReachError):  # a store that we may only read
        if not is_sealed(held.get(tag, "")):
            due = changes(held, Guide({MAIN_VIEW: plain}, note))
            if NOTE_TAG in experiment.tags:  # the user's, or that of a finished study
                del due[NOTE_TAG]
            tag_experiment(client, experiment.experiment_id, due)
        return MAIN_VIEW
    return MAIN_VIEW if held else None


def _tuning_pages(experiment: Experiment) -> Iterator[tuple[str, str]]:
    for tag, saved in sorted(experiment.tags.items()):
        if tag.startswith(VIEW_TAG + MAIN_VIEW) and (view := opened(saved)) is not None:
            key = tag.removeprefix(VIEW_TAG)
            title = "tuning" if key == MAIN_VIEW else f"tuning of {str(view.title).removeprefix('Tuning: ')}"
            yield title, page_of(experiment.experiment_id, key, charts=True)
