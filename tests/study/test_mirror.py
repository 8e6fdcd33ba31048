from dataclasses import replace

import numpy as np
import pytest

import memeplex
from memeplex._execution.replication import Definitions, replicate
from memeplex._problems.catalogue import load_problem
from memeplex._problems.mirror import axes_of_seed, mirrored
from memeplex._solvers.custom.evaluate import Evaluate
from memeplex._solvers.harness.referee import Referee
from memeplex._study.reading.study import load_study
from memeplex._study.running.runs import RunMaker
from memeplex_tracking.entries import replication_entry
from memeplex_tracking.journal import Journal
from memeplex_tracking.records import content_hash


def slope(x):
    return x[0] + 10 * x[1] + 100 * x[2]


@memeplex.solver(citation="A. Author (2020).\n  Standing still.")
def idler(f, lower, upper, budget, rng):
    f(np.clip(0.0, lower, upper))


def played(study):
    loaded = load_study(study)
    definitions = Definitions(
        loaded.problems, {c.label: c.solver for c in loaded.contenders}, loaded.mirrored
    )
    runs = [
        RunMaker(loaded, dict.fromkeys(loaded.problems), contender)(label, contender.solver.configure({}), n)
        for contender in loaded.contenders
        for label in loaded.problems
        for n in range(loaded.replications)
    ]
    return loaded, [(run, replicate(definitions, run, "here")) for run in runs]


def test_each_axis_is_reversed_by_half_of_the_seeds_and_independently():
    axes = np.array([axes_of_seed(seed, 6) for seed in range(1, 8000, 2)])
    assert np.abs(axes.mean(axis=0) - 0.5).max() < 0.03  # four standard errors
    assert np.abs(np.corrcoef(axes.T) - np.eye(6)).max() < 0.06


@pytest.mark.parametrize("name", ["g05", "../studies/holes/plate47.csv"])
def test_a_point_gets_the_bits_of_its_image_alone_and_in_a_batch(root, name):
    problem = load_problem(name, folder=root / "tests")
    axes = np.arange(problem.dimension) % 2 == 0
    points = np.random.default_rng(0).random((37, problem.dimension))
    expected = Evaluate(Referee(problem, 99)).in_full(np.where(axes, 1 - points, points))
    evaluate = Evaluate(Referee(mirrored(problem, axes), 99))
    for found, wanted in zip(evaluate.in_full(points), expected, strict=True):
        assert np.array_equal(found, wanted)
    assert [evaluate(point).cost for point in points] == expected[1].tolist()
    assert [mirrored(problem, axes).assess(point).cost for point in points] == expected[1].tolist()


@pytest.mark.parametrize("way", [{}, {"vectorized": True}, {"compile": True}])
def test_a_solver_that_stays_at_the_origin_loses_its_luck(way):
    function = (lambda x: slope(x.T)) if way.get("vectorized") else slope
    problem = memeplex.problem(variables=[(0, 1)] * 3, **way)(function)
    study = {"problems": [problem], "solvers": [idler, "de"], "budget": 200, "replications": 8}
    assert {result.cost for run, result in played(study)[1] if run.solver == "idler"} == {0}
    for run, result in played(study | {"mirror": True})[1]:
        assert result.cost == slope(list(result.x.values())) == result.curve[-1, 1]
        assert run.solver == "de" or result.cost == slope(axes_of_seed(run.seed, 3))


def test_an_error_in_a_mirrored_function_is_the_runs_failure():
    problem = memeplex.problem(variables=[(0, 1)])(lambda x: {}["missing"])
    _, [(_, result)] = played({"problems": [problem], "solvers": ["de"], "replications": 1, "mirror": True})
    assert "KeyError" in result.error


def test_an_optimum_at_the_centre_is_pointed_out():
    problem = memeplex.problem(variables=[(-5, 5)] * 2)(lambda x: float(x @ x))
    _, [(_, result)] = played({"problems": [problem], "solvers": [idler], "replications": 1, "mirror": True})
    assert sum("mirroring does not move" in text for text in result.cautions) == 1


def test_mirrored_runs_have_keys_of_their_own_and_the_others_keep_theirs():
    study = {"problems": ["g06"], "solvers": ["de"], "budget": 50, "replications": 1}
    (loaded, [(plain, _)]), (_, [(image, _)]) = played(study), played(study | {"mirror": True})
    fingerprint, version = loaded.problems["g06"].fingerprint, loaded.contenders[0].solver.version
    assert plain.key == content_hash(fingerprint, "de", version, plain.params, 50, plain.seed) != image.key
    assert replace(plain, key=image.key, mirrored=True) == image


@pytest.mark.parametrize(
    ("solver", "problem", "message"),
    [("ils", "holes/plate47.csv", "no axes to mirror"), ("own/annealer.yaml", "own/flange.tsp", "a program")],
)
def test_solvers_that_read_the_problem_themselves_are_refused(root, solver, problem, message):
    solver = solver if solver == "ils" else root / "studies" / solver
    with pytest.raises(memeplex.InputError, match=f"{message}.*remove `mirror`"):
        load_study({"problems": [root / "studies" / problem], "solvers": [solver], "mirror": True})


@pytest.mark.slow
@pytest.mark.filterwarnings("error:changed since", "ignore:In a run on")
def test_a_whole_study_is_mirrored_on_the_workers_recorded_and_resumed(tmp_path, capfd):
    (tmp_path / "model.py").write_text(
        "import memeplex\n\n@memeplex.problem(variables=[(0, 1)] * 3)\n"
        "def slope(x):\n    return x[0] + 10 * x[1] + 100 * x[2]\n"
    )
    suite = {"suite": "bbob", "functions": [1, 2], "dimensions": 2, "instances": 3}
    study = {
        "problems": [suite, {"problem": f"{tmp_path}/model.py:slope", "replications": 6}],
        "solvers": [idler, "de"],
        "budget": "50 * dimension",
        "baseline": "de",
        "mirror": True,
    }
    result = memeplex.run(study, out=tmp_path, workers=1, progress=True)
    runs = result.runs.query("problem == 'slope' and solver == 'idler'")
    assert runs["cost"].tolist() == [slope(axes_of_seed(seed, 3)) for seed in runs["seed"]]
    with Journal(result.folder) as journal:
        record = journal.study()
        entries = [replication_entry(*pair) for pair in journal.runs("test", "slope", "idler")]
    assert {entry.tags["mirrored"] for entry in entries} == {"true"}
    first, _, own = record.problems
    assert (record.budget, record.replications, record.baseline, record.mirrored) == (100, 1, "de", True)
    assert (first.budget, first.replications, first.error_floor) == (0, 0, 1e-8)
    assert (first.place.suite, first.place.function, first.place.instance) == ("bbob", 1, 3)
    assert (own.budget, own.replications, own.place, own.error_floor) == (150, 6, None, 0)
    assert record.solvers[0].citation == "A. Author (2020). Standing still."
    assert "slope: 6 runs each, of 150 evaluations" in capfd.readouterr().err
    memeplex.run(study, out=tmp_path, workers=1, progress=True)
    assert "0 computed, 16 reused" in capfd.readouterr().err
    plain = memeplex.run(study | {"mirror": False}, out=tmp_path, workers=1).runs
    assert set(plain.query("problem == 'slope' and solver == 'idler'")["cost"]) == {0}
    assert result.runs.loc[runs.index].equals(runs)  # the earlier result keeps its own
