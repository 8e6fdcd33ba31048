"""Our writer against MlflowClient, on the same runs."""

import tempfile
import time
from pathlib import Path

from figures import Section, at_least, show
from memeplex._compiled.compiling import cache_folder
from memeplex._execution.replication import Definitions, replicate
from memeplex._study.reading.study import load_study
from memeplex._study.running.runs import RunMaker
from memeplex_tracking.bulk_writer import BulkWriter
from memeplex_tracking.database import connect
from memeplex_tracking.destination import Destination, quiet_mlflow
from memeplex_tracking.entries import Entry, replication_entry
from memeplex_tracking.writer import Writer


def _entries(count: int) -> list[Entry]:
    study = load_study({"problems": ["turning"], "solvers": ["msfla"]})
    (contender,) = study.contenders
    make_run, params = RunMaker(study, {"turning": None}, contender), contender.solver.configure({})
    definitions = Definitions(study.problems, {contender.label: contender.solver})
    runs = (make_run("turning", params, number) for number in range(count))
    return [replication_entry(run, replicate(definitions, run, "here")) for run in runs]


def _runs_per_second(writer: Writer, entries: list[Entry]) -> float:
    started = time.perf_counter()
    for first in range(0, len(entries), writer.batch):
        writer.write(entries[first : first + writer.batch])
    return len(entries) / (time.perf_counter() - started)


def measure(quick: bool) -> Section:
    quiet_mlflow()
    from memeplex_tracking.client_writer import ClientWriter

    entries = _entries(100 if quick else 1000)
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = (Destination.of(Path(folder), f"sqlite:///{folder}/{name}.db") for name in "ab")
        connection, other = connect(ours, cache_folder()), connect(theirs, cache_folder())
        assert connection is not None
        assert other is not None
        with connection, other:
            bulk = _runs_per_second(BulkWriter(connection, ours, "runs"), entries)
            client = _runs_per_second(ClientWriter(theirs, "runs"), entries)
    values = sum(len(entry.metrics) + len(entry.params) + len(entry.tags) for entry in entries) / len(entries)
    at_least("our speed over the client's", bulk / client, 10)
    return Section(
        "Writing to MLflow",
        f"The same {len(entries):,} runs of `msfla` on `turning`, with {values:.0f} parameters, tags and "
        "metric values each, go to two new SQLite databases in write-ahead mode. MlflowClient makes three "
        "calls for a run: `create_run`, one `log_batch` and `set_terminated`.",
        ("writer", "runs a second", "times the client"),
        [("MlflowClient", f"{client:,.0f}", "1"), ("memeplex", f"{bulk:,.0f}", f"{bulk / client:.0f}")],
    )


if __name__ == "__main__":
    show(measure)
