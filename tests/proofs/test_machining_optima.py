"""The optima of the built-in models, against values that other methods gave."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import minimize

from memeplex._problems.catalogue import load_problem

TURNING = {
    ("sum", 0.5): (1.9591361, 2.4381457, 2.9337399),
    ("weighted", 0.5): (2.0620591, 2.5829683, 3.0855067),
    ("weighted", 0.8): (2.0350797, 2.5579889, 3.0942662),
    ("fixed", 0.5): (2.0827093,),
    ("per-pass", 0.5): (2.0825608, 2.5873105, 3.1105503),
}
OPTIMA = [
    *(
        pytest.param(
            "turning",
            {"tool_life": form, "theta": theta, "total_depth": depth},
            optimum,
            {},
            marks=[] if depth == 6 else pytest.mark.slow,
        )
        for (form, theta), optima in TURNING.items()
        for depth, optimum in zip((6, 8, 10), optima, strict=False)
    ),
    ("turning", {}, 1.9591361, {"n": 1, "vr": 123.3431, "fr": 0.56553, "vs": 169.9785, "fs": 0.22621}),
    ("turning-utility", {}, 0.4189435, {"v": 90, "f": 2, "a": 5}),
    ("turning-utility", {"objective": "cost"}, 0.3128622, {"v": 70.943, "f": 2, "a": 5}),
    ("turning-utility", {"objective": "utility"}, 0.8195312, {"v": 90, "f": 2, "a": 4.4469}),
    ("single-pass-cost", {}, 12.097479, {"v": 174.388, "f": 0.23212}),
    ("equal-pass-cost", {}, 96.00506, {"n": 1, "v": 334.08, "f": 0.41054, "d": 1.2988}),
    ("equal-pass-cost", {"total_depth": 2}, 107.98566, {"n": 1, "v": 216.0, "f": 0.38862, "d": 2}),
    ("single-pass-time", {}, 0.531951, {"v": 194.891, "f": 0.1}),
]


@pytest.mark.parametrize(("name", "constants", "optimum", "point"), OPTIMA, ids=str)
def test_each_machining_optimum_is_proven(proof_of, name, constants, optimum, point):
    proof = proof_of(name, **constants)
    assert proof.proven
    assert proof.bound == pytest.approx(optimum, rel=1.5e-6)
    assert proof.best_cost == pytest.approx(optimum, rel=3e-7)
    assert {name: proof.x[name] for name in point} == pytest.approx(point, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "optimum"), [(2, 2.19877), (3, 2.64879), (4, 3.11853), (5, 3.58025)])
def test_the_optimum_is_proven_for_a_set_number_of_passes(proof_of, n, optimum):
    proof = proof_of("turning", min_passes=n, max_passes=n)
    assert (proof.proven, proof.x["n"]) == (True, n)
    assert proof.bound == pytest.approx(optimum, abs=6e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *("welded-beam", "pressure-vessel", "tension-spring", "speed-reducer", "three-bar-truss"),
        *(f"g{number:02}" for number in (1, *range(4, 14))),
    ],
)
def test_the_published_best_of_a_benchmark_is_its_optimum(proof_of, name):
    proof = proof_of(name)
    assert proof.proven
    assert proof.best_cost == pytest.approx(load_problem(name).best_known, rel=3e-7)


def _turning_by_slsqp(total_depth, max_force, max_power, kt):
    """The model written out again, in logarithms, and solved from several starts for each n."""

    def parts(z, n):
        vr, fr, vs, fs, ds = np.exp(z)
        v, f, d = np.array([vr, vs]), np.array([fr, fs]), np.array([(total_depth - ds) / n, ds])
        time = (np.array([n, 1]) * math.pi * 15 / (v * f)).sum()
        life, force = 6e11 / (v**5 * f**1.75 * d**0.75), 108 * f**0.75 * d**0.95
        cost = 0.5 * time + 0.5 * (0.75 + 0.51 * (n + 1)) + (0.75 + kt) * time / life.sum()
        ratios = [
            *(life / 25, 45 / life, max_force / force, max_power * 5202 / (force * v), v**2 * f / d / 140),
            1000 / (132 * v**0.4 * f**0.2 * d**0.105),
            [0.096 / fs**2, vs / vr, fr / fs / 2.5, d[0] / ds + 1e-12],
        ]
        return cost, np.log(np.concatenate(ratios))

    best = math.inf
    for n, start in itertools.product(range(1, 12), np.random.default_rng(1).random((3, 5))):
        thinnest, thickest = max(1, total_depth - 3 * n), min(3, total_depth - n)
        if thinnest <= thickest:
            low, high = np.log([50, 0.1, 50, 0.1, thinnest]), np.log([500, 0.9, 500, 0.9, thickest])
            found = minimize(
                lambda z, n=n: parts(z, n)[0],
                low + start * (high - low),
                method="SLSQP",
                bounds=list(zip(low, high, strict=True)),
                constraints={"type": "ineq", "fun": lambda z, n=n: parts(z, n)[1]},
                tol=1e-12,
            )
            if parts(found.x, n)[1].min() > -1e-9:
                best = min(best, found.fun)
    return best


@pytest.mark.slow
@pytest.mark.parametrize("total_depth", [2, 3.7, 5, 6.5, 7.3, 9, 11.3, 12])
@pytest.mark.parametrize(("max_force", "max_power", "kt"), [(200, 5, 2.5), (140, 5, 9), (260, 3.5, 1)])
def test_other_depths_and_constants_agree_with_a_local_method(
    proof_of, total_depth, max_force, max_power, kt
):
    proof = proof_of("turning", total_depth=total_depth, max_force=max_force, max_power=max_power, kt=kt)
    expected = _turning_by_slsqp(total_depth, max_force, max_power, kt)
    assert proof.proven
    assert proof.bound <= expected
    assert proof.best_cost == pytest.approx(expected, rel=1e-7)


def test_the_compiled_evaluator_accepts_the_proven_point(proof_of):
    proof = proof_of("turning", total_depth=8)
    x = proof.x
    assert x["n"] == 2  # of 2 to 7, which leaves 2 to 3 mm for the finish
    speeds, feeds = (np.array([x["vr"], x["vs"]]) - 50) / 450, (np.array([x["fr"], x["fs"]]) - 0.1) / 0.8
    point = np.array([0, speeds[0], feeds[0], speeds[1], feeds[1], x["ds"] - 2])
    assessment = load_problem("turning", {"total_depth": 8}).assess(point)
    assert assessment.feasible
    assert assessment.cost == pytest.approx(proof.best_cost, rel=1e-12)
