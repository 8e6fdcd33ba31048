"""A solver as published code has it: a function of an objective, its bounds and a budget."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from memeplex._errors import InputError, is_number
from memeplex._solvers.harness.parameters import Parameter

if TYPE_CHECKING:  # declaring a solver must not cost the import of numba
    from memeplex._solvers.custom.evaluate import Evaluate

NO_VALUE = 1e100  # finite, since solvers do arithmetic on costs
PENALTY = Parameter("penalty", 1e6, "added to the cost for each unit of violation", 0, 1e30)

_USUAL = ("lower", "upper", "budget", "rng")
_SPELLINGS = {  # in small letters, without underscores
    "lower": "lb lbs low lo lows xl xmin minx lbound lowerbound lowerbounds",
    "upper": "ub ubs high hi highs xu xmax maxx ubound upperbound upperbounds",
    "bounds": "",
    "budget": "maxeval maxevals maxevaluations maxfev maxfevals maxfun maxfe maxfes maxnfe maxnfes maxnfev "
    "nfes nevals nevaluations numevals numevaluations evals evaluations evalbudget",
    "rng": "randomstate generator",
    "seed": "randomseed",
    "dimension": "dim dims dimensions ndim ndims ndimensions numdimensions nvar nvars nvariables "
    "numvariables problemsize",
    "start": "x0",
}
_ROLES = {name: role for role, others in _SPELLINGS.items() for name in (role, *others.split())}
# Published code often has these where the budget usually stands. Given it, they would ruin the search unseen.
_OTHER_COUNTS = re.compile(
    r"pop|agent|swarm|particle|member|individual|size|iter|epoch|generations|(max|n|num)_?gen|^np$|^t_?max$",
    re.IGNORECASE,
)

Roles = Mapping[str, str]  # what each argument after the objective is given


def roles_of(code: Callable[..., Any], parameters: Collection[str]) -> Roles | None:
    """None unless the arguments ask for bounds or a start: by their names, or by their usual order."""
    rest = [each for each in inspect.signature(code).parameters.values() if each.name not in parameters][1:]
    named = [each for each in rest if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    roles = _by_name(named)
    required = [each.name for each in named if each.default is each.empty]
    if not named or (len(required) <= 1 and _may_be_generator(named[0], roles)):
        return None  # search(evaluate, rng), whatever its further defaults are called
    if len(required) == len(_USUAL) and all(
        roles.get(n, r) == r for n, r in zip(required, _USUAL, strict=True)
    ):
        roles |= {n: r for n, r in zip(required, _USUAL, strict=True) if not _OTHER_COUNTS.search(n)}
    asked = set(roles.values())
    if not (asked >= {"lower", "upper"} or "bounds" in asked or "start" in map(roles.get, required)):
        if roles.get(named[0].name) in ("dimension", "budget") and len(named[0].name) > 1:
            raise InputError(
                f"the solver takes {named[0].name!r} but no bounds, so it cannot know where to search. Give "
                "it the objective as its first argument, and `lower` and `upper` or `bounds` after that."
            )
        return None
    if strange := [name for name in required if name not in roles]:
        raise InputError(
            f"there is nothing to give the solver's argument {strange[0]!r}. Give it a default, declare it "
            f"under `parameters`, or name it one of: {', '.join(_SPELLINGS)}."
        )
    return roles


def _by_name(arguments: list[inspect.Parameter]) -> dict[str, str]:
    """In (f, bounds, low=0.5, high=1.0) the last two are settings, since the bounds are asked for already."""
    found = [(each, role) for each in arguments if (role := _role(each))]
    filled = {role for each, role in found if each.default is each.empty}
    if "bounds" in filled:
        filled |= {"lower", "upper"}
    return {each.name: role for each, role in found if not (role in filled and is_number(each.default))}


def _role(argument: inspect.Parameter) -> str | None:
    if argument.name == "D" and not isinstance(argument.default, float):  # 0.5 would be a coefficient
        return "dimension"
    role = _ROLES.get(argument.name.lower().replace("_", ""))
    return None if role == "start" and argument.name != "x0" and is_number(argument.default) else role


def _may_be_generator(argument: inspect.Parameter, roles: Roles) -> bool:
    if argument.name in roles:
        return roles[argument.name] in ("rng", "seed")
    return argument.default is argument.empty or argument.default is None


def further_parameters(code: Callable[..., Any], taken: Collection[str]) -> tuple[Parameter, ...]:
    """The other arguments whose defaults are plain values, and the penalty."""
    _, *rest = inspect.signature(code).parameters.values()
    plain = [
        each for each in rest if each.name not in taken and type(each.default) in (bool, int, float, str)
    ]
    found = [
        Parameter(each.name, each.default)
        for each in plain
        if isinstance(each.default, str | bool) or is_number(each.default)
    ]
    return (*found, *(() if PENALTY.name in (*taken, *(each.name for each in found)) else (PENALTY,)))


def run_plain(
    code: Callable[..., Any],
    roles: Roles,
    evaluate: "Evaluate",
    rng: np.random.Generator,
    params: Mapping[str, Any],
) -> None:
    lower, upper = evaluate.box
    penalty = params[PENALTY.name]

    def objective(x: ArrayLike) -> Any:
        points = evaluate.to_cube(x)
        if points.ndim == 1:
            violation, cost = evaluate(points)
            return min(cost + penalty * violation, NO_VALUE) if cost < NO_VALUE else NO_VALUE
        violations, costs = evaluate.many(points)
        return np.fmin(costs + penalty * violations, NO_VALUE)

    offers: dict[str, Callable[[], object]] = {
        "lower": lambda: lower,
        "upper": lambda: upper,
        "bounds": lambda: np.column_stack((lower, upper)),
        "budget": lambda: evaluate.budget - evaluate.evaluations,
        "rng": lambda: rng,
        "seed": lambda: int(rng.integers(1, 2**31)),
        "dimension": lambda: len(lower),
        "start": lambda: lower + (upper - lower) * (rng.random(len(lower)) if start is None else start),
    }
    start, arguments = evaluate.start, inspect.signature(code).parameters
    given = {
        name: offers[role]()
        for name, role in roles.items()
        if role != "start" or start is not None or arguments[name].default is inspect.Parameter.empty
    }
    given |= {name: value for name, value in params.items() if name != PENALTY.name or name in arguments}
    leading = [
        given.pop(each.name, each.default)
        for each in list(arguments.values())[1:]
        if each.kind is each.POSITIONAL_ONLY
    ]
    code(objective, *leading, **given)
