import io
import json
from dataclasses import replace

import pandas as pd
import pytest
import yaml

import memeplex
from memeplex import InputError
from memeplex._report.tuning_figures import tuning_figures, tuning_notes
from memeplex._solvers.harness.registry import built_in_solvers, load_solver
from memeplex._study.concluding.tuned_settings import write_tuned_settings
from memeplex._study.reading.study import load_study

TURNING_OPTIMUM = 1.9591361
PLAIN = {"problems": ["turning"], "budget": 300, "replications": 2}


def study_with(tune, solver="msfla", **keys):
    return {**PLAIN, "solvers": [{"solver": solver, "label": "tuned", "tune": tune}], **keys}


@pytest.mark.parametrize(
    ("tune", "message"),
    [
        ("{method: tagushi}", r"tune\.method.*Did you mean 'taguchi'"),
        ("{trails: 5}", "Did you mean 'trials'"),
        ("{sampler: tpee}", "Did you mean 'tpe'"),
        ("{problems: [turnin]}", r"problems\[0\].*Did you mean 'turning'"),
        ("{space: {populaton: [50]}}", "Did you mean 'population'"),
        ("{space: {c1: 2}}", r"space\.c1.*list of values"),
        ("{space: {c1: {min: 3, max: 1}}}", "Make `max` the larger"),
        ("{space: {c1: {min: 0, max: 99}}}", "from 0 to 10"),
        ("{space: {c1: {min: 0, max: 1, log: true}}}", "positive `min`"),
        ("{space: {c1: {min: 0, max: 1, step: 0.3}}}", "do not end at 1"),
        ("{space: {c1: {values: [1, 2], min: 0}}}", "Keep one"),
        ("{space: {population: {min: 20.5, max: 90}}}", "whole number"),
        ("{space: {draw: {min: 0, max: 1}}}", "has no range"),
        ("{space: {w: [1, 0.9]}}", "also fixed"),
        ("{space: {population: [4, 6]}}", "accepts none.*two frogs"),
        ("{method: taguchi, space: {population: [4, 6]}}", "accepts none"),
        ("{space: {draw: [leap], c1: {values: [1], when: {drew: leap}}}}", r"c1\.when.*Did you mean 'draw'"),
        ("{space: {draw: [leap], c1: {values: [1], when: {draw: variable}}}}", "unknown value of draw"),
        ("{space: {c1: {values: [1], when: {c2: 1}}, c2: {values: [1], when: {c1: 1}}}}", "circle"),
        ("{method: optuna, array: L9}", r"tune\.array.*no such setting"),
        ("{method: taguchi, sampler: tpe}", "no such setting"),
        ("{method: taguchi, array: L9}", "cannot hold"),
        ("{method: taguchi, interactions: ['c1:c3']}", "unknown factor 'c3'"),
        ("{method: taguchi, space: {c1: [1, 2, 3, 4, 5, 6]}}", r"space\.c1.*2 to 5 levels"),
        ("{method: taguchi, runs: 10}", r"tune\.runs.*too few"),
        ("{forbidden: 'drew == leap'}", r"forbidden\[0\].*Did you mean 'draw'"),
        ("{forbidden: ['draw == lep']}", "Did you mean 'leap'"),
        ("{forbidden: ['draw > 1']}", "is a word"),
        ("{forbidden: ['c1 + 1']}", "neither true nor false"),
        ("{forbidden: ['__import__(\"os\")']}", "cannot be read as a rule"),
        ("{forbidden: ['c1 >= 0']}", "accepts none.*forbidden"),
        ("{space: {c1: {min: 0, max: c3}}}", "unknown parameter 'c3'"),
        ("{space: {c1: {min: 0, max: c2}, c2: {min: c1, max: 3}}}", "circle"),
        ("{space: {c1: {min: 0, max: 2, toward: 1}}}", "never reaches 1"),
        ("{start: [{c1: 9}]}", r"start\[0\].*outside the space"),
        ("{start: {c1: 2}, forbidden: 'c1 > 1'}", "is forbidden"),
        ("{method: optuna, score: mean}", "no such setting"),
        ("{method: optuna, sampler: model}", "belongs to the method racing"),
        ("{finalists: 1}", "at least 2"),
        ("{trials: 1e300}", "limit is 10,000,000"),
        ("{trials: 1e5, repeats: 11}", "limit is 10,000,000"),
    ],
)
def test_a_mistake_in_a_tune_entry_is_placed_before_any_work(tmp_path, tune, message):
    path = tmp_path / "study.yaml"
    path.write_text(
        f"problems: [turning]\nsolvers:\n  - solver: msfla\n    params: {{w: 1}}\n    tune: {tune}\n"
    )
    with pytest.raises(InputError, match=rf"study\.yaml, line 5, solvers\[0\].*{message}"):
        load_study(path)


def test_too_many_test_runs_are_refused_before_any_problem_is_read():
    with pytest.raises(InputError, match=r"replications.*limit"):
        load_study({"problems": ["absent.yaml"], "solvers": ["de"], "replications": 10**8})


def test_the_shipped_study_loads(root):
    assert load_study(root / "studies/turning.yaml").name == "turning"


@pytest.mark.parametrize("method", ["taguchi", "optuna", "racing"])
def test_tuning_keeps_to_its_problems_its_seeds_and_its_runs(play, tmp_path, method):
    tune = {"method": method, "problems": ["a", "b"], "runs": 120, "replications": 2}
    problems = [
        {"problem": "turning", "label": label, "set": {"total_depth": 6 + n}} for n, label in enumerate("abc")
    ]
    played = play(study_with(tune, problems=problems))["tuned"]
    tuning, tests = played.phase("tune"), played.phase("test")
    assert {run.problem for run in tuning} == {"a", "b"}
    assert {run.problem for run in tests} == {"a", "b", "c"}
    assert not {run.seed for run in tuning} & {run.seed for run in tests}
    assert len({run.id for run in tuning}) == len(tuning) == played.record.tuning["runs"] <= 120
    json.dumps(played.record.tuning, allow_nan=False)

    assert f"{len(tuning)} solver runs on a and b" in tuning_notes(played.record)[0]
    (_, figure), *_ = tuning_figures(played.record)
    figure.savefig(io.BytesIO(), format="svg")
    write_tuned_settings([played.record], tmp_path)
    again = memeplex.solve(
        "turning", solver=tmp_path / "tuned" / "tuned.yaml", budget=300, seed=tests[0].seed
    )
    assert again.cost == next(result.cost for run, result in played.runs if run is tests[0])


def test_settings_that_a_new_tuning_replaces_are_kept_once(play, tmp_path):
    record = play(study_with({"runs": 20}, solver="de"))["tuned"].record
    for population in (11, 11, 12, 11, 13):
        write_tuned_settings([replace(record, params={"population": population})], tmp_path)
    kept = {path.name: yaml.safe_load(path.read_text()) for path in tmp_path.glob("tuned/**/*.yaml")}
    populations = {name: settings["params"]["population"] for name, settings in kept.items()}
    assert populations == {"tuned.1.yaml": 11, "tuned.2.yaml": 12, "tuned.yaml": 13}


@pytest.mark.parametrize("method", ["taguchi", "optuna", "racing"])
def test_a_maximised_negative_objective_is_tuned_upward(play, tmp_path, method):
    model = "variables: {x: {min: -5, max: 5}, y: {min: -5, max: 5}}\nmaximize: -7 - x^2 - y^2\n"
    (tmp_path / "hill.yaml").write_text(model)
    tune = {"method": method, "runs": 60, "replications": 3, "space": {"population": [300, 15], "f": [0.6]}}
    played = play(study_with(tune, "de", problems=[str(tmp_path / "hill.yaml")]))["tuned"]
    assert played.record.tuned == {"population": 15, "f": 0.6}


@pytest.mark.parametrize("method", ["taguchi", "optuna"])
def test_settings_that_the_solver_refuses_are_never_run_or_chosen(play, method):
    space = {"population": [10, 60], "memeplexes": [2, 20]}
    played = play(study_with({"method": method, "runs": 40, "replications": 2, "space": space}))["tuned"]
    assert played.record.tuning["refused"]
    assert all(run.params["population"] >= 2 * run.params["memeplexes"] for run, _ in played.runs)


def test_repeated_tunings_differ_in_their_seeds_and_meet_on_the_tests(play):
    first, second = play(study_with({"trials": 3, "replications": 2, "repeats": 2})).values()
    assert (first.record.label, second.record.label) == ("tuned-1", "tuned-2")
    assert not {run.seed for run in first.phase("tune")} & {run.seed for run in second.phase("tune")}
    assert [run.seed for run in first.phase("test")] == [run.seed for run in second.phase("test")]


def test_hsaga_on_an_l27_makes_the_runs_of_jabris_table_3(play, root):
    played = play(study_with({"method": "taguchi", "array": "L27", "replications": 1}, "hsaga"))["tuned"]
    printed = pd.read_csv(root / "studies" / "taguchi" / "jabri2017.tsv", sep="\t", decimal=",")
    rows = [list(row["params"].values()) for row in played.record.tuning["rounds"][0]["rows"]]
    assert rows == printed.iloc[:, :7].to_numpy().tolist()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_tuning_shrinks_msflas_gap_on_turning(play, seed):
    tuned = [
        {"method": "taguchi", "replications": 5},
        {"method": "optuna", "trials": 100, "replications": 10},
        {"method": "racing"},
    ]
    solvers = ["msfla", *({"solver": "msfla", "tune": tune} for tune in tuned)]
    played = play({"problems": ["turning"], "solvers": solvers, "budget": 10_000, "seed": seed})
    paper, taguchi, optuna, racing = (own.median_cost() / TURNING_OPTIMUM - 1 for own in played.values())
    assert taguchi < paper
    assert optuna < paper
    assert racing <= paper / 10
    assert len(played["msfla-optuna"].phase("tune")) == 1000


@pytest.mark.parametrize("method", ["taguchi", "optuna", "racing"])
def test_the_defaults_are_a_candidate_outside_the_space_and_are_tested_on_the_test_seeds(play, method):
    tune = {"method": method, "runs": 100, "replications": 4, "space": {"f": [0.001, 0.002], "cr": [0, 0.01]}}
    played = play(study_with(tune, "de", problems=["g09"], budget=2000))["tuned"]
    assert played.record.params == played.record.tuning["defaults"] == {"population": 40, "f": 0.6, "cr": 0.9}
    assert [run.seed for run in played.phase("defaults")] == [run.seed for run in played.phase("test")]


@pytest.mark.parametrize("method", ["optuna", "racing"])
def test_rules_in_a_study_file_shape_what_is_run(play, method):
    space = {
        "memeplexes": {"min": 2, "max": "population / 4"},
        "population": {"values": [20, 40, 80], "ordered": True},
        "draw": ["leap", "variable"],
        "max_step": {"min": 0.1, "max": 0.5, "when": "draw == leap or population >= 80 and c1 == 1"},
        "w": {"min": 0.9, "max": 0.9999, "toward": 1},
    }
    starts = [{"population": 20, "memeplexes": 3}, {"population": 80, "w": 0.99}]
    tune = {"method": method, "runs": 80, "replications": 2, "space": space, "start": starts}
    tune["forbidden"] = ["population == 40 and draw == leap", {"population": 20, "draw": "leap"}]
    played = play(study_with(tune))["tuned"]
    _, *tried = {run.trial: run.params for run in played.phase("tune")}.values()
    assert [params.items() >= start.items() for params, start in zip(tried, starts, strict=False)] == [
        True
    ] * 2
    for params in [params for params in tried[2:] if params != tried[1] and params["population"] != 100]:
        assert params["memeplexes"] <= params["population"] / 4
        assert (params["max_step"] <= 0.5) == (params["population"] == 80)
        assert params["draw"] == "variable" or params["population"] == 80


@pytest.mark.parametrize("tune", [{"runs": 1}, {"method": "optuna", "runs": 19}])
def test_runs_that_pay_for_no_comparison_say_so(play, tune):
    with pytest.warns(UserWarning, match="paid for no comparison"):
        assert play(study_with(tune, "de"))["tuned"].record.tuning["compared"] == 1


@pytest.mark.parametrize(("runs", "parallel"), [(10, 2), (1000, 50), (50_000, 2000)])
def test_the_width_follows_from_the_runs_unless_it_is_given(runs, parallel):
    assert load_study(study_with({"runs": runs})).contenders[0].tune.parallel == parallel
    assert load_study(study_with({"runs": runs, "parallel": 7})).contenders[0].tune.parallel == 7


@pytest.mark.parametrize("name", built_in_solvers())
def test_a_default_space_holds_the_published_settings(name):
    spaces = [(p.default, p.default_dimension) for p in load_solver(name).parameters]
    assert [default for default, dimension in spaces if dimension and default not in dimension] == []


def test_ablation_leads_from_the_defaults_to_the_winner_on_seeds_of_its_own(play):
    played = play(study_with({"runs": 100, "ablation": True}, "de", problems=["g09"]))["tuned"]
    account = played.record.tuning
    first, *later = account["ablation"]["steps"]
    assert (first["params"], later[-1]["params"]) == (account["defaults"], played.record.tuned)
    assert {len(step["changes"]) for step in later} == {1}
    own = [result.cost for run, result in played.runs if run.phase == "ablation" and run.trial == 0]
    assert first["mean_cost"] in (None, pytest.approx(sum(own) / 30))
    assert not {run.seed for run in played.phase("ablation")} & {run.seed for run in played.phase("tune")}
