"""Real actors, with solvers that misbehave."""

import json
import sys

import psutil
import pytest

import memeplex
from execution.observing import assert_mlflow_matches, is_alive, rows_of, wait_until

SOLVERS = """
import os, pathlib, re, signal, subprocess, time
import memeplex

HERE = pathlib.Path(__file__).parent

def darts(evaluate, rng):
    while True:
        evaluate(rng.random(evaluate.dimension))

def is_first(mark):
    try:
        (HERE / mark).mkdir()
    except FileExistsError:
        return False
    return True

def start_grandchild():
    shell = subprocess.Popen(["sh", "-c", "sleep 600 & echo $!; wait"], stdout=subprocess.PIPE)
    with (HERE / "children").open("ab") as file:
        file.write(shell.stdout.readline())

@memeplex.solver()
def steady(evaluate, rng):
    print("chatter")
    darts(evaluate, rng)

@memeplex.solver()
def unlucky(evaluate, rng):
    for number in (signal.SIGKILL, signal.SIGTERM):
        if is_first(number.name):
            os.kill(os.getpid(), number)
            time.sleep(600)
    darts(evaluate, rng)

@memeplex.solver()
def raises(evaluate, rng):
    if not (HERE / "mended").exists():
        raise KeyError("no such\\0tool \\ud800")
    darts(evaluate, rng)

@memeplex.solver()
def exits(evaluate, rng):
    start_grandchild()
    os._exit(0)

@memeplex.solver()
def sleeps(evaluate, rng):
    start_grandchild()
    time.sleep(600)

@memeplex.solver()
def hogs(evaluate, rng):
    re.fullmatch("(a+)+b", "a" * 80)

@memeplex.solver()
def one_is_long(evaluate, rng):
    if is_first("long"):
        while len(list(HERE.glob("done-*"))) < 39:
            time.sleep(0.05)
    (HERE / f"done-{rng.integers(2**62)}").touch()
    darts(evaluate, rng)
"""

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="uses signals and sh")]


def write_study(folder, *solvers, **keys):
    (folder / "own.py").write_text(SOLVERS)
    study = {"problems": ["turning"], "solvers": [f"own.py:{name}" for name in solvers], "budget": 50, **keys}
    (folder / "study.yaml").write_text(json.dumps(study))
    return folder / "study.yaml"


def by_solver(folder, column):
    found = {}
    for row in rows_of(folder):
        found.setdefault(row["solver"], []).append(row[column])
    return found


def test_failures_are_recorded_with_their_causes_and_the_study_goes_on(tmp_path, cli):
    study = write_study(tmp_path, "steady", "raises", "exits", "sleeps", replications=1, time_limit=3)
    done = cli("run", study, "--out", tmp_path, "--workers", 2, "--json")
    assert json.loads(done.stdout)
    assert "3 failed" in done.stderr
    errors = by_solver(tmp_path / "study", "error")
    assert errors["steady"] == [""]
    assert "own.py" in errors["raises"][0]
    assert "KeyError" in errors["raises"][0]
    assert "died 3 times" in errors["exits"][0]
    assert errors["sleeps"] == ["it passed the study's time_limit of 3 s"]
    assert_mlflow_matches(tmp_path / "study")
    children = [int(pid) for pid in (tmp_path / "children").read_text().split()]
    assert len(children) == 3 + 1
    wait_until(
        lambda: not any(psutil.pid_exists(pid) and is_alive(psutil.Process(pid)) for pid in children), 30
    )


def test_a_killed_actors_work_is_redone_and_a_failure_is_retried_by_the_next_run(tmp_path):
    study = write_study(tmp_path, "steady", "unlucky", "raises", replications=20)
    memeplex.run(study, out=tmp_path, workers=2)
    costs = by_solver(tmp_path / "study", "cost")
    assert (tmp_path / "SIGTERM").exists()
    assert costs["unlucky"] == costs["steady"] != costs["raises"]
    (tmp_path / "mended").touch()
    memeplex.run(study, out=tmp_path, workers=1)
    assert by_solver(tmp_path / "study", "cost")["raises"] == costs["steady"]
    assert_mlflow_matches(tmp_path / "study", view="ACTIVE_ONLY")


def test_the_time_limit_ends_code_that_lets_no_other_thread_run(tmp_path):
    with pytest.raises(memeplex.InputError, match=r"time_limit of 0\.5 s"):
        memeplex.run(write_study(tmp_path, "hogs", replications=1, time_limit=0.5), out=tmp_path, workers=1)


def test_a_study_in_which_everything_fails_stops_early_with_status_2(tmp_path, cli):
    done = cli(
        "run",
        write_study(tmp_path, "raises", replications=10**6),
        "--out",
        tmp_path,
        "--workers",
        1,
        status=2,
    )
    assert "stopped early" in done.stderr
    assert "KeyError" in done.stderr
    assert "Traceback" not in done.stderr


def test_one_long_run_holds_up_no_other(tmp_path):
    """The first run ends only when all the others have."""
    memeplex.run(
        write_study(tmp_path, "one_is_long", replications=40, time_limit=120), out=tmp_path, workers=2
    )
    assert by_solver(tmp_path / "study", "error") == {"one_is_long": [""] * 40}
