"""What cannot work is refused soon, with its mend."""

import socket
import threading

import pytest

import memeplex

STUDY = {"name": "study", "problems": ["turning"], "solvers": ["de"], "budget": 100, "replications": 1}


@pytest.fixture(autouse=True)
def ray_stays_on_loopback(monkeypatch):
    """Else Ray swaps 127.0.0.1 for an address that it looks up."""
    monkeypatch.setattr("ray._private.ray_constants.ENABLE_RAY_CLUSTER", False)


@pytest.mark.parametrize("workers", [0, -1, 1.5, True, "2", 10**6])
def test_a_senseless_number_of_workers(tmp_path, workers):
    with pytest.raises(memeplex.InputError, match="--workers"):
        memeplex.run(STUDY, out=tmp_path, workers=workers)


def test_an_output_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(memeplex.InputError, match="another --out"):
        memeplex.run(STUDY, out=tmp_path / "file")
    assert (tmp_path / "file").read_text() == "mine"


def test_results_in_a_jobs_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RAY_JOB_CONFIG_JSON_ENV_VAR", "{}")
    with pytest.raises(memeplex.InputError, match="lasting folder"):
        memeplex.run(STUDY, out=tmp_path / "runtime_resources/working_dir_files/_ray_pkg_1/results")


def test_a_bad_tracking_uri_before_anything_is_written(tmp_path):
    with pytest.raises(memeplex.InputError, match="--tracking-uri 'mlruns'"):
        memeplex.run(STUDY, out=tmp_path, tracking_uri="mlruns")
    assert list(tmp_path.iterdir()) == []


def test_a_study_named_like_the_database(tmp_path):
    with pytest.raises(memeplex.InputError, match="taken by MLflow"):
        memeplex.run(STUDY | {"name": "mlflow.db"}, out=tmp_path)


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("127.0.0.1:{}", "refused"),
        ("ray://127.0.0.1:{}", "refused"),
        ("http://127.0.0.1:{}", "URL"),
        ("head", "format"),
    ],
)
def test_an_address_where_nothing_listens(tmp_path, address, cause):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(memeplex.InputError, match=f"cannot join.*{cause}"):
            memeplex.run(STUDY, out=tmp_path, address=address.format(closed.getsockname()[1]))


def test_an_address_where_something_else_listens(tmp_path):
    def answer():
        with listener.accept()[0] as connection:
            connection.recv(100)
            connection.sendall(b"HTTP/1.0 400 Bad Request\r\n\r\n")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=answer, daemon=True).start()
        with pytest.raises(memeplex.InputError, match="not Ray's head"):
            memeplex.run(STUDY, out=tmp_path, address=f"127.0.0.1:{listener.getsockname()[1]}")
