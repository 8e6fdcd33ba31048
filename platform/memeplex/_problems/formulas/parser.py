"""Text to formula trees. Python's parser reads the syntax; only a whitelist of it gets through."""

import ast
import math
import warnings

from memeplex._errors import InputError, unknown
from memeplex._problems.formulas.expressions import (
    FUNCTIONS,
    Comparison,
    Expression,
    Name,
    Number,
    Operation,
    Relation,
)

RESERVED = {"pi", *FUNCTIONS}

_BINARY: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_RELATIONS: dict[type, Relation] = {ast.LtE: "<=", ast.GtE: ">=", ast.Eq: "=="}


def parse_formula(text: str) -> Expression:
    return _convert(_syntax(text))


def parse_comparison(text: str) -> Comparison:
    match _syntax(text):
        case ast.Compare(left, [relation], [right]) if type(relation) in _RELATIONS:
            return Comparison(_convert(left), _RELATIONS[type(relation)], _convert(right))
    raise InputError(f"{text!r} must compare two formulas with exactly one of <=, >= and ==.")


def _syntax(text: str) -> ast.expr:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(" ".join(text.replace("^", "**").split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"cannot read the formula {text!r:.200}. Check its brackets, and write products with *."
        ) from None


def _convert(node: ast.expr) -> Expression:
    match node:
        case ast.Constant(int() | float() as value) if not isinstance(value, bool) and abs(value) < 1e308:
            return Number(float(value))
        case ast.Name(name):
            return Number(math.pi) if name == "pi" else Name(name)
        case ast.UnaryOp(ast.UAdd(), operand):
            return _convert(operand)
        case ast.UnaryOp(ast.USub(), operand):
            inner = _convert(operand)
            return Number(-inner.value) if isinstance(inner, Number) else Operation("negate", (inner,))
        case ast.BinOp(left, operator, right) if type(operator) in _BINARY:
            return Operation(_BINARY[type(operator)], (_convert(left), _convert(right)))
        case ast.Call(ast.Name(function), arguments, []):
            _check_call(function, len(arguments))
            return Operation(function, tuple(map(_convert, arguments)))
    raise InputError(
        f"{ast.unparse(node)!r:.80} is not allowed in a formula. "
        f"Use numbers, names, + - * / ^ and {', '.join(FUNCTIONS)}."
    )


def _check_call(function: str, arguments: int) -> None:
    if function not in FUNCTIONS:
        raise InputError(unknown("function", function, FUNCTIONS))
    if function in ("min", "max"):
        if arguments < 2:
            raise InputError(f"{function} takes two or more arguments, not {arguments}.")
    elif arguments != 1:
        raise InputError(f"{function} takes one argument, not {arguments}.")
