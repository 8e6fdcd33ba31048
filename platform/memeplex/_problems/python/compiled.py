"""A user's function compiled by numba."""

import ctypes
import math
from dataclasses import replace
from typing import Any

import numba
from numba import types

from memeplex._errors import InputError
from memeplex._problems.problem import EVALUATOR_SIGNATURE, Evaluator
from memeplex._problems.python.calling import Caller

_DOUBLES = ctypes.POINTER(ctypes.c_double)
_CALL = ctypes.CFUNCTYPE(None, _DOUBLES, _DOUBLES, _DOUBLES)


def compiled_evaluator(caller: Caller) -> Evaluator:
    try:
        return _compile(caller)
    except InputError:
        raise
    except Exception as error:  # numba's errors have no common base
        raise InputError(
            f"numba cannot compile {caller.space.name}. Mark the functions that it calls with @numba.njit, "
            f"or leave out compile=True.\n{str(error).strip():.1500}"
        ) from None


def _compile(caller: Caller) -> Evaluator:
    declared, plain, decoder = caller.declared, caller.evaluator(), caller.space.evaluator()
    constants = tuple((declared.defaults | dict(caller.changed)).values())
    function = numba.njit(declared.function, boundscheck=True)
    function.compile((types.float64[::1], *map(numba.typeof, constants)))
    judge = _judge(function.nopython_signatures[0].return_type, caller)
    decode, in_python = _CALL(decoder.address), _CALL(plain.address)
    size, count = len(decoder.out), len(caller.space.model.variables)
    sign = -1.0 if declared.maximize else 1.0

    def judge_at(x: Any) -> Any:
        return judge(function(x, *constants))

    judged = numba.njit(judge_at)

    def evaluate(point: Any, data: Any, out: Any) -> None:
        decode(point, data, out)
        if out[1] != 0.0:  # a variable's range is empty here
            out[0] = math.nan
            return
        try:
            cost, violation = judged(numba.carray(out, size)[size - count :])
            raised = False
        except Exception:
            cost, violation, raised = 0.0, 0.0, True
        if raised:
            # Compiled code has no traceback. Python meets the same exception, and reports or tolerates it.
            in_python(point, data, out)
            cost, violation = sign * answer(0), answer(1)
        out[0], out[1] = sign * cost, violation

    answer = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64)(plain.out.item)
    compiled = numba.cfunc(EVALUATOR_SIGNATURE)(evaluate)
    return replace(plain, address=compiled.address, out=decoder.out, owner=(compiled, answer, plain, decoder))


def _judge(returned: Any, caller: Caller) -> Any:
    """A compiled function from what the user's returns to its cost and total violation."""
    names, tolerance = caller.declared.constraints, caller.declared.tolerance

    def cost_alone(cost: Any) -> tuple[float, float]:
        return float(cost), 0.0

    def by_name(outcome: Any) -> tuple[float, float]:
        if len(outcome[1]) != len(names):
            raise KeyError
        violation = 0.0
        for name in names:
            violation += 0.0 if outcome[1][name] <= tolerance else outcome[1][name]
        return float(outcome[0]), violation

    def in_order(outcome: Any) -> tuple[float, float]:
        if len(outcome[1]) != len(names):
            raise IndexError
        violation = 0.0
        for value in outcome[1]:
            violation += 0.0 if value <= tolerance else value
        return float(outcome[0]), violation

    if not names and isinstance(returned, types.Float | types.Integer):
        return numba.njit(cost_alone)
    if names and isinstance(returned, types.BaseTuple) and len(returned) == 2:
        if isinstance(returned[1], types.DictType):
            return numba.njit(by_name)
        if isinstance(returned[1], types.UniTuple | types.Array | types.List):
            return numba.njit(in_order)
    raise InputError(
        f"{caller.space.name} returns {returned}. Compiled, it must return its cost, with a tuple or dict of "
        f"floats for the constraints that its decorator declares: {', '.join(names) or 'none'}."
    )
