import json
import math
import pickle
import random

import numpy as np
import pytest

import memeplex
from memeplex import InputError, Parameter
from memeplex._solvers.harness.registry import load_solver

hill = memeplex.problem(variables=[(0, 10)], constraints=["low"], maximize=True)(lambda x: (x[0], [x[0] - 5]))


def test_scores_are_to_be_minimised_and_compare_feasible_first():
    scores = []

    @memeplex.solver()
    def probe(evaluate, rng):
        scores.extend(evaluate([share]) for share in (0.25, 0.5, 7))
        scores.append(np.array(evaluate.many([[0.125], [0.75]])).tolist())

    solution = memeplex.solve(hill, solver=probe)
    assert scores == [(0, -2.5), (0, -5), (5, -10), [[0, 2.5], [-1.25, -7.5]]]
    assert scores[1] < scores[0] < scores[2]
    assert (solution.cost, solution.evaluations) == (5, 5)


def test_the_referee_stops_a_solver_that_swallows_errors_and_overruns_in_a_batch():
    @memeplex.solver()
    def greedy(evaluate, rng):
        while True:
            try:
                evaluate.many(rng.random((30, 1)))
            except Exception:
                continue

    assert memeplex.solve(hill, solver=greedy, budget=100).evaluations == 100
    assert memeplex.solve(hill, solver=greedy, seconds=0.05).feasible


def test_what_a_solver_returns_is_never_its_score():
    @memeplex.solver()
    def boastful(evaluate, rng):
        evaluate([0.1])
        return 1e9

    assert memeplex.solve(hill, solver=boastful).cost == 1


def test_global_generators_are_seeded_for_the_search_and_put_back():
    @memeplex.solver()
    def legacy(evaluate, rng):
        evaluate([(random.random() + np.random.rand()) / 4])

    state = random.getstate()
    costs = [memeplex.solve(hill, solver=legacy, seed=seed).cost for seed in (1, 1, 2)]
    assert costs[0] == costs[1] != costs[2]
    assert random.getstate() == state


@pytest.mark.parametrize(
    ("search", "complaint"),
    [
        (lambda evaluate, rng: None, "without evaluating any point"),
        (lambda evaluate, rng: evaluate([0.1, 0.2]), r"needs 1 coordinates, not the shape \(2,\)"),
        (lambda evaluate, rng: {}["pheromone"], "(?s)test_python_solvers.py.*KeyError: 'pheromone'"),
    ],
)
def test_a_faulty_solver_is_explained(search, complaint):
    with pytest.raises(InputError, match=complaint):
        memeplex.solve(hill, solver=memeplex.solver()(search))


@pytest.mark.parametrize(
    ("parameter", "complaint"),
    [
        (Parameter("rate", 2.0, maximum=1), "rate must be a number of at most 1"),
        (Parameter("rate", 1, search=(0.5, 2)), "rate must be a whole number"),
        (Parameter("rate", 1.0, search=(0, 2), log=True), "positive on a log scale"),
        (Parameter("rate", math.nan), "rate must be a number"),
        (Parameter("other", 1.0), r"must take \(evaluate, rng, other\)"),
    ],
)
def test_a_wrong_declaration_is_refused(parameter, complaint):
    with pytest.raises(InputError, match=complaint):
        memeplex.solver(parameters=[parameter])(lambda evaluate, rng, rate: None)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hill_climb", "CrossEntropy"])
def test_the_example_solvers_pass_the_suite_from_the_command_line(name, cli, root):
    checks = json.loads(cli("check", f"{root}/studies/own/climbers.py:{name}", "--json").stdout)
    assert [check["passed"] for check in checks] == [True] * 10


def test_an_installed_package_offers_a_solver_by_entry_point(tmp_path, monkeypatch):
    (tmp_path / "centre_package.py").write_text(
        "import memeplex\nsearch = memeplex.solver()(lambda evaluate, rng: evaluate([0.3]))"
    )
    (tmp_path / "centre-1.0.dist-info").mkdir()
    (tmp_path / "centre-1.0.dist-info/METADATA").write_text("Name: centre\nVersion: 1.0\n")
    (tmp_path / "centre-1.0.dist-info/entry_points.txt").write_text(
        "[memeplex.solvers]\ncentre = centre_package:search\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert memeplex.solve(hill, solver="centre").cost == 3
    assert pickle.loads(pickle.dumps(load_solver("centre"))).name == "centre"


def test_a_file_of_settings_gives_a_solver_its_defaults(tmp_path):
    (tmp_path / "tuned.yaml").write_text("solver: de\nparams: {population: 12, f: 0.7}")
    from_file = memeplex.solve("turning", solver=tmp_path / "tuned.yaml", params={"f": 0.5}, budget=500)
    by_hand = memeplex.solve("turning", solver="de", params={"population": 12, "f": 0.5}, budget=500)
    assert (from_file.params, from_file.x) == (by_hand.params, by_hand.x)


def test_a_file_of_settings_cannot_name_itself(tmp_path):
    (tmp_path / "loop.yaml").write_text("solver: loop.yaml")
    with pytest.raises(InputError, match="Name the solver itself"):
        load_solver("loop.yaml", tmp_path)


bowl = memeplex.problem(variables=[(100, 300), (-5, 5)], maximize=True)(
    lambda x: -((x[0] - 120) ** 2) - (x[1] + 1) ** 2
)


def published(f, lower, upper, budget, rng, shrink=0.99):
    best = rng.uniform(lower, upper)
    least = f(best)
    for step in range(budget - 1):
        trial = np.clip(best + rng.normal(0, (upper - lower) * shrink**step), lower, upper)
        if (cost := f(trial)) < least:
            best, least = trial, cost
    return best, least


def test_a_plain_function_searches_in_the_problems_own_coordinates_as_it_does_alone():
    solution = memeplex.solve(bowl, solver=published, params={"shrink": 0.98}, budget=500, seed=3)
    box = np.array([100.0, -5]), np.array([300.0, 5])
    best, least = published(lambda x: -bowl(x), *box, 500, np.random.default_rng(3), 0.98)
    assert list(solution.x.values()) == pytest.approx(best, rel=1e-12)
    assert (solution.solver, solution.evaluations, solution.cost) == ("published", 500, pytest.approx(-least))
    assert all(check.passed for check in memeplex.check(published, bias=False))


@pytest.mark.parametrize(
    "search",
    [
        lambda fun, a, b, n, g: fun((a + b) / 2),
        lambda fun, a, b, n, g, /: fun((a + b) / 2),
        lambda objective, bounds, max_evals=10: objective(bounds.mean(axis=1)),
        lambda f, dim, LB, UB, seed: f([(LB + UB) / 2] * dim),
        lambda f, *, upper, lower: f((lower + upper) / 2),
        lambda f, dim=30, lb=-100, ub=100: f((lb + ub) / 2),
        lambda f, pop_size=30, minx=-10.0, maxx=10.0: f([(minx + maxx) / 2] * pop_size),
        lambda f, Lower, Upper, D, nFES: f(Lower + (Upper - Lower) / D),
        lambda f, bounds, low=0.25, high=0.75: f(bounds @ [high - low, 0.5]),
    ],
)
def test_a_plain_functions_arguments_are_known_by_name_or_by_order(search):
    assert memeplex.solve(bowl, solver=search).x == {"x1": 200, "x2": 0}


def test_the_defaults_of_published_code_give_way_to_the_problems_sizes_and_settings_stay():
    seen = []

    def probe(f, lb, ub, D=30, MaxFES=300_000, start=0.9, low=0.4):
        seen.extend((D, MaxFES, start, low))
        f([lb] * MaxFES)

    memeplex.solve(bowl, solver=probe, params={"start": 0.8, "low": 0.3}, budget=50)
    assert seen == [2, 50, 0.8, 0.3]


def test_a_local_search_gets_a_point_and_a_solver_blind_to_the_bounds_is_refused():
    assert memeplex.solve(hill, solver=lambda f, x0: f(2 * x0), start=[2], budget=2).cost == pytest.approx(4)
    with pytest.raises(InputError, match="takes 'dim' but no bounds"):
        memeplex.solver()(lambda f, dim: None)


def test_a_plain_function_gets_the_start_the_budget_left_and_a_penalty():
    seen = []

    def probe(f, x0, lower, upper, budget):
        seen.extend((x0.tolist(), budget, f([2.5]), f([7.5]), f([[2.5], [7.5]]).tolist()))

    memeplex.solve(hill, solver=probe, params={"penalty": 100}, start=[1.25], budget=50)
    assert seen == [[1.25], 49, -2.5, 242.5, [-2.5, 242.5]]


@pytest.mark.parametrize(
    ("search", "name"),
    [
        (lambda f, lower, upper, swarm: None, "swarm"),
        (lambda f, lb, ub, pop_size, rng: None, "pop_size"),
        (lambda f, a, b, Max_iter, g: None, "Max_iter"),
        (lambda f, lb, ub, NP, rng: None, "NP"),
        (lambda f, lb, ub, budget, n_gen: None, "n_gen"),
    ],
)
def test_an_argument_that_nothing_fills_is_named_even_where_the_budget_usually_stands(search, name):
    with pytest.raises(InputError, match=f"nothing to give the solver's argument '{name}'"):
        memeplex.solver()(search)


def test_a_solver_that_leaves_most_of_its_budget_unspent_gets_a_warning():
    def brief(f, lower, upper, rng, iterations=10):
        for _ in range(iterations):
            f(rng.uniform(lower, upper, (5, 2)))

    with pytest.warns(UserWarning, match="brief returned with over half of its evaluations unspent"):
        assert memeplex.solve(bowl, solver=brief, budget=1000).evaluations == 50
    assert memeplex.solve(bowl, solver=brief, budget=54).cautions == ()
    assert memeplex.solve(bowl, solver=brief, budget=1000, target=-1e6).cautions == ()


def climber(low, high):
    def climb(evaluate, rng):
        x = rng.uniform(low, high, evaluate.dimension)
        score = evaluate(x)
        while True:
            y = x + rng.normal(0, (high - low) / 10, len(x))
            if (trial := evaluate(y)) <= score:
                x, score = y, trial

    return climb


@pytest.mark.parametrize("bounds", [(-100, 100), (-1, 1), (0, 10)])
def test_a_solver_written_for_other_bounds_fails_the_check(bounds):
    (failed,) = [check for check in memeplex.check(climber(*bounds), bias=False) if not check.passed]
    assert failed.name == "stays within the bounds"
    assert "unit cube" in failed.detail


def test_a_run_warns_of_other_bounds_but_not_of_overshooting_an_edge():
    with pytest.warns(UserWarning, match="climb searches outside the bounds"):
        memeplex.solve(bowl, solver=climber(-100, 100), budget=200)
    corner = memeplex.problem(variables=[(0, 1)] * 2)(sum)
    assert memeplex.solve(corner, solver=climber(0, 1), budget=200).cautions == ()
    assert all(check.passed for check in memeplex.check(climber(0, 1), bias=False))
