import json
import math

import pandas as pd
import pytest

import memeplex
from memeplex._export import parquet
from reports.made_up import claimed, failed, found, infeasible, member, write_study


def study_of(folder, sign=1):
    solvers = {
        "<b>a</b>": [
            found(sign * 2.5, [(1, sign * 9), (40, sign * 2.5)]),
            found(sign * 1e-7, [(7, sign * 4), (100, sign * 1e-7)]),
            infeasible(sign * -50.0),
            failed("boom"),
        ],
        "b.dat []": [claimed(sign * 3.0), sign * 4.0],
    }
    results = {"p": solvers, "Kühlung (1)": {"b.dat []": [sign * 7.0]}}
    return write_study(folder, results, maximize=sign < 0, tuning={"p": {"b.dat []": [sign * 0.0]}})


@pytest.mark.parametrize("sign", [1, -1], ids=["minimised", "maximised"])
def test_iohinspector_finds_every_test_run_with_its_best_value(tmp_path, sign):
    from iohinspector import DataManager

    (folder,) = memeplex.export(study_of(tmp_path / "study", sign), format="ioh")
    manager = DataManager()
    manager.add_folder(str(folder))
    overview = manager.overview.sort("function_id", "algorithm_name", "run_id")
    names = [("p", "<b>a</b>")] * 4 + [("p", "b.dat []")] * 2 + [("Kühlung (1)", "b.dat []")]
    expected = [sign * value for value in (2.5, 1e-7, math.inf, math.inf, 3, 4, 7)]
    assert overview.select("function_name", "algorithm_name").rows() == names
    assert overview["best_y"].to_list() == expected
    assert overview["algorithm_info"][4].startswith("self-reported")
    assert {data.function.maximization for data in manager.data_sets} == {sign < 0}

    rows = manager.load(monotonic=False).to_pandas()
    best = (sign * rows.raw_y).groupby(rows.data_id).min() * sign
    assert best[overview["data_id"].to_list()].tolist() == expected


def test_a_suites_functions_keep_their_numbers_dimensions_and_instances(tmp_path):
    from iohinspector import DataManager

    places = [(f, d, i) for f in (1, 15) for d in (2, 10) for i in (3, 71)]
    each = dict(member(f, d, i, optimum=-10.0 * i) for f, d, i in places)
    results = {label: {"a": [about["optimum"] + n]} for n, (label, about) in enumerate(each.items())}
    study = write_study(tmp_path / "study", {"own": {"a": [7.0]}} | results, each=each, optimum=5.0)
    (folder,) = memeplex.export(study, format="ioh")
    manager = DataManager()
    manager.add_folder(str(folder))
    rows = manager.overview.select("suite", "function_id", "dimension", "instance", "best_y").rows()
    assert sorted(rows) == [*(("BBOB", *place, n) for n, place in enumerate(places)), ("study", 2, 1, 1, 7)]
    assert manager.select(function_ids=[15], dimensions=[10]).load(monotonic=False)["raw_y"].min() == 6


def test_a_function_at_two_budgets_is_exported_as_two_algorithms(tmp_path):
    from iohinspector import DataManager

    each = dict([member(1, 2, 1, budget=100), member(1, 2, 2, budget=900), member(2, 2, 1, budget=100)])
    results = {label: {"a": [101.0]} for label in each}
    trained = dict([member(2, 2, 7, budget=50)])
    tuning = {label: {"a": [101.0]} for label in trained}
    study = write_study(tmp_path / "study", results, each=each | trained, tuning=tuning)
    manager = DataManager()
    manager.add_folder(str(memeplex.export(study, format="ioh")[0]))
    rows = manager.overview.select("function_id", "instance", "algorithm_name").rows()
    assert sorted(rows) == [(1, 1, "a (100 evaluations)"), (1, 2, "a (900 evaluations)"), (2, 1, "a")]


def test_a_suites_value_is_the_one_that_iohexperimenter_logs(tmp_path):
    ioh = pytest.importorskip("ioh")
    problem, logger = ioh.get_problem(15, 3, 2), ioh.logger.Analyzer(root=str(tmp_path), folder_name="theirs")
    problem.attach_logger(logger)
    cost = problem([0.5, 1.5])
    problem.reset()
    logger.close()
    label, about = member(15, 2, 3, optimum=problem.optimum.y)
    (ours,) = memeplex.export(write_study(tmp_path / "s", {label: {"a": [cost]}}, **about), format="ioh")
    files = [next(folder.rglob("IOHprofiler_f15_DIM2.dat")) for folder in (ours, tmp_path / "theirs")]
    values = [float(path.read_text().split()[-1]) for path in files]
    assert values[0] == pytest.approx(values[1])


def test_the_ioh_index_is_strict_json(tmp_path):
    (folder,) = memeplex.export(study_of(tmp_path / "study"), format="ioh")
    indexes = [json.loads(path.read_text(), parse_constant=pytest.fail) for path in folder.glob("*/*.json")]
    assert sorted(len(index["scenarios"][0]["runs"]) for index in indexes) == [1, 2, 4]


def test_parquet_has_every_run_and_its_curve_across_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "_BATCH", 2)
    (folder,) = memeplex.export(study_of(tmp_path / "study"), format="parquet")
    runs, curves = (pd.read_parquet(folder / f"{name}.parquet") for name in ("runs", "curves"))
    assert runs.phase.tolist() == ["tune"] + ["test"] * 7
    assert runs.cost.tolist() == pytest.approx([0, 2.5, 1e-7, -50, math.nan, 3, 4, 7], nan_ok=True)
    assert runs.feasible.tolist() == [True, True, True, False, False, True, True, True]
    assert json.loads(runs.violations[3]) == {"force": 0.5}
    own = curves[curves.solver == "<b>a</b>"][["replication", "evaluations", "best_cost"]]
    assert own.to_numpy().tolist() == [[0, 1, 9], [0, 40, 2.5], [1, 7, 4], [1, 100, 1e-7]]


def test_parquet_columns_keep_the_places_that_they_had_in_the_first_release(tmp_path):
    (folder,) = memeplex.export(study_of(tmp_path / "study"), format="parquet")
    runs = pd.read_parquet(folder / "runs.parquet")
    assert list(runs.columns[14:]) == [
        "error",
        "algorithm",
        "budget",
        "params",
        "x",
        "violations",
        "reported_time",
    ]
    assert json.loads(runs.iloc[3, 19]) == {"force": 0.5}


def test_exporting_again_leaves_no_run_of_an_earlier_study(tmp_path):
    study = study_of(tmp_path / "study")
    memeplex.export(study)
    ioh, _ = memeplex.export(write_study(study, {"p": {"c": [1]}}))
    assert [path.parent.name for path in ioh.glob("*/*.json")] == ["c"]


def test_a_folder_of_results_is_exported_study_by_study(tmp_path, cli):
    for name in ("one", "two"):
        study_of(tmp_path / "results" / name)
    written = json.loads(cli("export", "results", "-o", "to", "--json", cwd=tmp_path).stdout)["folders"]
    assert written == ["to/one/ioh", "to/one/parquet", "to/two/ioh", "to/two/parquet"]
    assert (tmp_path / "to/two/parquet/runs.parquet").is_file()


def test_an_unknown_format_and_an_unwritable_place_are_refused(tmp_path):
    study = study_of(tmp_path / "study")
    with pytest.raises(memeplex.InputError, match="Did you mean 'parquet'"):
        memeplex.export(study, format="parqet")
    for verb in (memeplex.export, memeplex.report):
        with pytest.raises(memeplex.InputError, match=r"journal\.db.*another --out"):
            verb(study, out=study / "journal.db" / "below")
