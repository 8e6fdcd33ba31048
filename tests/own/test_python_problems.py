import json
import math
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import Bounds, NonlinearConstraint

import memeplex
from memeplex import InputError
from memeplex._problems.catalogue import load_problem

SQUARE = {"a": (-2, 2), "b": (-2, 2)}
both_ways = pytest.mark.parametrize("compiled", [False, True], ids=["plain", "compiled"])


def solve(problem, **options):
    return memeplex.solve(problem, **{"solver": "de", "budget": 4000, **options})


def named(x, radius=1.0):
    return x[0] + x[1], {"disc": x[0] ** 2 + x[1] ** 2 - radius**2, "slack": x[0] - 5}


def ordered(x, radius=1.0):
    return x[0] + x[1], (x[0] ** 2 + x[1] ** 2 - radius**2, x[0] - 5)


@both_ways
@pytest.mark.parametrize("function", [pytest.param(named, marks=pytest.mark.slow), ordered])
def test_a_constrained_maximum_is_found_at_a_changed_constant(function, compiled):
    declare = memeplex.problem(
        variables=SQUARE, constraints=["disc", "slack"], maximize=True, compile=compiled
    )
    solution = solve(declare(function), set={"radius": 0.5})
    assert solution.cost == pytest.approx(0.5 * math.sqrt(2), rel=1e-4)
    assert solution.binding == ("disc",)


def test_the_function_is_called_once_for_each_evaluation_and_once_to_check_the_answer():
    seen = []

    @memeplex.problem(
        variables={"n": {"min": 1, "max": 3, "type": "integer"}, "d": {"values": np.array([2, 5])}}
    )
    def model(x):
        seen.append(x)
        return int(x.sum())

    assert solve(model, budget=321).x == {"n": 1, "d": 2}
    assert len(seen) == 322
    assert {tuple(x) for x in seen} == {(n, d) for n in (1, 2, 3) for d in (2, 5)}


@pytest.mark.parametrize(
    ("function", "compiled"),
    [
        (lambda x: math.sqrt(x[0]), False),
        (lambda x: np.sqrt(x[0]), False),
        (lambda x: float(x[0]) ** 0.5, False),
        (lambda x: x[0] + 1 / int(x[0] > 0) - 1, False),
        (lambda x: x[0] + 1 / int(x[0] > 0) - 1, True),
        (lambda x: math.sqrt(x[0]), True),
    ],
)
def test_nan_and_domain_errors_are_infeasible_and_counted(function, compiled):
    solution = solve(memeplex.problem(variables=[(-1, 1)], compile=compiled)(function), solver="random")
    assert solution.feasible
    assert 0 <= solution.cost < 0.1
    assert abs(solution.invalid - 2000) < 5 * math.sqrt(1000)  # binomial, with p = 1/2


@both_ways
def test_an_exception_comes_back_with_the_users_own_traceback(compiled):
    @memeplex.problem(variables=SQUARE, compile=compiled)
    def model(x):
        return x[7] if x[0] > 1.5 else x[0]

    with pytest.raises(InputError, match="model raised an exception at a=") as caught:
        solve(model)
    assert "return x[7] if x[0] > 1.5" in str(caught.value)
    assert str(caught.value).count('File "') == 1
    assert isinstance(caught.value.__cause__, IndexError)


@pytest.mark.parametrize(
    ("returned", "complaint"),
    [
        (None, "must return its cost"),
        (1.0, "must return its cost"),
        ((1.0, {"other": 0.0}), r"Write constraints=\['other'\]"),
        ((1.0, {"g": True}), "at most 0 where it is met"),
        (("1", [0.0]), "Return a number"),
        ((1.0, [0.0, 0.0]), "must return its cost"),
    ],
)
def test_a_wrong_return_value_is_explained(returned, complaint):
    with pytest.raises(InputError, match=complaint):
        solve(memeplex.problem(variables=SQUARE, constraints=["g"])(lambda x: returned))


@pytest.mark.parametrize(
    ("function", "constraints", "least", "compiled"),
    [
        (lambda x: (x[0] + x[1],), [], -4, False),
        (lambda x: [x[0] + x[1]], [], -4, False),
        (lambda x: (x[0] + x[1], 1 - x[0]), ["g"], -1, False),
        (lambda x: np.array([x[0] + x[1], 1 - x[0]]), ["g"], -1, False),
        (lambda x: (x[0] + x[1], 1 - x[0], 0.5 - x[1]), ["g", "h"], 1.5, False),
        (lambda x: (x[0] + x[1], 1 - x[0], 0.5 - x[1]), ["g", "h"], 1.5, True),
    ],
)
def test_the_cost_and_the_constraints_may_stand_in_one_row(function, constraints, least, compiled):
    declare = memeplex.problem(variables=Bounds([-2, -2], 2), constraints=constraints, compile=compiled)
    assert solve(declare(function)).cost == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize(
    ("keywords", "complaint"),
    [
        ({"maximize": "min"}, "maximize must be True or False"),
        ({"constraints": {"type": "ineq", "fun": sum}}, "opposite of SciPy's"),
        ({"constraints": [NonlinearConstraint(sum, 0, 1)]}, "opposite of SciPy's"),
        ({"variables": ([0, 0, 0], [1, 2, 3])}, r"zip\(lower, upper\)"),
    ],
)
def test_another_librarys_way_to_declare_is_explained(keywords, complaint):
    with pytest.raises(InputError, match=complaint):
        memeplex.problem(**{"variables": SQUARE, **keywords})


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"variables": ([-5, -5], [5, 5])}, "x1 from -5 to -5 and x2 from 5 to 5"),
        ({"constraints": ["margin >= 0"]}, "at most 0 for it, whatever its name says"),
    ],
)
def test_a_declaration_that_likely_means_something_else_gets_a_warning(keywords, words):
    with pytest.warns(UserWarning, match=words):
        memeplex.problem(**{"variables": SQUARE, **keywords})


def test_what_numba_cannot_compile_is_refused_before_any_search():
    with pytest.raises(InputError, match="numba cannot compile"):
        load_problem(memeplex.problem(variables=SQUARE, compile=True)(lambda x: len(json.dumps(x[0]))))


def test_a_noisy_simulation_repeats_for_a_seed():
    noisy = memeplex.problem(variables=SQUARE)(lambda x: x[0] + np.random.normal())
    with pytest.warns(UserWarning, match="is noisy"):
        assert solve(noisy, budget=200).cost == solve(noisy, budget=200).cost


MODEL = """
from pathlib import Path
import memeplex

offset = float(Path("fit.txt").read_text())

@memeplex.problem(variables=[(0, 1)])
def cost(x):
    from parts.scale import SCALE
    print("chatter")
    return SCALE * x[0] + offset
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "own/parts").mkdir(parents=True)
    (tmp_path / "own/model.py").write_text(MODEL)
    (tmp_path / "own/fit.txt").write_text("3")
    (tmp_path / "own/parts/scale.py").write_text("SCALE = 2")
    return tmp_path / "own"


def test_a_model_travels_with_its_modules_and_data(folder):
    pickled = pickle.dumps(load_problem("model.py:cost", folder=folder))
    shutil.rmtree(folder)
    worker = "import pickle, sys, numpy; print(pickle.load(sys.stdin.buffer).assess(numpy.ones(1)).cost)"
    done = subprocess.run([sys.executable, "-c", worker], input=pickled, capture_output=True, check=True)
    assert done.stdout.split() == [b"chatter", b"5.0"]


@pytest.mark.parametrize(("name", "text", "cost"), [("fit.txt", "4", 6), ("parts/scale.py", "SCALE = 7", 10)])
def test_a_change_to_anything_it_needs_makes_it_another_problem(folder, name, text, cost, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    before = load_problem("model.py:cost", folder=folder)
    assert before.assess(np.ones(1)).cost == 5
    assert load_problem("model.py", folder=folder).fingerprint == before.fingerprint
    (folder / name).write_text(text)
    after = load_problem("model.py:cost", folder=folder)
    assert after.fingerprint != before.fingerprint
    assert after.assess(np.ones(1)).cost == cost
    assert before.assess(np.ones(1)).cost == 5


def test_a_models_printing_stays_out_of_json(folder, cli):
    done = cli("solve", f"{folder}/model.py:cost", "--solver", "de", "--budget", 500, "--json")
    assert json.loads(done.stdout)["cost"] == pytest.approx(3)
    assert "chatter" in done.stderr


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("def cost(x): return 0", r"put @memeplex.problem\(...\) above cost"),
        (
            "import memeplex\ncosts = memeplex.problem(variables=[(0, 1)])(lambda x: 0)",
            "Did you mean 'costs'",
        ),
        ("import absent_package", "(?s)could not be imported.*line 1.*ModuleNotFoundError"),
        ("def cost(x)", "(?s)line 1.*SyntaxError"),
        ("import memeplex\ncost = memeplex.problem(variables=[(2, 1)])(lambda x: 0)", "x1: no value lies"),
        ("import memeplex\ncost = memeplex.problem(variables=[(0, 1)])(lambda v, f: 0)", "takes one array"),
    ],
)
def test_a_mistake_in_the_file_is_explained(tmp_path, text, complaint):
    (tmp_path / "model.py").write_text(text)
    with pytest.raises(InputError, match=complaint):
        load_problem("model.py:cost", folder=tmp_path)
