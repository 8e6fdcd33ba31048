"""exp, log, sin and cos in LLVM's terms, for one number or a vector of them.

They use only operations that IEEE 754 defines to the last bit, so a number gives the same result alone, in
any lane of a vector, and on any processor. Each is within 2 units in the last place.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir

LANES = 8  # the points that are evaluated side by side: one register of AVX-512, or two of AVX2

_DOUBLE, _WORD, _PLACE = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
_ROUNDER = 1.5 * 2.0**52  # adding it rounds to a whole number, which is then the sum's last bits
_BIAS, _FRACTION_BITS = 1023, 52
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
# Each constant as the nearest double, and then the nearest to what remains.
_LN2 = 0.6931471805599453, 2.3190468138462996e-17
_HALF_PI = 1.5707963267948966, 6.123233995736766e-17, -1.4973849048591698e-33
_LARGEST_ANGLE = 1e12  # beyond it those three parts are too few, and the C library takes over


def define(module: ir.Module, name: str, width: int, inline: bool = True) -> ir.Function:
    """One of FUNCTIONS for a double, or for a vector of `width` of them. A module gets each only once."""
    if (known := module.globals.get(symbol(name, width))) is not None:
        return known
    kind = shaped(_DOUBLE, width)
    function = ir.Function(module, ir.FunctionType(kind, [kind]), symbol(name, width))
    function.linkage = "internal"
    for attribute in ("nounwind", "alwaysinline" if inline else "noinline"):
        function.attributes.add(attribute)
    code = _Code(ir.IRBuilder(function.append_basic_block()), width)
    code.builder.ret(FUNCTIONS[name](code, function.args[0]))
    return function


def symbol(name: str, width: int) -> str:
    return f"memeplex.{name}.{width}"


def shaped(element: ir.Type, width: int) -> ir.Type:
    return element if width == 1 else ir.VectorType(element, width)


def call_intrinsic(builder: ir.IRBuilder, name: str, *operands: Any) -> Any:
    """One of LLVM's own functions whose operands and result are all of one type, such as `fma`."""
    kind = operands[0].type
    suffix = f"v{kind.count}f64" if isinstance(kind, ir.VectorType) else "f64"
    return builder.call(_declared(builder.module, f"llvm.{name}.{suffix}", kind, len(operands)), operands)


def _call_library(builder: ir.IRBuilder, name: str, *operands: Any) -> Any:
    """A function of the C library, on one lane after another."""
    function = _declared(builder.module, name, _DOUBLE, len(operands))
    result = operands[0]
    if not isinstance(result.type, ir.VectorType):
        return builder.call(function, operands)
    for lane in map(_PLACE, range(result.type.count)):
        value = builder.call(function, [builder.extract_element(each, lane) for each in operands])
        result = builder.insert_element(result, value, lane)
    return result


def any_lane(builder: ir.IRBuilder, mask: Any) -> Any:
    if not isinstance(mask.type, ir.VectorType):
        return mask
    bits = ir.IntType(mask.type.count)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def _declared(module: ir.Module, name: str, kind: ir.Type, count: int) -> Any:
    return module.globals.get(name) or ir.Function(module, ir.FunctionType(kind, [kind] * count), name)


class _Code:
    """Arithmetic at one width, in which a Python float or int stands for a constant in every lane."""

    def __init__(self, builder: ir.IRBuilder, width: int) -> None:
        self.builder, self._width = builder, width

    def _value(self, operand: Any) -> Any:
        if not isinstance(operand, float | int):
            return operand
        kind = shaped(_DOUBLE if isinstance(operand, float) else _WORD, self._width)
        return kind(operand if self._width == 1 else [operand] * self._width)

    def do(self, instruction: str, left: Any, right: Any) -> Any:
        return getattr(self.builder, instruction)(self._value(left), self._value(right))

    def fma(self, factor: Any, other: Any, addend: Any) -> Any:
        return call_intrinsic(self.builder, "fma", *map(self._value, (factor, other, addend)))

    def holds(self, left: Any, relation: str, right: Any) -> Any:
        return self.builder.fcmp_ordered(relation, self._value(left), self._value(right))

    def has_bit(self, word: Any, bit: int) -> Any:
        return self.builder.icmp_unsigned("!=", self.do("and_", word, bit), self._value(0))

    def choose(self, condition: Any, chosen: Any, otherwise: Any) -> Any:
        return self.builder.select(condition, self._value(chosen), self._value(otherwise))

    def bits(self, number: Any) -> Any:
        return self.builder.bitcast(number, shaped(_WORD, self._width))

    def number(self, bits: Any) -> Any:
        return self.builder.bitcast(bits, shaped(_DOUBLE, self._width))

    def polynomial(self, x: Any, coefficients: Sequence[Any]) -> Any:
        """Lowest power first. Estrin's scheme pairs the terms, so that few steps wait for one another."""
        while len(coefficients) > 1:
            pairs = (coefficients[first : first + 2] for first in range(0, len(coefficients), 2))
            coefficients = [self.fma(pair[1], x, pair[0]) if len(pair) == 2 else pair[0] for pair in pairs]
            x = self.do("fmul", x, x)
        return coefficients[0]


def _exp(code: _Code, x: Any) -> Any:
    """2^k · exp(r), with |r| ≤ ln(2) / 2. 2^k comes as two factors, as it may itself be out of range."""
    x = code.choose(code.holds(x, "<", -746.0), -746.0, x)
    x = code.choose(code.holds(x, ">", 710.0), 710.0, x)
    k = code.do("fsub", code.fma(x, 1 / math.log(2), _ROUNDER), _ROUNDER)
    r = code.fma(k, -_LN2[1], code.fma(k, -_LN2[0], x))
    tail = code.polynomial(r, [1 / math.factorial(power) for power in range(2, 14)])
    result = code.do("fadd", code.fma(code.do("fmul", r, r), tail, r), 1.0)
    half = code.fma(k, 0.5, _ROUNDER + _BIAS)
    rest = code.do("fadd", code.do("fsub", k, code.do("fsub", half, _ROUNDER + _BIAS)), _ROUNDER + _BIAS)
    for exponent in (half, rest):
        result = code.do("fmul", result, code.number(code.do("shl", code.bits(exponent), _FRACTION_BITS)))
    return result


def _log(code: _Code, x: Any) -> Any:
    """k · ln(2) + log(1 + f), with 1 + f between √½ and √2, by the series of 2 · artanh(f / (2 + f))."""
    is_subnormal = code.holds(x, "<", 2.0**-1022)
    normal = code.choose(is_subnormal, code.do("fmul", x, 2.0**54), x)
    shifted = code.do("add", code.bits(normal), (_BIAS << _FRACTION_BITS) - _SQRT_HALF_BITS)
    exponent = code.do("or_", code.do("lshr", shifted, _FRACTION_BITS), (_BIAS + 52) << _FRACTION_BITS)
    offset = 2.0**52 + _BIAS
    k = code.do("fsub", code.number(exponent), code.choose(is_subnormal, offset + 54, offset))
    fraction = code.do("and_", shifted, (1 << _FRACTION_BITS) - 1)
    f = code.do("fsub", code.number(code.do("add", fraction, _SQRT_HALF_BITS)), 1.0)
    s = code.do("fdiv", f, code.do("fadd", f, 2.0))
    squared = code.do("fmul", s, s)
    tail = code.polynomial(squared, [-2 / power for power in range(3, 23, 2)])
    # 2s = f − s·f, so the rounding of s touches only the smaller term.
    smaller = code.fma(s, code.fma(squared, tail, f), code.do("fmul", k, -_LN2[1]))
    result = code.fma(k, _LN2[0], code.do("fsub", f, smaller))
    result = code.choose(code.holds(x, "<", math.inf), result, x)
    return code.choose(
        code.holds(x, ">", 0.0), result, code.choose(code.holds(x, "==", 0.0), -math.inf, math.nan)
    )


def _wave(code: _Code, x: Any, name: str) -> Any:
    """± sin(r) or ± cos(r), where x = k · π/2 + r and |r| ≤ π/4."""
    rounded = code.fma(x, 2 / math.pi, _ROUNDER)
    k, r = code.do("fsub", rounded, _ROUNDER), x
    for part in _HALF_PI:
        r = code.fma(k, -part, r)
    squared = code.do("fmul", r, r)
    odd, even = (
        code.polynomial(
            squared, [(-1) ** (power // 2) / math.factorial(power) for power in range(first, 18, 2)]
        )
        for first in (3, 2)
    )
    sine, cosine = code.fma(code.do("fmul", r, squared), odd, r), code.fma(squared, even, 1.0)
    quarter = code.do("add", code.bits(rounded), int(name == "cos"))
    sign = code.do("shl", code.do("and_", quarter, 2), 62)
    result = code.number(code.do("xor", code.bits(code.choose(code.has_bit(quarter, 1), cosine, sine)), sign))
    if name == "sin":
        result = code.choose(code.holds(x, "==", 0.0), x, result)  # keeps the sign of a zero
    builder = code.builder
    is_huge = code.holds(call_intrinsic(builder, "fabs", x), ">", _LARGEST_ANGLE)
    with builder.if_then(any_lane(builder, is_huge)):
        builder.ret(code.choose(is_huge, builder.call(_from_library(builder.function, name), [x]), result))
    return result


def _from_library(caller: ir.Function, name: str) -> ir.Function:
    """Out of line, since it is hardly ever run."""
    function = ir.Function(caller.module, caller.function_type, f"{caller.name}.far")
    function.linkage = "internal"
    for attribute in ("nounwind", "noinline", "cold"):
        function.attributes.add(attribute)
    builder = ir.IRBuilder(function.append_basic_block())
    builder.ret(_call_library(builder, name, function.args[0]))
    return function


FUNCTIONS: dict[str, Callable[[_Code, Any], Any]] = {
    "exp": _exp,
    "log": _log,
    "sin": lambda code, x: _wave(code, x, "sin"),
    "cos": lambda code, x: _wave(code, x, "cos"),
}
