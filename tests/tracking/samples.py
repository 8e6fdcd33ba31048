"""Journals with made-up results, for tests that need no solver."""

import math

import numpy as np

from memeplex_tracking.destination import Destination
from memeplex_tracking.journal import Journal
from memeplex_tracking.mirror import Mirror
from memeplex_tracking.records import Result, Run, StudyRecord, Summary


def a_run(number, solver="de"):
    params = {"population": 20, "rate": 0.5, "strategy": 'it\'s "best"; 100%'}
    return Run(
        f"{solver}{number}",
        "test",
        "bar",
        solver,
        None,
        number,
        number,
        100,
        "de",
        params,
        1.0,
        False,
        ("power",),
    )


def a_result(number, error=""):
    if error:
        return Result(math.nan, False, math.inf, {}, {}, 0, 0, np.empty((0, 2)), 0.0, 1.7e9, "here", error)
    cost, feasible = 2.0 + number, number % 3 != 2
    curve = np.array([[1, cost + 5], [10, cost + 1], [60, cost]]) if feasible else np.empty((0, 2))
    violations = {} if feasible else {"power": 0.25}
    return Result(
        cost,
        feasible,
        sum(violations.values(), 0.0),
        violations,
        {"v": 1.5},
        100,
        0,
        curve,
        0.5,
        1.7e9 + number,
        "here",
    )


def record(folder, numbers, failing=(), name=None):
    """One finished pass of a study with these replications."""
    folder.mkdir(parents=True, exist_ok=True)
    with Journal(folder, create=True) as journal:
        journal.begin_pass(name or folder.name)
        for number in numbers:
            journal.add_result(a_run(number).key, a_result(number, "it broke" if number in failing else ""))
            journal.add_run(a_run(number))
        journal.list_pass()
        summary = Summary(
            "bar", "de", "de", {}, {"runs": len(numbers)}, {"best_cost": ((1, 7.0), (100, 2.0))}
        )
        journal.finish_pass(StudyRecord(folder.name, 100, len(numbers), 1, "", {}, (), ()), [summary])
    return folder


def mirror(folder, cache, uri=None):
    """Gives the number of runs added."""
    with Journal(folder) as journal, Mirror(journal, Destination.of(folder.parent, uri), cache) as target:
        return sum(target.finish())
