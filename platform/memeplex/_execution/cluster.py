"""Starting an embedded Ray that stays on loopback, or joining a cluster."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from unittest import mock

from memeplex._errors import InputError

_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "disabled://",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # else `uv run` uploads the folder and builds a venv for it
}
# On Linux too this makes the node 127.0.0.1. It must never reach the nodes of a real cluster.
_LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
_OBJECT_STORE_BYTES = 256 * 2**20


@contextmanager
def connected(address: str | None, workers: int) -> Iterator[None]:
    """Ray for the length of the block. A connection that the caller made is used, and left open."""
    for name, value in (_QUIET | ({} if address else _LOOPBACK)).items():
        os.environ.setdefault(name, value)
    import ray

    if ray.is_initialized():
        yield
        return
    try:
        if address:
            _join(address)
        else:
            _embed(workers)
        yield
    finally:
        ray.shutdown()


def _join(address: str) -> None:
    import ray

    try:
        ray.init(address, logging_level=logging.ERROR, log_to_driver=False)
    except (ConnectionError, ValueError) as error:
        raise InputError(f"cannot join the Ray cluster at {address!r}: {error}") from None


def _embed(workers: int) -> None:
    import ray
    from ray._private.node import Node

    # The API server asks cloud metadata addresses who it is, whatever the settings, and we need none of it.
    with mock.patch.object(Node, "start_api_server"):
        ray.init(
            "local",
            num_cpus=workers,
            num_gpus=0,
            include_dashboard=False,
            object_store_memory=_OBJECT_STORE_BYTES,
            logging_level=logging.ERROR,
            log_to_driver=False,
        )
