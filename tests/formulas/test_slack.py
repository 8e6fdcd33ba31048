"""A tolerance that swallows a constraint is pointed out."""

import warnings

import pytest

PARTS = (
    "variables: {a: {min: 0, max: 1e-11}, b: {values: [1e-12, 4e-12]}, y: {min: 0, max: 1}}\nminimize: y\n"
)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("constraints: {room: a + b - 5e-12 <= 0}", "room has terms of about 1e-11.*by 1e-09"),
        ("quantities: {g: a - b}\nconstraints: {room: g >= 0}", "room has terms"),
        ("constraints: {room: 1e6 * (a - b) == 0}\nequality_tolerance: 1e-4", "overstepped by 0.0001"),
        ("constraints: {room: a * y == 1e-12}\nequality_tolerance: 1e-6", "even 0 counts as its 1e-12"),
    ],
)
def test_a_swallowed_constraint_brings_a_warning(read, rest, message):
    with pytest.warns(UserWarning, match=message):
        read(PARTS + rest)


@pytest.mark.parametrize(
    "rest",
    [
        "constraints: {room: a + b <= 5e-12}",
        "constraints: {room: y - 1e-12 >= 0}",
        "constraints: {room: a - b <= 0}\ntolerance: 1e-20",
        "constraints: {room: y == 0.5}\nequality_tolerance: 1e-4",
    ],
)
def test_others_bring_none(read, rest):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(PARTS + rest)
    assert not caught
