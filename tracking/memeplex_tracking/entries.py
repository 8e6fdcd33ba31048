"""Records in the shape of MLflow runs."""

import math
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from memeplex_tracking.answers import broken_text, point_text
from memeplex_tracking.records import Result, Run, Summary, content_hash
from memeplex_tracking.trials import Tuning

ID_TAG = "memeplex.id"
BROKEN_TAG, MATTERED_TAG = "broken", "mattered"
NOTE_TAG = "mlflow.note.content"  # the description at the top of a page, which a user may rewrite
ADDED_TAGS = (NOTE_TAG, BROKEN_TAG)  # runs of the first release lack these

# Each point of a curve is a row with four index entries. Steps this far apart keep a curve's shape.
_CURVE_SPACING = 1.25
_LONGEST_NAME, _LONGEST_VALUE = 250, 6000
_MEDIANS = {"best_cost": "median_cost.", "gap": "median_gap."}
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f3c8d", "#7f7f7f"),
    *("#8c564b", "#a6b727", "#e0115f", "#17becf", "#393b79", "#f4a582"),
)
_MOST_SHARES, _SMALLEST_SHARE = 30, 0.05


@dataclass(frozen=True, slots=True)
class Entry:
    id: str
    name: str
    started: int  # Unix time in milliseconds
    ended: int
    status: str
    params: Mapping[str, str]
    tags: Mapping[str, str]
    metrics: list[tuple[str, float, int]]  # key, value, step; each key's steps ascend

    @property
    def added_metrics(self) -> list[tuple[str, float, int]]:
        """Those that a run of the first release lacks."""
        return [metric for metric in self.metrics if metric[0].startswith(tuple(_MEDIANS.values()))]


def replication_entry(run: Run, result: Result) -> Entry:
    figures = {
        "cost": result.cost,
        "violation": result.violation,
        "feasible": result.feasible,
        "gap": run.gap(result),
        "evaluations": result.evaluations,
        "seconds": result.seconds,
        "reported_time": result.reported_time,
    }
    metrics = [(key, _finite(value), 0) for key, value in figures.items() if value is not None]
    if not (result.error or result.self_reported):  # else no constraint was checked
        over = {name: (_violation_key(name), _finite(share), 0) for name, share in result.violations.items()}
        metrics += (_no_violations(run.constraints) | over).values()
    metrics += [("best_cost", cost, step) for step, cost in _thinned_curve(result)]
    trial = "" if run.trial is None else f" trial {run.trial}"
    identity = run.id
    tags = {
        ID_TAG: identity,
        "memeplex.kind": "replication",
        "phase": run.phase,
        "problem": run.problem,
        "solver": run.solver,
        "feasible": str(result.feasible).lower(),
        "node": result.node,
        NOTE_TAG: point_text(result),
    }
    if not result.feasible and (broken := broken_text(result)):
        tags[BROKEN_TAG] = broken
    if result.error:
        tags["error"] = result.error[-_LONGEST_VALUE:]
    if result.self_reported:
        tags["self_reported"] = "true"
    tags |= _mirror_tag(run.mirrored)
    place = {
        "algorithm": run.algorithm,
        "budget": run.budget,
        "seed": run.seed,
        "replication": run.replication,
    }
    ended = int(result.finished_at * 1000)
    return Entry(
        identity,
        f"{run.solver} on {run.problem}{trial} #{run.replication}"[:_LONGEST_NAME],
        ended - int(result.seconds * 1000),
        ended,
        "FAILED" if result.error else "FINISHED",
        _params(run.params, place | ({} if run.trial is None else {"trial": run.trial})),
        tags,
        metrics,
    )


def summary_entry(
    identity: str, summary: Summary, now: int, broken: str = "none", place: int = 0, mirrored: bool = False
) -> Entry:
    """The solver's `place` in the study gives it one colour on every problem."""
    metrics = [(_key(key), _finite(value), 0) for key, value in summary.metrics.items()]
    for name, curve in summary.curves.items():
        for key in (_key(name), *([median_key(name, summary.problem)] if name in _MEDIANS else ())):
            metrics += [(key, _finite(y), step) for step, y in curve]
    tags = {
        ID_TAG: identity,
        "memeplex.kind": "summary",
        "problem": summary.problem,
        "solver": summary.solver,
        BROKEN_TAG: broken,
        "mlflow.runColor": _COLOURS[place % len(_COLOURS)],
    } | _mirror_tag(mirrored)
    mark = ""
    if summary.metrics.get("self_reported"):
        tags["self_reported"], mark = "true", " (self-reported)"
    name = f"{summary.solver} on {summary.problem}{mark}"[:_LONGEST_NAME]
    params = _params(summary.params, {"algorithm": summary.algorithm})
    return Entry(identity, name, now, now, "FINISHED", params, tags, metrics)


def trial_entries(tuning: Tuning, anchor: str, now: int, mirrored: bool = False) -> Iterator[Entry]:
    """Their ids are their content, after the `anchor`: the id of a run by which a journal knows them."""
    solver = tuning.solver
    for rank, trial in enumerate(tuning.trials, start=1):
        figures = {"rank": rank, **trial.figures}
        for name in filter(trial.params.__contains__, tuning.logarithmic):
            figures[logarithm_key(name)] = math.log10(float(trial.params[name]))
        tags = {"memeplex.kind": "trial", "solver": solver.label, "stage": trial.stage}
        tags |= _mirror_tag(mirrored)
        if trial.is_winner:
            shares = list(tuning.importance.items())[:_MOST_SHARES]
            figures |= {importance_key(name): share for name, share in shares}
            large = [f"{name[:100]} {share:.0%}" for name, share in shares if share >= _SMALLEST_SHARE]
            tags |= {"winner": "true", MATTERED_TAG: ", ".join(large) or "the trials do not tell"}
        metrics = [(key, _finite(value), 0) for key, value in figures.items() if value is not None]
        params = trial_params(trial.params) | {"algorithm": solver.algorithm, "trial": str(trial.number)}
        identity = f"{anchor}-trial-{content_hash(params, tags, metrics)[:16]}"
        name = f"{solver.label[:200]} trial {trial.number}{' (winner)' if trial.is_winner else ''}"
        yield Entry(identity, name, now - rank, now - rank, "FINISHED", params, tags, metrics)


def trial_params(params: Mapping[str, object]) -> dict[str, str]:
    """A chart's axes are told apart by name alone, be they parameters or metrics."""
    taken = ("algorithm", "trial", "score", "sn_ratio", "round", "uuid")
    own = _params(params, dict.fromkeys(taken))
    return {key: value for key, value in own.items() if key not in taken}


def median_key(curve: str, problem: str) -> str:
    """MLflow draws a chart for each key, so this gives each problem axes of its own."""
    return _key(_MEDIANS[curve] + problem)


def importance_key(parameter: str) -> str:
    return _key(f"importance.{parameter.replace(' × ', ' x ')}")


def logarithm_key(parameter: str) -> str:
    """MLflow's parallel coordinates have only linear axes."""
    return _key(f"log10.{parameter}")


def _mirror_tag(mirrored: bool) -> dict[str, str]:
    return {"mirrored": "true"} if mirrored else {}


def _params(solver_params: Mapping[str, object], place: Mapping[str, object]) -> dict[str, str]:
    own = {_key(f"solver.{name}" if name in place else name): value for name, value in solver_params.items()}
    return {key: str(value)[:_LONGEST_VALUE] for key, value in (own | dict(place)).items()}


def _thinned_curve(result: Result) -> list[tuple[int, float]]:
    """Some of the improvements, the first and the last among them, and the cost at the end."""
    points: list[tuple[int, float]] = []
    due, last = 0.0, len(result.curve) - 1
    for position, (step, cost) in enumerate(result.curve.tolist()):
        if step >= due or position == last:
            points.append((int(step), cost))
            due = step * _CURVE_SPACING
    if points and points[-1][0] < result.evaluations:
        points.append((result.evaluations, points[-1][1]))
    return points


@lru_cache(maxsize=64)
def _no_violations(constraints: tuple[str, ...]) -> dict[str, tuple[str, float, int]]:
    return {name: (_violation_key(name), 0.0, 0) for name in constraints}


def _violation_key(constraint: str) -> str:
    return _key(f"violation.{constraint}")


def _finite(value: float) -> float:
    """MLflow's databases hold no infinity."""
    return math.copysign(sys.float_info.max, value) if math.isinf(value) else float(value)


@cache
def _key(name: str) -> str:
    """MLflow takes few characters in a key, and none that reads as a path. A hash keeps names apart."""
    safe = re.sub(r"[^\w. -]|^[. ]+|\.{2,}| $", "_", name)[:200]
    return safe if safe == name else f"{safe}-{content_hash(name)[:6]}"
