"""Closing the gap between the best point and SCIP's bounds.

Work is dealt out in nodes and not in seconds, so a proof that finishes is the same on every machine.
"""

import math
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from memeplex._problems.formulas.expressions import Expression, value_of
from memeplex._problems.formulas.model import Model, Range
from memeplex._proof.formulas.cases import split
from memeplex._proof.formulas.intervals import Intervals
from memeplex._proof.formulas.points import Landscape, Point
from memeplex._proof.formulas.polish import least_violating, polish
from memeplex._proof.formulas.program import Orders, run_scip
from memeplex._proof.proof import PROVEN_WITHIN, Proof

_AIMED_GAP = 2e-8
_SAFETY = 1e-8  # taken off every bound, for SCIP's own rounding
_FIRST_NODES = 250
_SAMPLES = 2000
_STARTS = 6
_MANY_VARIABLES = 40  # beyond which one start is dear enough
# SCIP's tolerances, each tried if the one before ends in no proof. Infeasibility is surest at a loose one.
_FEASIBILITIES = {True: (1e-9, 1e-8, 1e-7), False: (1e-6, 1e-9)}


@dataclass
class _Case:
    model: Model
    floor: float  # by interval arithmetic
    forms: tuple[bool, ...]  # whether to take logarithms, the likelier first
    bounds: list[float] = field(default_factory=list)
    setbacks: Counter[tuple[bool, bool]] = field(default_factory=Counter)
    best: float = math.inf
    poles: set[Expression] = field(default_factory=set)
    at_pole: bool = False

    def holds(self, point: Point) -> bool:
        return all(self.model.constants.get(name, value) == value for name, value in point.x.items())


def prove_model(model: Model, seconds: float, cpu_clock: bool = False) -> Iterator[Proof]:
    """Ever better results, of which the last counts."""
    return _Prover(model, seconds, cpu_clock).proofs()


class _Prover:
    def __init__(self, model: Model, seconds: float, cpu_clock: bool) -> None:
        self._clock = time.process_time if cpu_clock else time.monotonic
        self._deadline, self._cpu_clock = self._clock() + seconds, cpu_clock
        self._model, self._landscape = model, Landscape(model)
        self._cases = sorted(map(_case, split(model)), key=lambda case: case.floor)
        self._samples = sorted(self._landscape.sample(_SAMPLES), key=lambda point: point.rank)
        sizes = [abs(point.cost) for point in self._samples if 0 < abs(point.cost) < math.inf]
        # Near a cost of zero a relative gap has no meaning, and this takes the cost's place.
        self._least_scale = 0.01 * min(statistics.median(sizes or [1.0]), 1.0)
        self._best = self._samples[0]

    def proofs(self) -> Iterator[Proof]:
        self._offer(self._best)
        yield self._proof()
        for sample in self._starts(_STARTS if self._model.dimension <= _MANY_VARIABLES else 1):
            if not self._late():
                start = self._landscape.best_by_steps(sample)
                self._offer(polish(self._landscape, start, self._scale(start), self._late))
        nodes = _FIRST_NODES
        while not self._late() and (work := self._open_work()):
            for case, logarithmic in work:
                if not (self._late() or self._closed(case)):
                    yield self._proof()
                    self._attempt(case, logarithmic, nodes)
            nodes = min(4 * nodes, 2**60)
        if not self._best.feasible:
            yield self._proof()
            for start in self._starts(2 * _STARTS):
                if not self._late():
                    self._offer(least_violating(self._landscape, start, self._late))
        yield self._proof()

    def _starts(self, count: int) -> list[Point]:
        """The best samples of all, and the best of each of the most promising cases."""
        starts = self._samples[:count]
        for case in self._cases[:count]:
            starts += [point for point in islice(filter(case.holds, self._samples), 1) if point not in starts]
        return starts

    def _late(self) -> bool:
        return self._clock() >= self._deadline

    def _scale(self, point: Point) -> float:
        return max(abs(point.cost) if math.isfinite(point.cost) else 1.0, self._least_scale)

    @property
    def _best_cost(self) -> float:
        return self._best.cost if self._best.feasible else math.inf

    def _offer(self, point: Point) -> None:
        self._best = min(self._best, point, key=lambda point: point.rank)
        for case in self._cases if point.feasible else ():
            if case.holds(point):
                case.best = min(case.best, point.cost)

    def _open_work(self) -> list[tuple[_Case, bool]]:
        cases = [case for case in self._cases if not self._closed(case)]
        feasible = self._best.feasible
        return [
            (case, logarithmic)
            for case in cases
            for logarithmic in case.forms
            if case.setbacks[logarithmic, feasible] < len(_FEASIBILITIES[feasible]) and not case.at_pole
        ]

    def _attempt(self, case: _Case, logarithmic: bool, nodes: int) -> None:
        feasible, scale = self._best.feasible, self._scale(self._best)
        feasibilities = _FEASIBILITIES[feasible]
        orders = Orders(
            logarithmic=logarithmic,
            feasibility=feasibilities[min(case.setbacks[logarithmic, feasible], len(feasibilities) - 1)],
            scale=scale,
            gap=_AIMED_GAP * scale,
            best=self._best_cost,
            nodes=nodes,
            seconds=max(self._deadline - self._clock(), 0.0),
            cpu_clock=self._cpu_clock,
        )
        outcome = run_scip(case.model, orders)
        case.poles.update(outcome.poles)
        if outcome.x is not None:
            start = self._landscape.point({**case.model.constants, **outcome.x})
            if math.isinf(start.violation):  # just outside the domain of a root or a logarithm
                start = self._landscape.best_between(start, self._best)
            self._offer(polish(self._landscape, start, self._scale(start), self._late))
        # At a loose tolerance, or at the scale of a far worse point, a bound is too coarse to keep.
        if self._best.feasible and (not feasible or scale > 100 * self._scale(self._best)) and outcome.x:
            return
        case.bounds.append(outcome.bound)
        case.setbacks[logarithmic, feasible] += outcome.finished
        if case.poles and self._best.feasible and case.best == self._best.cost:
            case.at_pole = self._at_pole(case)

    def _at_pole(self, case: _Case) -> bool:
        values, intervals = self._model.values_at(self._best.x), Intervals(case.model)
        return any(
            abs(value_of(pole, values)) < 1e-7 * min(intervals.of(pole).magnitude, 1.0) for pole in case.poles
        )

    def _bound(self, case: _Case) -> float:
        """The highest of SCIP's bounds that no point refutes."""
        limit = case.best + _SAFETY * self._scale(self._best)
        return max([case.floor, *(bound for bound in case.bounds if bound <= limit and not case.at_pole)])

    def _closed(self, case: _Case) -> bool:
        gap = PROVEN_WITHIN - _SAFETY if case.bounds else _AIMED_GAP  # SCIP gets one try at the narrower
        return self._bound(case) >= self._best_cost - gap * self._scale(self._best)

    def _proof(self) -> Proof:
        model, best = self._model, self._best
        bound = min([self._best_cost, *map(self._bound, self._cases)])
        bound -= _SAFETY * max(abs(bound), self._least_scale) if math.isfinite(bound) else 0.0
        proven, sense = all(map(self._closed, self._cases)), -1 if model.maximize else 1
        values = model.values_at(best.x) if math.isfinite(best.violation) else {}
        excesses = model.excesses(values) if values else {}
        return Proof(
            bound=sense * bound if math.isfinite(bound) else None,
            best_cost=sense * best.cost + 0.0 if best.feasible else None,
            x={
                name: int(values[name]) if isinstance(domain, Range) and domain.integer else values[name]
                for name, domain in model.variables.items()
                if values
            },
            proven=proven,
            infeasible=proven and not best.feasible,
            violated={
                name: over for name, over in excesses.items() if over > model.tolerance and not best.feasible
            },
            obstacle="" if proven else self._obstacle(),
        )

    def _obstacle(self) -> str:
        if any(case.at_pole for case in self._cases):
            return (
                "the best point lies where a divisor or a logarithm's argument is nearly zero, "
                "so the cost may have no limit. Bound the variables away from there."
            )
        if self._open_work():
            return ""
        return "SCIP's answers failed the re-check. Narrow the bounds, or use units that keep values near 1."


def _case(model: Model) -> _Case:
    intervals = Intervals(model)
    cost = intervals.of(model.objective)
    floor = -cost.high if model.maximize else cost.low
    ranges = [intervals.names[name] for name in model.variables]
    positive = [interval.low > 0 for interval in ranges if not interval.is_point]
    forms = (True, False) if all(positive) else (False, True) if any(positive) else (False,)
    return _Case(model, math.inf if math.isnan(floor) else floor, forms)
