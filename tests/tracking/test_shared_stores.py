"""A real `mlflow server` and a real PostgreSQL."""

import os
import threading
import urllib.request
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.error import HTTPError

import pytest
from mlflow import MlflowClient

import memeplex
from execution.observing import Running, assert_mlflow_matches, mlflow_runs, results_in
from memeplex_tracking.destination import Destination, TrackingError
from memeplex_tracking.follower import Follower
from tracking.samples import record

pytestmark = pytest.mark.slow


@contextmanager
def relay(server, after):
    """Passes requests to the server. `after(path)` comes before each answer, and may say to lose it."""

    class Handler(BaseHTTPRequestHandler):
        def pass_on(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))) or None
            request = urllib.request.Request(
                server + self.path, body, {"Content-Type": "application/json"}, method=self.command
            )
            try:
                answer = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
            except HTTPError as error:
                answer = error
            with answer, suppress(OSError):
                content = answer.read()
                if after(self.path) != "lose":
                    self.send_response(answer.status)
                    self.end_headers()
                    self.wfile.write(content)

        do_GET = do_POST = do_PUT = pass_on

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{listener.server_port}"
        finally:
            listener.shutdown()


def write_study(folder, name, replications=12, budget=300):
    path = folder / f"{name}.yaml"
    path.write_text(f"problems: [turning]\nsolvers: [de]\nbudget: {budget}\nreplications: {replications}\n")
    return path


def test_solving_goes_on_while_the_server_is_down_and_sync_catches_up(tmp_path, cli, server, free_port):
    down = f"http://ann:hunter2@127.0.0.1:{free_port}"
    done = cli(
        "run", write_study(tmp_path, "down"), "--out", tmp_path, "--workers", 1, "--tracking-uri", down
    )
    assert f"memeplex sync {tmp_path}/down --tracking-uri" in done.stderr
    refused = cli("sync", tmp_path, "--tracking-uri", down, status=2)
    assert "Connection refused" in refused.stderr
    assert "hunter2" not in done.stdout + done.stderr + refused.stderr

    cli("sync", tmp_path, env=os.environ | {"MLFLOW_TRACKING_URI": server})
    assert memeplex.sync(tmp_path, tracking_uri=server) == {"down": 0}
    assert_mlflow_matches(tmp_path / "down", server)
    (summary,) = mlflow_runs(server, "down")
    assert [file.path for file in MlflowClient(server).list_artifacts(summary.info.run_id)] == ["report.html"]
    assert not (tmp_path / "mlflow.db").exists()


def test_a_driver_killed_inside_a_write_to_a_stalled_server_resumes_without_twins(tmp_path, cli, server):
    stalled, released = threading.Event(), threading.Event()

    def stall(path):
        if path.endswith("log-batch"):
            stalled.set()
            released.wait()

    command = ("run", write_study(tmp_path, "stalled"), "--out", tmp_path, "--workers", 1, "--tracking-uri")
    with relay(server, stall) as slow, Running(tmp_path / "log", *command, slow) as run:
        try:
            run.until(lambda: stalled.is_set() and results_in(tmp_path / "stalled") == 12)
            run.process.kill()
            run.end()
        finally:
            released.set()
    assert [run.info.status for run in mlflow_runs(server, "stalled/replications")] == ["RUNNING"]
    assert "0 computed" in cli(*command, server).stderr
    assert_mlflow_matches(tmp_path / "stalled", server)


def test_lost_answers_make_no_twins(tmp_path, server):
    creations = []

    def lose_some(path):
        if path.endswith("runs/create"):
            creations.append(path)
            return "lose" if len(creations) % 3 == 0 else None
        return None

    with relay(server, lose_some) as flaky:
        memeplex.sync(record(tmp_path / "flaky", range(10)), tracking_uri=flaky)
    runs = mlflow_runs(server, "flaky/replications", "ALL")
    assert sorted(run.data.metrics["cost"] for run in runs) == list(range(2, 12))


def test_a_server_that_never_answers_is_not_waited_for(tmp_path, server, cache):
    released = threading.Event()
    with relay(server, lambda _: released.wait()) as frozen:
        follower = Follower(record(tmp_path / "frozen", [0]), Destination.of(tmp_path, frozen), cache)
        try:
            with follower, pytest.raises(TrackingError, match="too slowly"):
                follower.finish(steps=1, seconds=1)
        finally:
            released.set()


def test_postgresql_gets_every_run_and_nothing_gets_its_password(tmp_path, new_postgres):
    uri, out = new_postgres(), tmp_path / "out"
    command = (
        "run",
        write_study(tmp_path, "shared", 600, 20_000),
        "--out",
        out,
        "--workers",
        1,
        "--tracking-uri",
        uri,
    )
    with Running(tmp_path / "log", *command) as run:
        run.until(lambda: results_in(out / "shared"))
        driver_files = [Path(file.path) for file in run.process.open_files()]
        (ray_logs,) = {path.parent for path in driver_files if path.parent.name == "logs"}
        logs = [path.read_bytes() for path in ray_logs.glob("*.*")]
        assert logs
        assert run.end() == 0, run.output
    assert_mlflow_matches(out / "shared", Destination.of(out, uri).uri)
    files = [path.read_bytes() for path in (tmp_path / "log", *out.rglob("*")) if path.is_file()]
    runs = [mlflow_runs(Destination.of(out, uri).uri, name) for name in ("shared", "shared/replications")]
    assert not any(b"s3cr" in content for content in (*files, *logs, repr(runs).encode()))

    with pytest.raises(memeplex.InputError, match="password authentication failed") as refusal:
        memeplex.sync(out, tracking_uri=uri.replace("s3cr", "wr0ng"))
    assert "wr0ng" not in str(refusal.value)
