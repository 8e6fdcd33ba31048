"""One run of SCIP on one model."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import pyscipopt as scip

from memeplex._errors import InputError
from memeplex._problems.formulas.expressions import Comparison, Expression
from memeplex._problems.formulas.model import BOUND_SLACK, DEFAULT_TOLERANCE, Derived, Listed, Model, Range
from memeplex._proof.formulas.intervals import Interval
from memeplex._proof.formulas.terms import NoValueError, Term, Terms

_MEGABYTES = 2000


@dataclass(frozen=True)
class Orders:
    """Costs are those to be minimised."""

    logarithmic: bool
    feasibility: float  # SCIP's tolerance
    scale: float  # the size of the costs that matter
    gap: float  # stop when the bound is this near a point's cost
    best: float  # the lowest cost known; infinite if none is
    nodes: int
    seconds: float
    cpu_clock: bool


@dataclass(frozen=True)
class Outcome:
    bound: float  # infinite if no point is feasible
    finished: bool  # more nodes would add nothing
    x: Mapping[str, float] | None = None
    poles: tuple[Expression, ...] = ()  # SCIP does not look within 1e-9 of where one of these is zero


def run_scip(model: Model, orders: Orders) -> Outcome:
    program = scip.Model()
    program.hideOutput()
    terms = Terms(program, model, orders.logarithmic)
    unit = _unit(orders.scale)
    try:
        _state(program, terms, model, orders.logarithmic, unit)
    except NoValueError:
        return Outcome(math.inf, finished=True)
    program.setParams(
        {
            "numerics/feastol": orders.feasibility,
            "numerics/epsilon": 1e-11,
            "numerics/sumepsilon": 1e-9,
            "propagating/obbt/freq": 2,  # tightening bounds below the root cuts the tree tenfold
            # SCIP 10 wrongly fixes a and b at their bounds in (c - a * b / (x * y))^2. Reductions of that
            # family discard feasible points by argument, and a proof is better off without them.
            "constraints/nonlinear/checkvarlocks": "d",
            "misc/usesymmetry": 0,
            "expr/pow/expandmaxexponent": 1,  # multiplied out, a square is no longer plainly non-negative
            "limits/absgap": orders.gap / unit,
            "limits/totalnodes": orders.nodes,
            "limits/time": min(orders.seconds, 1e9),
            "limits/memory": _MEGABYTES,
            "timing/clocktype": 1 if orders.cpu_clock else 2,
            "misc/catchctrlc": False,
            "heuristics/multistart/freq": -1,  # the local search has done that
        }
    )
    # The cut-off lies above the best point, so that a run which loses that point gives itself away.
    cutoff = orders.best + 1e-4 * orders.scale
    if math.isfinite(cutoff):
        program.setObjlimit(cutoff / unit)
        program.setParam("limits/dual", (orders.best - orders.gap) / unit)
    try:
        program.optimize()
    except Exception:  # PySCIPOpt has no narrower class for numerical trouble
        return Outcome(-math.inf, finished=True)
    status, dual = program.getStatus(), program.getDualbound()
    if status == "infeasible":
        bound = cutoff
    else:
        bound = -math.inf if program.isInfinity(abs(dual)) else min(dual * unit, cutoff)
    finished = status not in ("totalnodelimit", "timelimit")
    return Outcome(bound, finished, _best_point(program, terms, model), tuple(terms.poles))


def _best_point(program: scip.Model, terms: Terms, model: Model) -> dict[str, float] | None:
    if not program.getNSols():
        return None
    solution = program.getBestSol()
    searched = {
        n: terms.values[n] for n, domain in model.variables.items() if not isinstance(domain, Derived)
    }
    return {n: t if isinstance(t, float) else program.getSolVal(solution, t) for n, t in searched.items()}


def _unit(magnitude: float, largest: float = 1e3) -> float:
    """What to divide by, since SCIP's tolerances are absolute and it takes tiny numbers for zero."""
    return magnitude / min(max(magnitude, 1.0), largest) if 0 < magnitude < math.inf else 1.0


@contextmanager
def _about(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _state(program: scip.Model, terms: Terms, model: Model, logarithmic: bool, unit: float) -> None:
    for name, domain in model.variables.items():
        if not isinstance(domain, Derived):
            with _about(f"the variable {name}"):
                _add_variable(terms, name, domain, logarithmic)
    for name, constraint in model.constraints.items():
        with _about(f"the constraint {name}"):
            _add_constraint(terms, constraint, model)
    with _about("the objective"):
        cost = terms.value(model.objective) * ((-1 if model.maximize else 1) / unit)
    if isinstance(cost, float) and not math.isfinite(cost):
        raise NoValueError
    ceiling = terms.variable(Interval(-math.inf, math.inf))  # SCIP's objective must be linear
    terms.require(ceiling - cost, low=0.0)
    program.setObjective(ceiling)


def _add_variable(terms: Terms, name: str, domain: Range | Listed, logarithmic: bool) -> None:
    interval = terms.intervals.names[name]
    if math.isnan(interval.low):
        raise NoValueError
    if interval.is_point:
        value = interval.low
    elif isinstance(domain, Listed):
        picks = [terms.variable(Interval(0, 1), "B") for _ in domain.values]
        terms.require(scip.quicksum(picks), 1.0, 1.0)
        unit = _unit(interval.magnitude, 1e6)
        value = unit * terms.variable(Interval(interval.low / unit, interval.high / unit))
        picked = scip.quicksum(listed * pick for listed, pick in zip(domain.values, picks, strict=True))
        terms.require((value - picked) / unit, 0.0, 0.0)
    elif domain.step:
        value = _stepped(terms, domain, interval)
    elif logarithmic and interval.low > 0:
        terms.logs[name] = terms.variable(Interval(math.log(interval.low), math.log(interval.high)))
        value = scip.exp(terms.logs[name])
    else:
        unit = _unit(interval.magnitude, 1e6)
        value = unit * terms.variable(Interval(interval.low / unit, interval.high / unit))
    terms.values[name] = value
    if isinstance(domain, Range):
        for sign, end in ((1, domain.low), (-1, domain.high)):
            if not terms.intervals.of(end).is_point:
                terms.require(sign * (value - terms.value(end)) / _unit(interval.magnitude), low=-BOUND_SLACK)


def _stepped(terms: Terms, domain: Range, interval: Interval) -> Term:
    if domain.integer and domain.step == 1:
        return terms.variable(interval, "I")
    first = interval.low
    if not terms.intervals.of(domain.low).is_point:
        first = terms.value(domain.low)
        if domain.integer:
            low, first = first, terms.variable(interval, "I")
            terms.require(first - low, -BOUND_SLACK, 1.0)
    count = (interval.high - interval.low) / domain.step + 1e-6
    return first + domain.step * terms.variable(Interval(0, count), "I")


def _add_constraint(terms: Terms, constraint: Comparison, model: Model) -> None:
    """State it as widely as the referee reads it: the bound must hold for all that counts as feasible."""
    left, right = terms.intervals.of(constraint.left), terms.intervals.of(constraint.right)
    band = model.equality_tolerance if constraint.relation == "==" else 0.0
    signs = {"<=": (1,), ">=": (-1,), "==": (1, -1)}[constraint.relation]
    if any(side.is_point and math.isinf(side.low) for side in (left, right)):
        if math.isinf(right.low) or any(sign * left.low > 0 for sign in signs):
            raise NoValueError
        return
    products = terms.is_product(constraint.left) and terms.is_product(constraint.right)
    if products and left.sign == right.sign and not band and model.tolerance < 1:
        ratio = terms.log(constraint.left) - terms.log(constraint.right)
        for sign in signs:
            direction = sign * right.sign
            terms.require(direction * ratio, high=direction * math.log1p(direction * model.tolerance))
        return
    limit = terms.value(constraint.right)
    excess = terms.value(constraint.left) - limit
    if right.sign:
        size = right.sign * limit
    elif right.is_point or model.tolerance <= DEFAULT_TOLERANCE:
        size = 1.0
    else:
        size = 0.5 * (abs(limit) + 1 + abs(abs(limit) - 1))  # the larger of the two, as a zero counts as one
    unit = _unit(
        right.magnitude if right.is_point and right.sign else min(max(left.magnitude, right.magnitude), 1)
    )
    if len(signs) == 2 and model.tolerance <= DEFAULT_TOLERANCE:
        room = (band + model.tolerance * (size if isinstance(size, float) else 0.0)) / unit
        terms.require(excess * (1 / unit), -room, room)
        return
    for sign in signs:
        terms.require((sign * excess - model.tolerance * size) * (1 / unit), high=band / unit)
