"""From a formula file to a checked problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from memeplex._errors import InputError, unknown
from memeplex._files.documents import Document
from memeplex._files.schema import validate
from memeplex._problems.collector import collector_paused
from memeplex._problems.constants import Constant, settings_of
from memeplex._problems.formulas.constraints import (
    constraint_header,
    read_constraints,
    with_limits_on_the_right,
)
from memeplex._problems.formulas.declarations import (
    Declared,
    layered,
)
from memeplex._problems.formulas.document import read_formula_document
from memeplex._problems.formulas.expansion import Expander
from memeplex._problems.formulas.expressions import Comparison, Expression, names_in
from memeplex._problems.formulas.file_format import FormulaFile, QuantityEntry
from memeplex._problems.formulas.impossible import explained
from memeplex._problems.formulas.model import Model
from memeplex._problems.formulas.names import Layers, NoRoom, declare_names
from memeplex._problems.formulas.parser import parse_formula, parse_value
from memeplex._problems.formulas.problem import FormulaProblem
from memeplex._problems.formulas.scope import Place
from memeplex._problems.formulas.slack import warn_of_slack
from memeplex._problems.formulas.trees import tree


@collector_paused()
def read_formula_file(path: Path, overrides: Mapping[str, object]) -> FormulaProblem:
    return build_problem(read_formula_document(path), overrides, default_name=path.stem)


@collector_paused()
def build_problem(document: Document, overrides: Mapping[str, object], default_name: str) -> FormulaProblem:
    if isinstance(document.data, dict) and "solvers" in document.data:
        raise document.error((), "this is a study, not a problem. Give it to `memeplex run`.")
    file = validate(document, FormulaFile)
    constants = _constants(document, file)
    settings = settings_of(constants, overrides)
    try:
        names = declare_names(document, file, settings)
    except NoRoom as error:
        raise explained(error, document, file, constants, settings) from None
    layers, expander, variables, quantities = names.layers, names.expander, names.variables, names.quantities
    scope = expander.scope
    shown = _expanded(document, expander, names.readings)
    objective, maximize = _objective(document, expander, layers)
    model = Model(
        constants={name: value for name, value in scope.constants.items() if name not in scope.sizes},
        variables=scope.domains,
        quantities=_ordered_quantities(document, expander, quantities),
        objective=objective,
        maximize=maximize,
        constraints=_constraints(document, expander, layers),
        tolerance=float(file.tolerance),
        equality_tolerance=float(file.equality_tolerance),
    )
    model = with_limits_on_the_right(model)
    if model.dimension == 0:
        raise document.error(("variables",), "nothing to search. Add a variable with `min` and `max`.")
    warn_of_slack(model, file.name or default_name)
    units = {name: each.entry.unit for each in variables for name in each.places}
    units |= {n: each.entry.unit for each in quantities if each.entry.unit is not None for n in each.places}
    units |= {name: each.entry.unit or "" for each in names.readings for name in each.places}
    unit = next((layer.unit for _, layer in reversed(layers) if layer.unit is not None), "")
    as_written = all(settings[constant.name] == constant.default for constant in constants)
    best_known = file.best_known if as_written else None
    name = file.name or default_name
    return FormulaProblem(
        name, file.description, unit, model, units, constants, best_known, settings=settings, shown=shown
    )


def _constants(document: Document, file: FormulaFile) -> tuple[Constant, ...]:
    for name in file.choices:
        if name not in file.constants:
            raise document.error(
                ("choices", name), f"give the default option as `constants: {{{name}: ...}}`."
            )
    constants = []
    for name, entry in file.constants.items():
        low, high = entry.range or (entry.min, entry.max)
        span = -math.inf if low is None else low, math.inf if high is None else high
        constant = Constant(name, entry.value, entry.unit, entry.description, *span, entry.type == "integer")
        with document.at("constants", name):
            if name in file.choices:
                if str(entry.value) not in file.choices[name]:
                    raise InputError(unknown("option", entry.value, file.choices[name]))
                options = tuple(file.choices[name])
                constant = replace(constant, default=str(entry.value), options=options, audited=entry.audited)
            elif not isinstance(entry.value, str | bool):
                constant = replace(constant, default=constant.checked(entry.value))
            elif ".." not in str(entry.value):
                raise InputError(f"{entry.value!r} is not a number. A formula belongs under `quantities`.")
        constants.append(constant)
    return tuple(constants)


def _objective(document: Document, expander: Expander, layers: Layers) -> tuple[Expression, bool]:
    for keys, layer in reversed(layers):
        for sense, text in (("minimize", layer.minimize), ("maximize", layer.maximize)):
            if text is not None:
                with document.at(*keys, sense):
                    return tree(expander.term(parse_value(text), Place())), sense == "maximize"
    raise document.error((), "there is no objective. Add `minimize:` or `maximize:` with a formula.")


def _constraints(document: Document, expander: Expander, layers: Layers) -> dict[str, Comparison]:
    entries = [((*at, "constraints"), layer.constraints) for at, layer in layers]
    constraints: dict[str, Comparison] = {}
    for parts in layered(
        document, entries, lambda key, text: constraint_header(expander, key, text)
    ).values():
        for part in parts:
            with document.at(*part.keys):
                read_constraints(expander, part, constraints)
    return constraints


def _expanded(
    document: Document, expander: Expander, quantities: Sequence[Declared[QuantityEntry]]
) -> dict[str, Expression]:
    formulas: dict[str, Expression] = {}
    for each in quantities:
        with document.at(*each.keys):
            read = partial(expander.term, parse_formula(each.entry.formula).body)
            terms = expander.ranges.each(list(each.places.values()), read)
        formulas |= zip(each.places, map(tree, terms), strict=True)
    return formulas


def _ordered_quantities(
    document: Document, expander: Expander, quantities: Sequence[Declared[QuantityEntry]]
) -> dict[str, Expression]:
    formulas = _expanded(document, expander, quantities)
    needs = {name: [n for n in names_in(formula) if n in formulas] for name, formula in formulas.items()}
    try:
        return {name: formulas[name] for name in TopologicalSorter(needs).static_order()}
    except CycleError as error:
        cycle = error.args[1]
        keys = next(each.keys for each in quantities if cycle[0] in each.places)
        raise document.error(
            keys, f"these quantities are defined in a circle: {' -> '.join(cycle):.400}."
        ) from None
