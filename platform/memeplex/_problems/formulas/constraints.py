"""A file's constraints as single comparisons."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import cast

from memeplex._errors import InputError
from memeplex._problems.formulas.declarations import Declaration, header_with, spread
from memeplex._problems.formulas.expansion import Expander, Unsubscripted
from memeplex._problems.formulas.expressions import Comparison, Relation
from memeplex._problems.formulas.families import Sweep, member_name
from memeplex._problems.formulas.model import Model
from memeplex._problems.formulas.parser import parse_formula, parse_header
from memeplex._problems.formulas.scope import Place, Varies
from memeplex._problems.formulas.syntax import Binding, Compare, Header, Syntax, Word, indices_of
from memeplex._problems.formulas.trees import tree

_MIRRORED: dict[Relation, Relation] = {"<=": ">=", ">=": "<=", "==": "=="}


def constraint_header(expander: Expander, key: str, text: str) -> Header:
    """Any text may name a constraint, so `load [kN]` is a name unless the formula uses an index from it."""
    formula = parse_formula(text)
    free = {
        word for word in formula.words - {*indices_of(formula.clauses)} if not expander.scope.defines(word)
    }
    try:
        header = parse_header(key)
    except InputError:
        if free and " in " in key:
            raise
        header = Header(key)
    for clause in header.clauses:
        used = formula.words.intersection(clause.indices) if isinstance(clause, Binding) else set()
        if used & free or (used and isinstance(clause, Binding) and expander.ranges.is_range(clause.over)):
            return header_with(key, formula.clauses)
    indices = indices_of(formula.clauses)
    if any(isinstance(subscript, Word) and subscript.name in indices for subscript in header.subscripts):
        return header_with(key, formula.clauses)
    return Header(key, tuple(map(Word, indices)), formula.clauses)


def read_constraints(expander: Expander, declaration: Declaration[str], into: dict[str, Comparison]) -> None:
    parts = _parts(declaration.entry)
    subscripts, places = spread(expander, declaration.header)
    positions = iter(range(1, len(places) + 1))

    def read(place: Place) -> None:
        key = [float(next(positions))]
        with suppress(Varies):  # `for v in x` has no number but its position
            key = [expander.number(each, place, "a subscript") for each in subscripts]
        try:
            compare(key, place)
        except Unsubscripted as error:
            if subscripts:
                raise
            family = error.family
            expander.scope.admit(len(family.members))
            for member, sweep in zip(family.members, Sweep.over(family), strict=True):
                compare(member, place._replace(sweep=sweep))

    def compare(key: Sequence[float], place: Place) -> None:
        sides = [[tree(expander.term(side, place)) for side in (left, right)] for _, left, _, right in parts]
        for (suffix, _, relation, _), (left, right) in zip(parts, sides, strict=True):
            name = member_name(declaration.header.name, key) + suffix
            comparison = Comparison(left, cast("Relation", relation), right)
            if into.setdefault(name, comparison) != comparison:
                raise InputError(f"the constraint {name!r} is defined twice. Rename one.")

    expander.ranges.each(places, read)


def with_limits_on_the_right(model: Model) -> Model:
    """`5 <= g` becomes `g >= 5`, since a miss is a share of the right side.

    As a share of g, a far miss would count no more than a near one, and no solver would find its way back.
    """

    def turned(each: Comparison) -> Comparison:
        if model.fixed_value(each.left) is None or model.fixed_value(each.right) is not None:
            return each
        return Comparison(each.right, _MIRRORED[each.relation], each.left)

    return replace(model, constraints={name: turned(each) for name, each in model.constraints.items()})


def _parts(text: str) -> list[tuple[str, Syntax, str, Syntax]]:
    """Each comparison, after the ending of its name. In `a <= x <= b`, a and b are both the limits."""
    match parse_formula(text).body:
        case Compare((left, right), ("<=" | ">=" | "==" as relation,)):
            return [("", left, relation, right)]
        case Compare((first, middle, last), ("<=" | ">=" as relation, other)) if other == relation:
            low, high = (first, last) if relation == "<=" else (last, first)
            return [("_min", middle, ">=", low), ("_max", middle, "<=", high)]
        case Compare(sides, relations) if {*relations} in ({"<="}, {">="}, {"=="}):
            return [
                (f"_{n}", left, relations[0], right) for n, (left, right) in enumerate(pairwise(sides), 1)
            ]
    raise InputError(
        f"{text!r:.200} must compare two formulas with one of <=, >= and ==, or be a chain: a <= x <= b."
    )
