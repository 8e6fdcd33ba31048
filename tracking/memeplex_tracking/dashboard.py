"""Starting MLflow's own dashboard on a folder of results."""

import logging
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import Self

import psutil

from memeplex_tracking.destination import Destination, quiet_mlflow

_START_SECONDS = 120


class DashboardError(Exception):
    """The dashboard did not start."""


class Dashboard:
    """A running MLflow server. Use it in a `with` block, or call `close`."""

    def __init__(self, destination: Destination, host: str, port: int) -> None:
        quiet_mlflow()
        port = _free_port(host, port)
        self.url = f"http://{host}:{port}"
        self.links = {name: f"{self.url}/{page}" for name, page in _comparison_pages(destination).items()}
        self._log = tempfile.TemporaryFile("w+")  # noqa: SIM115 (closed in `close`)
        command = [sys.executable, "-P", "-m", "mlflow", "server", "--backend-store-uri", destination.uri]
        command += ["--host", host, "--port", str(port), "--workers", "1", "--no-serve-artifacts"]
        command += ["--default-artifact-root", str(destination.artifacts)]
        self._process = subprocess.Popen(command, stdout=self._log, stderr=self._log, cwd=destination.out)
        try:
            self._await_start(host, port)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def wait(self) -> None:
        self._process.wait()

    def close(self) -> None:
        with suppress(psutil.NoSuchProcess):
            server = psutil.Process(self._process.pid)
            family = [server, *server.children(recursive=True)]
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self._process.wait()
        self._log.close()

    def _await_start(self, host: str, port: int) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while self._process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection((host, port), timeout=1):
                return
            time.sleep(0.1)
        self._log.seek(0)
        raise DashboardError(f"the MLflow server did not start:\n{self._log.read()[-2000:]}")


def _free_port(host: str, port: int) -> int:
    try:
        with socket.create_server((host, port)) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError) as error:
        raise DashboardError(f"cannot listen on {host}:{port} ({error}). Choose another --port.") from None


def _comparison_pages(destination: Destination) -> dict[str, str]:
    from mlflow import MlflowClient

    logging.getLogger("mlflow").setLevel(logging.WARNING)
    experiments = {e.name: e.experiment_id for e in MlflowClient(destination.uri).search_experiments()}
    return {
        name: f"#/experiments/{identity}/runs?workflowType=machine_learning"
        for name, identity in experiments.items()
        if f"{name}/replications" in experiments
    }
