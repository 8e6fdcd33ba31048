"""Studies with chosen results, written straight into a journal."""

import math

import numpy as np

from memeplex._analysis.comparison import compare
from memeplex._analysis.evidence import open_evidence
from memeplex._analysis.standing import standing
from memeplex_tracking.journal import Journal
from memeplex_tracking.records import (
    BestPoint,
    ProblemRecord,
    Result,
    Run,
    SolverRecord,
    StudyRecord,
    SuitePlace,
    broken_constraints,
)

BUDGET = 100
CONSTRAINTS = ("force", "power")
SOLVERS = ["de", "mine", "(μ+λ)_es & 50%"]
CITED = "A. Müller (2001). On $x$ & 100%_y."


def found(cost, curve=None):
    rows = np.array(curve or [(10, cost)], dtype=float)
    return Result(float(cost), True, 0.0, {}, {"v": 1.5}, BUDGET, 0, rows, 0.5, 0.0, "here")


def infeasible(cost=0.0, **violations):
    violations = violations or {"force": 0.5}
    total = sum(share for share in violations.values() if share > 1e-9)
    return Result(cost, False, total, violations, {"v": 9.0}, BUDGET, 0, np.empty((0, 2)), 0.5, 0.0, "here")


def failed(cause):
    return Result(math.nan, False, math.inf, {}, {}, 0, 0, np.empty((0, 2)), 0.0, 0.0, "here", cause)


def claimed(cost):
    return Result(cost, True, 0.0, {}, {}, 0, 0, np.empty((0, 2)), 0.5, 0.0, "here", self_reported=True)


def raced(label="de", trials=4, params=None, switches="", **account):
    """A solver that racing took from size 5 to size 9. Trial 0 is the defaults, and the last one wins."""
    params = params or {"size": 9}
    history = [
        {"trial": n, "params": {"size": n}, "score": 1 - n / trials * (0.5 + n * 7 % 10 / 20), "runs": 3}
        | {"dropped": 0 < n < trials - 2}
        for n in range(trials)
    ]
    finalists = [{"trial": e["trial"], "runs": 9, "score": e["score"]} for e in history[:-3:-1]]
    about = {"method": "racing", "problems": ["p"], "runs": 40, "refused": [], "sampler": "model"}
    about |= {"defaults": {"size": 5}, "compared": trials, "defaults_trial": 0, "winner": trials - 1}
    about |= {"history": history, "final_race": finalists, "importance": {"size": 1.0}, "space": {}}
    about |= {"score": "rank", "parallel": 4, "pairs": 9, "time": None}
    return SolverRecord(label, label, "1", params, params, about | account, switches=switches)


def varied(costs):
    """Runs that took different ways, even where they end at one cost."""
    return [found(cost, [(10 + number, cost)]) for number, cost in enumerate(costs)]


def member(function, dimension=10, instance=None, optimum=100.0, **more):
    """The label and the record's fields of a problem in a suite."""
    suite, title = ("cec2022", "CEC 2022") if instance is None else ("bbob", "BBOB")
    place = SuitePlace(suite, title, function, instance, f"The definitions of {title}.")
    label = f"{suite}-f{function}-d{dimension}" + (f"-i{instance}" if instance else "")
    return label, {"place": place, "dimension": dimension, "optimum": optimum, "error_floor": 1e-8} | more


def write_study(
    folder,
    results,
    *,
    solvers=None,
    budget=BUDGET,
    seed=1,
    text="",
    tuning=None,
    defaults=None,
    each=None,
    study=None,
    **problem,
):
    """`results` is by problem and solver; a number stands for a feasible run. So are the other phases.

    `each` has fields of single problems' records by label, and `study` those of the study's.
    """
    common = {"fingerprint": None, "maximize": False, "optimum": None, "proven": True, "unit": "mm"}
    common |= {"dimension": 1} | problem
    labels = dict.fromkeys(solver for own in results.values() for solver in own)
    records = {label: SolverRecord(label, label, "1", {"size": 5}) for label in labels}
    records |= {solver.label: solver for solver in solvers or ()}
    problems = []
    folder.mkdir(parents=True, exist_ok=True)
    with Journal(folder, create=True) as journal:
        journal.begin_pass()
        for label in {**(tuning or {}), **results}:
            about = common | (each or {}).get(label, {})
            fields = about | {"fingerprint": about["fingerprint"] or label}
            tested = []
            phases = ("tune", 0, tuning or {}), ("test", None, results), ("defaults", None, defaults or {})
            for phase, trial, given in phases:
                for solver, own in given.get(label, {}).items():
                    for number, item in enumerate(own):
                        result, record = item if isinstance(item, Result) else found(item), records[solver]
                        key = repr(
                            (fields["fingerprint"], solver, record.params, budget, phase, seed, number)
                        )
                        journal.add_result(key, result)
                        place = (key, phase, label, solver, trial, number, 1000 * seed + number, budget)
                        how = (
                            record.algorithm,
                            record.params,
                            about["optimum"],
                            about["maximize"],
                            CONSTRAINTS,
                        )
                        journal.add_run(Run(*place, *how))
                        tested += [(solver, result)] if phase == "test" and result.x else []
            best = _best(tested, about)
            problems.append(ProblemRecord(label, label, "", constraints=CONSTRAINTS, best=best, **fields))
        journal.list_pass()
        runs = max((len(own) for given in results.values() for own in given.values()), default=1)
        whole = (
            folder.name,
            budget,
            runs,
            seed,
            text,
            {"python": "3", "scipy": "1"},
            tuple(problems),
            tuple(records.values()),
        )
        journal.finish_pass(StudyRecord(*whole, **study or {}), [])
    return folder


def compared(*folders, **options):
    with open_evidence(folders) as evidence:
        return compare(evidence, **options)


def _best(tested, about):
    if not tested:
        return None
    solver, result = min(tested, key=lambda pair: standing(pair[1], about["maximize"]))
    readings = (("v", result.x["v"], about["unit"]),)
    return BestPoint(solver, result.cost, result.feasible, readings, ("power",), broken_constraints(result))
