"""MLflow's server with one script added to its front page, so that a click on a study opens its main view.

MLflow takes the page to open, and its columns, from the browser's storage alone. The script fills that
storage once for each view; what the user changes afterwards stays. It also mends the charts' legends, and
the layout on a phone. MLflow's files are not touched, and if anything here fails, the page is served as
it is.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from mlflow.server import app as _flask_app
from mlflow.server import handlers
from mlflow.server.fastapi_app import app

from memeplex_tracking.records import content_hash
from memeplex_tracking.view_tags import MAIN_VIEW, VIEW_TAG, opened

__all__ = ["app"]

_MOST_EXPERIMENTS = 300  # the newest. A browser stores about 5 MB
_SCRIPT = Path(__file__).with_suffix(".js")


def _front_page() -> Any:
    with suppress(Exception):
        page = Path(str(_flask_app.static_folder), "index.html").read_text("utf-8")
        views = json.dumps(list(_main_views())).replace("<", "\\u003c")
        script = f"<script>{{const VIEWS = {views};\n{_SCRIPT.read_text('utf-8')}}}</script>"
        return page.replace("</head>", f"{script}</head>", 1), {"Cache-Control": "no-store"}
    return _plain_front_page()


def _main_views() -> Iterator[tuple[str, str, object]]:
    """The mark tells apart the experiments that different folders show under one address and id."""
    tag = VIEW_TAG + MAIN_VIEW
    store = handlers._get_tracking_store()
    for experiment in store.search_experiments(
        max_results=_MOST_EXPERIMENTS, filter_string=f"tags.`{tag}` != ''"
    ):
        if (view := opened(experiment.tags[tag])) is not None:
            yield experiment.experiment_id, content_hash(experiment.creation_time, view.state), view.state


if "serve" in _flask_app.view_functions:
    _plain_front_page, _flask_app.view_functions["serve"] = _flask_app.view_functions["serve"], _front_page
