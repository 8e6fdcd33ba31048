"""The objective compiled from turning.yaml, against the same model written out in numba."""

from dataclasses import replace
from functools import partial
from math import exp, log, pi

import numba
import numpy as np

from figures import Section, at_most, best_seconds, show
from memeplex._problems.catalogue import load_problem
from memeplex._problems.problem import EVALUATOR_SIGNATURE
from solver_overhead import evaluate_bare

POINTS = 10_000


@numba.njit(inline="always", error_model="numpy")
def _over(share):
    """The violation of a constraint that is `share` over its limit."""
    return share if share > 1e-9 else 0.0


@numba.njit(inline="always", error_model="numpy")
def _one_pass(v, f, d):
    """The tool life of a pass, and the violation of its six constraints."""
    log_v, log_f, log_d = log(v), log(f), log(d)
    life = 6e11 * exp(-5 * log_v - 1.75 * log_f - 0.75 * log_d)
    force = 108 * exp(0.75 * log_f + 0.95 * log_d)
    temperature = 132 * exp(0.4 * log_v + 0.2 * log_f + 0.105 * log_d)
    violation = _over(1 - life / 25) + _over(life / 45 - 1) + _over(force / 200 - 1)
    violation += _over(force * v / (6120 * 0.85 * 5) - 1) + _over(1 - v * v * f / (140 * d))
    return life, violation + _over(temperature / 1000 - 1)


@numba.njit(inline="always", error_model="numpy")
def turning(point):
    """The cost and the violation at a point of the unit cube, with every constant written in."""
    n = 1.0 + min(int(5 * point[0]), 4)
    vr, fr, vs, fs = 50 + 450 * point[1], 0.1 + 0.8 * point[2], 50 + 450 * point[3], 0.1 + 0.8 * point[4]
    least, most = max(1.0, 6 - 3 * n), min(3.0, 6 - n)
    ds = least + point[5] * (most - least)
    dr = (6 - ds) / n
    rough_life, rough = _one_pass(vr, fr, dr)
    finish_life, finish = _one_pass(vs, fs, ds)
    minutes = pi * 50 * 300 / 1000 * (n / (vr * fr) + 1 / (vs * fs))
    cost = 0.5 * (minutes + 0.75 + 0.51 * (n + 1)) + 3.25 * minutes / (rough_life + finish_life)
    ratios = _over(1 - vs / vr) + _over(1 - fr / (2.5 * fs)) + _over(1 - dr / ds)
    return cost, rough + finish + ratios + _over(1000 / (8 * 1.2 * 10) * fs * fs - 1)


def _evaluate(point, data, out):
    out[0], out[1] = turning(point)


def measure(quick: bool) -> Section:
    compiled = load_problem("turning").evaluator()
    function = numba.cfunc(EVALUATOR_SIGNATURE, error_model="numpy")(_evaluate)
    written = replace(compiled, address=function.address, out=np.zeros(2), owner=function)
    evaluators = {"compiled from formulas": compiled, "written out in numba": written}
    points = np.random.default_rng(1).random((POINTS, 6))
    for point in points[:100, None]:
        for evaluator in evaluators.values():
            evaluate_bare(evaluator, point)
        np.testing.assert_allclose(compiled.out[:2], written.out, rtol=1e-11)
    jobs = {name: partial(evaluate_bare, evaluator, points) for name, evaluator in evaluators.items()}
    ours, theirs = best_seconds(jobs, 50 if quick else 1000).values()
    at_most("the time from formulas over that written out", ours / theirs, 1.1)
    return Section(
        "Formulas against written-out code",
        f"Both forms of `turning` are checked to agree, then called through their addresses on {POINTS:,} "
        "random points. The written-out form has its constants folded in, takes each logarithm once and "
        "gives only the cost and the total violation. The compiled form reads its constants from memory, "
        "so that `--set` needs no compiling, and also gives every constraint and variable. "
        "Its `exp` and `log` are those of a batch, which for a single point are slower than the C library's.",
        ("ns from formulas", "ns written out", "ratio"),
        [(f"{1e9 * ours / POINTS:.0f}", f"{1e9 * theirs / POINTS:.0f}", f"{ours / theirs:.2f}")],
    )


if __name__ == "__main__":
    show(measure)
