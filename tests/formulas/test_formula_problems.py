import math

import numpy as np
import pytest

import memeplex
from memeplex import InputError

MIXED = """
variables:
  n: {min: 1, max: 9, type: integer}
  t: {min: 0.5, max: 2, step: 0.25}
  d: {values: [12, 8, 10]}
  r: {min: 0, max: n}
maximize: r - (n - 3.4)^2 - (t - 1.3)^2 - (d - 9.1)^2
"""


def test_integer_stepped_listed_and_dependent_variables_reach_their_maximum(model):
    solution = memeplex.solve(model(MIXED), solver="de", budget=5000)
    assert solution.x == pytest.approx({"n": 4, "t": 1.25, "d": 10, "r": 4})
    assert type(solution.x["n"]) is int
    assert solution.cost == pytest.approx(4 - 0.36 - 0.0025 - 0.81)


def test_the_default_solver_meets_an_equality(model):
    text = "variables: {x: {min: -3, max: 3}, y: {min: -3, max: 3}}\nminimize: x^2 + y^2\n"
    solution = memeplex.solve(model(text + "constraints: {line: x + y == 2}"))
    assert solution.feasible
    assert solution.cost == pytest.approx(2, rel=1e-3)


def test_a_domain_error_makes_a_point_infeasible_and_is_counted(model):
    text = "variables: {x: {min: -1, max: 1}}\nminimize: sqrt(x) + 1"
    solution = memeplex.solve(model(text), solver="random", budget=4000)
    assert solution.feasible
    assert solution.x["x"] >= 0
    assert abs(solution.invalid - 2000) < 5 * math.sqrt(1000)  # binomial, with p = 1/2


def test_a_model_with_no_feasible_point_names_what_its_nearest_point_breaks(model, cli):
    text = "variables: {x: {min: 0, max: 1}}\nminimize: x\nconstraints: {reach: x >= 2, easy: x <= 5}"
    output = cli("solve", model(text)).stdout
    assert "no feasible point" in output
    assert "Broken: reach by 50%\n" in output


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("maximize", "maximise", "line 7, maximise: unknown key.*Did you mean 'maximize'"),
        ("r - (n", "rr - (n", "line 7, maximize: unknown name 'rr'. Did you mean 'r'"),
        ("min: 0.5, max: 2", "min: 3, max: 2", "line 4, variables.t: no value lies from min 3 to max 2"),
        ("max: 9", "max: r", "line 3, variables.n: unknown constant or earlier variable 'r'"),
        ("maximize", "quantities: {p: q, q: p}\nmaximize", "in a circle"),
        ("maximize", "constraints: {c: r < 1}\nmaximize", "constraints.c.*<=, >= and =="),
    ],
)
def test_a_mistake_is_reported_with_its_place(model, old, new, complaint):
    with pytest.raises(InputError, match=complaint):
        memeplex.solve(model(MIXED.replace(old, new)))


@pytest.mark.parametrize(
    ("written", "violations"),
    [
        ("0 <= x - 5", [15, 5, 0]),
        ("5 <= x", [3, 1, 0]),
        ("least <= x", [3, 1, 0]),
        ("twice <= 2 * x", [3, 1, 0]),
        ("-5 >= -x", [3, 1, 0]),
        ("10 == x", [2, 1, 0]),
        ("5 <= x <= x + 1 <= 20", [3, 1, 0]),
    ],
)
def test_the_fixed_side_of_a_constraint_is_its_limit(read, written, violations):
    problem = read(
        "constants: {least: 5}\nvariables: {x: {min: -10, max: 10}}\nquantities: {twice: 2 * least}\n"
        f"minimize: x\nconstraints: {{floor: {written}}}"
    )
    found = [problem.assess(np.array([share])).violation for share in (0.0, 0.5, 1.0)]
    assert found == pytest.approx(violations)
