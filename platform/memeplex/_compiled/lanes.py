"""A number type for kernels that holds LANES doubles in vector registers, and is written like one double.

`+ - * /`, comparisons and `abs` work lane by lane, also against a plain number. A comparison gives a mask,
for `where`, `&`, `|`, `~` and `any_of`. Nothing is fused or reordered unless `fma` says so, so a lane's
result never depends on its neighbours. The functions here take plain doubles too, and give the same bits.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.datamodel import models
from numba.extending import intrinsic, overload, register_model

from memeplex._compiled.arrays import Floats
from memeplex._compiled.maths import LANES, any_lane, call_intrinsic, define

Lanes = Any  # in compiled code, a value of _LANES
Columns = Any  # in compiled code, a pointer to Lanes: `columns[i]` reads or writes one

_DOUBLE, _PLACE = ir.DoubleType(), ir.IntType(32)
_VECTOR = ir.VectorType(_DOUBLE, LANES)
_ALIGNMENT = 8 * LANES


class _VectorType(types.Type):  # type: ignore[misc]
    pass


_LANES, _MASK = _VectorType("lanes"), _VectorType("lane_mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _VECTOR if kind == _LANES else ir.VectorType(ir.IntType(1), LANES))


def aligned_zeros(count: int) -> Floats:
    """Doubles that `columns_at` may point into, at any multiple of LANES."""
    spare = np.zeros(count + LANES)
    first = -spare.ctypes.data % _ALIGNMENT // 8
    return spare[first : first + count]


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _PLACE(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_PLACE, LANES)([0] * LANES))


def _operands(context: Any, builder: Any, kinds: Any, values: Any, wide: bool) -> list[Any]:
    """Plain numbers as doubles, and in every lane if `wide`."""

    def converted(kind: Any, value: Any) -> Any:
        if isinstance(kind, _VectorType):
            return value
        value = context.cast(builder, value, kind, types.float64)
        return _spread(builder, value) if wide else value

    return list(map(converted, kinds, values))


def _lanewise(build: Callable[..., Any], count: int, result: Any = None) -> Any:
    """A function of `count` operands, each a number or lanes, from `build(builder, *operands)`."""

    def typed(*kinds: Any) -> Any:
        wide = any(isinstance(kind, _VectorType) for kind in kinds)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return build(builder, *_operands(context, builder, signature.args, values, wide))

        return (result or (_LANES if wide else types.float64))(*kinds), generate

    # numba reads the number of operands from the function's own signature.
    fixed: list[Callable[..., Any]] = [
        lambda _, a: typed(a),
        lambda _, a, b: typed(a, b),
        lambda _, a, b, c: typed(a, b, c),
    ]
    return intrinsic(fixed[count - 1])


def _builtin(name: str, count: int) -> Any:
    return _lanewise(lambda builder, *operands: call_intrinsic(builder, name, *operands), count)


def _inline(name: str) -> Any:
    return _lanewise(
        lambda builder, x: builder.call(define(builder.module, name, getattr(x.type, "count", 1)), [x]), 1
    )


def _extreme(relation: str) -> Any:
    """The first operand where the comparison holds, so the second where either is NaN."""
    return _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(relation, a, b), a, b), 2)


fma = _builtin("fma", 3)  # a · b + c, rounded once
sqrt, floor, rint = _builtin("sqrt", 1), _builtin("floor", 1), _builtin("rint", 1)
copysign = _builtin("copysign", 2)
exp, log, sin, cos = map(_inline, ("exp", "log", "sin", "cos"))
smaller, larger = _extreme("<"), _extreme(">")
any_of = _lanewise(any_lane, 1, types.boolean)


def _type_spread(_: Any, value: Any) -> Any:
    """A number in every lane. Start a sum with `spread(0.0)`, as a variable keeps one type."""
    return _LANES(value), lambda context, builder, _, values: _operands(
        context, builder, [value], values, True
    )[0]


def _type_where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(*_operands(context, builder, signature.args, values, True))

    return (_LANES(mask, chosen, otherwise), generate) if mask == _MASK else None


def _type_lane(_: Any, lanes: Any, place: Any) -> Any:
    """The number in one lane."""
    return types.float64(_LANES, types.int64), lambda _, builder, __, values: builder.extract_element(*values)


def _type_columns_at(_: Any, address: Any) -> Any:
    """An address within `aligned_zeros` as Columns."""
    return types.CPointer(_LANES)(address), lambda _, builder, __, values: builder.inttoptr(
        values[0], _VECTOR.as_pointer()
    )


def _first_lanes(builder: Any, count: Any) -> Any:
    places = ir.VectorType(count.type, LANES)
    first = builder.insert_element(places(ir.Undefined), count, _PLACE(0))
    counts = builder.shuffle_vector(first, first, ir.VectorType(_PLACE, LANES)([0] * LANES))
    return builder.icmp_signed("<", places(list(range(LANES))), counts)


def _call_masked(builder: Any, name: str, result: Any, operands: list[Any]) -> Any:
    name, kind = f"llvm.masked.{name}.v{LANES}f64.p0", ir.FunctionType(result, [o.type for o in operands])
    return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, kind, name), operands)


def _type_load(_: Any, address: Any, count: Any) -> Any:
    """The doubles at any address: `count` of them if that is below LANES, and then zeros."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pointer, mask = builder.inttoptr(values[0], _VECTOR.as_pointer()), _first_lanes(builder, values[1])
        return _call_masked(builder, "load", _VECTOR, [pointer, _PLACE(8), mask, _VECTOR(None)])

    return _LANES(types.int64, types.int64), generate


def _type_store(_: Any, address: Any, count: Any, lanes: Any) -> Any:
    """Write the first `count` lanes, or all, to any address."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pointer, mask = builder.inttoptr(values[0], _VECTOR.as_pointer()), _first_lanes(builder, values[1])
        _call_masked(builder, "store", ir.VoidType(), [values[2], pointer, _PLACE(8), mask])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, _LANES), generate


def _type_gather(_: Any, first: Any, stride: Any, count: Any) -> Any:
    """`first[0]`, `first[stride]`, ...: `count` doubles from an address, and then the last of them again."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        address, step, count = values
        pointer, last = builder.inttoptr(address, _DOUBLE.as_pointer()), builder.sub(count, count.type(1))
        result = _VECTOR(ir.Undefined)
        for place in range(LANES):
            row = builder.select(builder.icmp_signed("<", last, last.type(place)), last, last.type(place))
            value = builder.load(builder.gep(pointer, [builder.mul(row, step)]))
            result = builder.insert_element(result, value, _PLACE(place))
        return result

    return _LANES(types.int64, types.int64, types.int64), generate


spread, where, lane = intrinsic(_type_spread), intrinsic(_type_where), intrinsic(_type_lane)
columns_at, gather = intrinsic(_type_columns_at), intrinsic(_type_gather)
load, store = intrinsic(_type_load), intrinsic(_type_store)


def _teach(operators: tuple[Any, ...], kind: _VectorType, function: Any) -> None:
    """Let Python's operators stand for a function wherever an operand is of this kind."""

    def unary(a: Any) -> Any:
        return (lambda a: function(a)) if a == kind else None

    def binary(a: Any, b: Any) -> Any:
        return (lambda a, b: function(a, b)) if kind in (a, b) else None

    for each in operators:
        is_unary = each in (operator.neg, operator.invert, abs)
        overload(each, {"_nrt": False, "forceinline": True}, strict=False)(unary if is_unary else binary)


def _instruction(name: str, count: int, result: Any = None) -> Any:
    return _lanewise(lambda builder, *operands: getattr(builder, name)(*operands), count, result)


def _comparison(relation: str) -> Any:
    compare = "fcmp_unordered" if relation == "!=" else "fcmp_ordered"
    return _lanewise(lambda builder, a, b: getattr(builder, compare)(relation, a, b), 2, _MASK)


_teach((operator.add, operator.iadd), _LANES, _instruction("fadd", 2))
_teach((operator.sub, operator.isub), _LANES, _instruction("fsub", 2))
_teach((operator.mul, operator.imul), _LANES, _instruction("fmul", 2))
_teach((operator.truediv, operator.itruediv), _LANES, _instruction("fdiv", 2))
_teach((operator.neg,), _LANES, _instruction("fneg", 1))
_teach((abs,), _LANES, _builtin("fabs", 1))
_teach((operator.and_, operator.iand), _MASK, _instruction("and_", 2, _MASK))
_teach((operator.or_, operator.ior), _MASK, _instruction("or_", 2, _MASK))
_teach((operator.invert,), _MASK, _instruction("not_", 1, _MASK))
for _name, _relation in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _teach((getattr(operator, _name),), _LANES, _comparison(_relation))
