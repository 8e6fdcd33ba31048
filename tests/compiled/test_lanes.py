import math

import numpy as np
import pytest

from memeplex._compiled import lanes as v
from memeplex._compiled.compiling import routine
from memeplex._compiled.maths import LANES

NAMES = ("exp", "log", "sin", "cos")
TINY, HUGE = np.finfo(float).tiny, np.finfo(float).max
ODD = [
    0.0,
    5e-324,
    1e-310,
    TINY,
    1e-200,
    1e-9,
    1.0,
    709.78,
    709.79,
    745.1,
    745.2,
    1e12,
    2e12,
    1e22,
    HUGE,
    math.inf,
]


@routine
def in_lanes(x, results):
    for first in range(0, len(x), LANES):
        given, left = v.load(x.ctypes.data + 8 * first, len(x) - first), len(x) - first
        v.store(results[0].ctypes.data + 8 * first, left, v.exp(given))
        v.store(results[1].ctypes.data + 8 * first, left, v.log(given))
        v.store(results[2].ctypes.data + 8 * first, left, v.sin(given))
        v.store(results[3].ctypes.data + 8 * first, left, v.cos(given))


@routine
def alone(x, results):
    for place in range(len(x)):
        results[0, place], results[1, place] = v.exp(x[place]), v.log(x[place])
        results[2, place], results[3, place] = v.sin(x[place]), v.cos(x[place])


def computed(way, x):
    results = np.empty((4, len(x)))
    way(x, results)
    return dict(zip(NAMES, results, strict=True))


@pytest.fixture(scope="module")
def arguments():
    rng = np.random.default_rng(1)
    quarters = np.concatenate([np.arange(1.0, 5000), rng.integers(1, 6e11, 20_000)]) * (np.pi / 2)
    sizes = [
        *(rng.random(50_000) * top for top in (1, 4, 750, 1e6, 1e12)),
        10.0 ** rng.uniform(-323, 308, 50_000),
        1 + rng.normal(0, 1, 20_000) * 10.0 ** rng.uniform(-16, -1, 20_000),
        quarters,
        np.nextafter(quarters, 0),
        ODD,
    ]
    both = np.concatenate([*sizes, *(np.negative(each) for each in sizes), [math.nan]])
    return rng.permutation(both)


@pytest.mark.parametrize("name", NAMES)
def test_the_maths_is_within_two_units_in_the_last_place_of_the_c_library(arguments, name):
    with np.errstate(all="ignore"):
        wanted = getattr(np, name)(arguments.astype(np.longdouble))
        nearest, got = wanted.astype(float), computed(in_lanes, arguments)[name]
        ordinary = np.isfinite(nearest)
        errors = abs(got - wanted)[ordinary] / np.spacing(abs(nearest[ordinary]))
    assert np.nanmax(errors) <= 2
    assert np.isfinite(got[ordinary]).all()
    np.testing.assert_array_equal(got[~ordinary], nearest[~ordinary])


def test_a_number_gives_the_same_bits_alone_as_beside_any_others(arguments):
    single, together = computed(alone, arguments), computed(in_lanes, arguments)
    for name in NAMES:
        np.testing.assert_array_equal(single[name], together[name])


def test_exact_values_are_exact():
    at_zero, at_one = computed(in_lanes, np.array([0.0, -0.0])), computed(in_lanes, np.array([1.0]))
    assert [list(at_zero[name]) for name in NAMES] == [[1, 1], [-math.inf] * 2, [0, 0], [1, 1]]
    assert list(np.signbit(at_zero["sin"])) == [False, True]
    assert at_one["log"][0] == 0


@routine
def arithmetic(points, out):
    a, b = v.gather(points.ctypes.data, 2, len(points)), v.gather(points.ctypes.data + 8, 2, len(points))
    columns, total = v.columns_at(out.ctypes.data), v.spread(0)
    for power in range(3):
        total += power * a / 2 - b
    columns[0] = total
    columns[1] = v.where((a < b) & ~(a == 0.25) | (b >= 3), -a, abs(b))
    columns[2] = v.fma(a, 3.0, v.sqrt(v.larger(b, 0.0))) + v.floor(a) + v.smaller(a, b)
    columns[3] = b * b + v.copysign(v.rint(a), b)
    return v.any_of(a > 100), v.any_of(b != b), v.lane(b, 1)


def test_lanes_compute_like_numpy_and_repeat_the_last_point():
    points = np.array([[0.25, 1.0], [-1.5, -2.0], [2.5, 4.0], [101.0, 2.25], [0.5, 1.0]])
    out = v.aligned_zeros(4 * LANES)
    assert arithmetic(points, out) == (True, False, -2.0)
    a, b = points[np.minimum(np.arange(LANES), 4)].T
    wanted = [
        1.5 * a - 3 * b,
        np.where((a < b) & (a != 0.25) | (b >= 3), -a, abs(b)),
        3 * a + np.sqrt(np.maximum(b, 0)) + np.floor(a) + np.minimum(a, b),
        b**2 + np.copysign(np.rint(a), b),
    ]
    np.testing.assert_array_equal(out.reshape(4, -1), wanted)
