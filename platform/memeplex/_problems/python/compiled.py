"""A user's function compiled by numba."""

import ctypes
import math
from typing import Any

import numba
import numpy as np
from numba import types

from memeplex._errors import InputError
from memeplex._problems.formulas.problem import FormulaProblem
from memeplex._problems.problem import EVALUATOR_SIGNATURE, Evaluator
from memeplex._problems.python.callback import plain_evaluator
from memeplex._problems.python.calling import Caller

_DOUBLES = ctypes.POINTER(ctypes.c_double)
_CALL = ctypes.CFUNCTYPE(None, _DOUBLES, _DOUBLES, _DOUBLES)


def compiled_evaluator(caller: Caller, space: FormulaProblem) -> Evaluator:
    try:
        return _compile(caller, space)
    except InputError:
        raise
    except Exception as error:  # numba's errors have no common base
        raise InputError(
            f"numba cannot compile {caller.name}. Mark the functions that it calls with @numba.njit, "
            f"or leave out compile=True.\n{str(error).strip():.1500}"
        ) from None


def _compile(caller: Caller, space: FormulaProblem) -> Evaluator:
    declared, plain, decoder = caller.declared, plain_evaluator(caller, space), space.evaluator()
    constants = tuple((declared.defaults | dict(caller.changed)).values())
    function = numba.njit(declared.function, boundscheck=True)
    function.compile((types.float64[::1], *map(numba.typeof, constants)))
    judge = _judge(function.nopython_signatures[0].return_type, caller)
    decode, in_python = _CALL(decoder.address), _CALL(plain.address)
    # `out` has the results, and behind them the decoder's own.
    results, size, count = (
        len(plain.out),
        len(plain.out) + len(decoder.out),
        len(space.model.variables),
    )
    sign, tolerance = -1.0 if declared.maximize else 1.0, declared.tolerance
    half_widths = np.array([math.nan if width is None else width for width in declared.equalities], float)

    def judge_at(x: Any, slots: Any) -> None:
        slots[0], slots[1] = sign * judge(function(x, *constants), slots[2:]), 0.0
        for place, width in enumerate(half_widths):
            over = slots[2 + place] if math.isnan(width) else abs(slots[2 + place]) - width
            slots[1] += 0.0 if over <= tolerance else over

    judged = numba.njit(judge_at)

    def evaluate(point: Any, data: Any, out: Any) -> None:
        slots = numba.carray(out, size)
        decode(point, data, slots[results:].ctypes)
        if slots[results + 1] != 0.0:  # a variable's range is empty here
            out[0] = out[1] = math.nan
            return
        try:
            judged(slots[size - count :], slots[:results])
            raised = False
        except Exception:
            raised = True
        if raised:
            # Compiled code has no traceback. Python meets the same exception, and reports or tolerates it.
            in_python(point, data, out)
            for place in range(results):
                out[place] = answer(place)

    answer = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64)(plain.out.item)
    compiled = numba.cfunc(EVALUATOR_SIGNATURE)(evaluate)
    owner = (compiled, answer, plain, decoder)
    return Evaluator(compiled.address, decoder.data, np.zeros(size), owner, plain.on_error)


def _judge(returned: Any, caller: Caller) -> Any:
    """A compiled function that gives the cost of what the user's returns, and enters the constraints."""
    names = caller.declared.constraints

    def cost_alone(cost: Any, values: Any) -> float:
        return float(cost)

    def by_name(outcome: Any, values: Any) -> float:
        if len(outcome[1]) != len(names):
            raise KeyError
        for place, name in enumerate(names):
            values[place] = outcome[1][name]
        return float(outcome[0])

    def in_order(outcome: Any, values: Any) -> float:
        if len(outcome[1]) != len(names):
            raise IndexError
        for place, value in enumerate(outcome[1]):
            values[place] = value
        return float(outcome[0])

    def in_a_row(outcome: Any, values: Any) -> float:
        for place in range(1, len(outcome)):
            values[place - 1] = outcome[place]
        return float(outcome[0])

    if not names and isinstance(returned, types.Float | types.Integer):
        return numba.njit(cost_alone)
    is_row = isinstance(returned, types.UniTuple) and isinstance(returned.dtype, types.Float | types.Integer)
    if is_row and len(returned) == 1 + len(names):
        return numba.njit(in_a_row)
    if names and isinstance(returned, types.BaseTuple) and len(returned) == 2:
        if isinstance(returned[1], types.DictType):
            return numba.njit(by_name)
        if isinstance(returned[1], types.UniTuple | types.Array | types.List):
            return numba.njit(in_order)
    raise InputError(
        f"{caller.name} returns {returned}. Compiled, it must return its cost, with a tuple or dict of "
        f"floats for the constraints that its decorator declares: {', '.join(names) or 'none'}."
    )
