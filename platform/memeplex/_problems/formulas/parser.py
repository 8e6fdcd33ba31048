"""Text to formula trees. Python's parser reads the syntax; only a whitelist of it gets through."""

import ast
import math
import warnings

from memeplex._errors import InputError, is_number, unknown
from memeplex._files.limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH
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
_LONGEST_CHAIN = 32  # longer sums are added up in groups, which keeps their trees shallow
_TYPOGRAPHY = str.maketrans({"−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "^": "**"})
_TOO_DEEP = f"the formula nests deeper than the limit of {MAX_FORMULA_DEPTH}. Name its parts as `quantities`."


def parse_formula(text: str) -> Expression:
    syntax = _Syntax(text)
    return syntax.convert(syntax.root)


def parse_comparison(text: str) -> Comparison:
    syntax = _Syntax(text)
    match syntax.root:
        case ast.Compare(left, [relation], [right]) if type(relation) in _RELATIONS:
            return Comparison(syntax.convert(left), _RELATIONS[type(relation)], syntax.convert(right))
    raise InputError(f"{text!r:.200} must compare two formulas with exactly one of <=, >= and ==.")


class _Syntax:
    def __init__(self, text: str) -> None:
        if len(text) > MAX_FORMULA_LENGTH:
            raise InputError(
                f"the formula is longer than the limit of {MAX_FORMULA_LENGTH:,} characters. "
                "Name its parts as `quantities`."
            )
        if "#" in text:
            raise InputError(f"the formula {text!r:.200} holds a #. Put comments outside it.")
        try:
            self._source = " ".join(text.translate(_TYPOGRAPHY).split()).encode()
            with warnings.catch_warnings(action="ignore"):
                self.root = ast.parse(self._source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            if isinstance(error, RecursionError | MemoryError) or "too many nested" in str(error):
                raise InputError(_TOO_DEEP) from None
            raise InputError(
                f"cannot read the formula {text!r:.200}. Check its brackets, write products with *, "
                "decimals with a point, and comparisons with <=, >= or ==."
            ) from None

    def convert(self, node: ast.expr, depth: int = 0) -> Expression:
        if depth > MAX_FORMULA_DEPTH:
            raise InputError(_TOO_DEEP)
        match node:
            case ast.Constant(value) if is_number(value):
                return Number(float(value))
            case ast.Name():
                name = self._written(node)  # Python would turn µ into μ
                return Number(math.pi) if name == "pi" else Name(name)
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.convert(operand, depth + 1)
            case ast.UnaryOp(ast.USub(), operand):
                return _negated(self.convert(operand, depth + 1))
            case ast.BinOp(_, ast.Add() | ast.Sub(), _):
                return self._sum(node, depth)
            case ast.BinOp(left, operator, right) if type(operator) in _BINARY:
                operands = self.convert(left, depth + 1), self.convert(right, depth + 1)
                return Operation(_BINARY[type(operator)], operands)
            case ast.Call(ast.Name(function), arguments, []):
                _check_call(function, len(arguments))
                return Operation(function, tuple([self.convert(each, depth + 1) for each in arguments]))
        mend = "Write decimals with a point. " if isinstance(node, ast.Tuple) else ""
        raise InputError(
            f"{self._written(node)!r:.80} is not allowed in a formula. "
            f"{mend}Use numbers, names, + - * / ^ and {', '.join(FUNCTIONS)}."
        )

    def _sum(self, node: ast.expr, depth: int) -> Expression:
        signed: list[tuple[str, ast.expr]] = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            signed.append((_BINARY[type(node.op)], node.right))
            node = node.left
        depth += min(len(signed), _LONGEST_CHAIN)
        terms = [(sign, self.convert(term, depth)) for sign, term in [("+", node), *reversed(signed)]]
        while len(terms) > _LONGEST_CHAIN:
            starts = range(0, len(terms), _LONGEST_CHAIN)
            terms = [("+", _chained(terms[start : start + _LONGEST_CHAIN])) for start in starts]
        return _chained(terms)

    def _written(self, node: ast.expr) -> str:
        return self._source[node.col_offset : node.end_col_offset].decode()


def _negated(inner: Expression) -> Expression:
    return Number(-inner.value) if isinstance(inner, Number) else Operation("negate", (inner,))


def _chained(terms: list[tuple[str, Expression]]) -> Expression:
    (sign, total), *rest = terms
    total = _negated(total) if sign == "-" else total
    for sign, term in rest:
        total = Operation(sign, (total, term))
    return total


def _check_call(function: str, arguments: int) -> None:
    if function not in FUNCTIONS:
        raise InputError(unknown("function", function, FUNCTIONS))
    if function in ("min", "max"):
        if arguments < 2:
            raise InputError(f"{function} takes two or more arguments, not {arguments}.")
    elif arguments != 1:
        raise InputError(f"{function} takes one argument, not {arguments}.")
