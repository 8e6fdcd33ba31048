"""A proof stands only as long as no feasible point beats it."""

import json
from dataclasses import asdict

import pytest

import memeplex
from execution.observing import assert_mlflow_matches
from memeplex._cli.bound import command as bound_command
from memeplex._cli.solve import command as solve_command
from memeplex._problems.catalogue import load_problem
from memeplex._proof.formulas.method import prove_formulas
from memeplex._proof.optimum import Optimum, known_optimum
from memeplex._proof.proof import Proof
from memeplex._proof.proving import _path, kept_proof

# The optimum is 2, at x = 1.
MODEL = "variables: {x: {min: -1, max: 3}}\nminimize: (x - 2)^2 + 1\nconstraints: {c: x <= 1}\n"
TOO_HIGH = Proof(4.9999999, 5.0, {"x": 0.0}, proven=True, tolerance=5e-6)
INFEASIBLE = Proof(None, None, {}, proven=True, infeasible=True)
TRUE = Proof(1.99999998, 2.0, {"x": 1.0}, proven=True, tolerance=2e-6)
FALSE = pytest.mark.parametrize("false", [TOO_HIGH, INFEASIBLE], ids=["optimum", "infeasible"])


@pytest.fixture
def stored(model_file, own_cache):
    def store(proof):
        path = model_file(MODEL)
        own_cache.mkdir(parents=True)
        _path(load_problem(path)).write_text(json.dumps(asdict(proof)))
        return path

    return store


@FALSE
def test_the_default_solver_refutes_a_false_proof_before_it_is_given(model_file, false):
    proof = prove_formulas(load_problem(model_file(MODEL)), 60, bounder=lambda *_: false)
    assert (proof.proven, proof.infeasible, proof.bound) == (False, False, None)
    assert proof.best_cost == pytest.approx(2)
    assert "refutes" in proof.obstacle


@FALSE
def test_solve_withdraws_a_stored_proof_for_good(stored, false, monkeypatch):
    path = stored(false)
    with pytest.warns(UserWarning, match="the stored proof was wrong"):
        solution = memeplex.solve(path, budget=2000)
    assert (solution.proven, solution.gap) == (False, 0)
    monkeypatch.setattr("memeplex._proof.proving.prove_formulas", lambda *_: false)
    assert not memeplex.bound(path).proven
    assert known_optimum(load_problem(path)) == Optimum(pytest.approx(2), proven=False)


def test_bound_replaces_a_false_proof_with_a_true_one(stored, monkeypatch):
    path = stored(TOO_HIGH)
    monkeypatch.setattr("memeplex._proof.proving.prove_formulas", lambda *_: TRUE)
    with pytest.warns(UserWarning, match="the stored proof was wrong"):
        assert memeplex.bound(path).proven
    assert known_optimum(load_problem(path)) == Optimum(2.0, proven=True)


@FALSE
def test_audit_withdraws_a_stored_proof(stored, false, tmp_path):
    path, points = stored(false), tmp_path / "points.csv"
    points.write_text("x,claimed_cost\n0.5,3.25\n")
    with pytest.warns(UserWarning, match="a feasible point gives 3.25"):
        (verdict,) = memeplex.audit(path, points)
    assert (verdict.bound, verdict.below_bound) == (None, None)


def test_a_point_that_is_feasible_only_as_a_rounded_one_withdraws_nothing(stored, tmp_path):
    path, points = stored(TRUE), tmp_path / "points.csv"
    points.write_text("x,claimed_cost\n1.0009,1.9982\n")
    assert memeplex.audit(path, points)[0].feasible
    assert kept_proof(load_problem(path)) == TRUE


@pytest.mark.slow
def test_a_study_withdraws_a_stored_proof_and_measures_its_gaps_again(stored, tmp_path):
    study = {"name": "s", "problems": [str(stored(TOO_HIGH))], "solvers": ["lshade"], "budget": 300}
    with pytest.warns(UserWarning, match="the stored proof was wrong"):
        result = memeplex.run(study | {"replications": 3}, out=tmp_path / "out", workers=1)
    assert not result.best["proven"][0]
    assert len(result.runs) == 3
    assert result.runs["gap"].min() == 0
    assert len(assert_mlflow_matches(result.folder, view="ACTIVE_ONLY")) == 3


def test_proofs_of_the_first_release_are_not_read(model_file, own_cache):
    problem = load_problem(model_file(MODEL))
    own_cache.mkdir(parents=True)
    old = {key: value for key, value in asdict(TOO_HIGH).items() if key != "tolerance"}
    (own_cache / f"{problem.fingerprint}-3.json").write_text(json.dumps(old))
    assert kept_proof(problem) is None


def test_a_gap_within_the_tolerance_is_none(stored, capsys):
    path = stored(TRUE)
    solution = memeplex.solve(path)
    assert solution.cost < 2  # the solver leans on the constraint's tolerance
    assert (solution.proven, solution.gap) == (True, 0)
    solve_command(str(path))
    assert "Gap: none. This is the proven optimum, 2\n" in capsys.readouterr().out


def test_a_rounding_error_is_not_shown_as_the_optimum(model_file, own_cache, capsys):
    bound_command(str(model_file("variables: {x: {min: 0, max: 3}}\nminimize: abs(x^2 - 2)")))
    assert " of 0, proven" in capsys.readouterr().out


def test_an_absolute_tolerance_is_stated(model_file, own_cache, proof_of, monkeypatch, capsys):
    text = "variables: {x: {min: -3, max: 3}}\nminimize: x^2 - 2 * x + 1"
    proof = proof_of(text)
    assert 0 < proof.absolute_tolerance <= 1e-8
    monkeypatch.setattr("memeplex._proof.proving.prove_formulas", lambda *_: proof)
    bound_command(str(model_file(text)))
    output = capsys.readouterr().out
    assert f"the optimum is within {proof.absolute_tolerance:g} of" in output
    assert "absolute" in output
