"""The factors of an experiment, as users give them, and the design for them."""

import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from memeplex._errors import InputError, unknown
from memeplex._experiments.columns import is_remark, level_in
from memeplex._experiments.headers import is_unit
from memeplex._experiments.reading.strays import words_among_numbers
from memeplex._files.documents import Document, Keys, read_document
from memeplex._files.schema import Section, Text, Values, Whole, as_list, validate
from memeplex._files.tables import read_table
from memeplex_tuning.taguchi.balance import Factors, Pair
from memeplex_tuning.taguchi.design import ARRAY_NAMES, MAX_LEVELS, Design, design
from memeplex_tuning.trials import TuningError

_NAME_COLUMN = re.compile(r"(control )?(factor|parameter)s?( name)?|name", re.IGNORECASE)
_LEVEL_COLUMN = re.compile(r"(level|l)?[\s_-]*\d|low|mid(dle)?|medium|high", re.IGNORECASE)


def _as_pair(value: Any) -> Any:
    return [name.strip() for name in value.split(":")] if isinstance(value, str) else value


Interactions = list[Annotated[list[Text], BeforeValidator(_as_pair)]]  # [a, b] or "a:b"


class FactorsFile(Section):
    factors: dict[str, Values] = Field(min_length=1)
    interactions: Interactions = Field(default_factory=list)
    array: Text | None = None
    replications: Whole = Field(3, ge=1, le=1000)
    responses: Annotated[list[Text], BeforeValidator(as_list)] = Field(default_factory=list, max_length=100)


def read_factors(
    source: str | Path | Mapping[str, Any], options: Mapping[str, Any], sheet: str | None
) -> tuple[Document, FactorsFile]:
    """A YAML file, a table or a mapping. The options replace what it says."""
    is_table = not (isinstance(source, Mapping) or Path(source).suffix.lower() in (".yaml", ".yml", ".json"))
    if sheet is not None and not is_table:
        raise InputError(
            f"the factors are not in a workbook, so there is no sheet {sheet!r}. Leave out --sheet."
        )
    if isinstance(source, Mapping):
        document = Document({name: _plain(levels) for name, levels in source.items()}, "factors")
    elif not is_table:
        document = read_document(Path(source))
    else:
        document = Document(_factors_in_table(Path(source), sheet), str(source))
    data, lines = document.data, document.lines
    if not (isinstance(data, dict) and isinstance(data.get("factors"), dict)):
        data, lines = {"factors": data}, {("factors", *keys): line for keys, line in lines.items()}
    lines = {keys: line for keys, line in lines.items() if not (keys and keys[0] in options)}
    document = Document({**data, **options}, document.source, document.text, lines)
    file = validate(document, FactorsFile)
    _warn_of_stray_words(document, file.factors)
    return document, file


def _plain(levels: Any) -> Any:
    if isinstance(levels, Mapping):
        return {name: _plain(own) for name, own in levels.items()}
    if hasattr(levels, "tolist"):
        return levels.tolist()
    return list(levels) if isinstance(levels, tuple | range) else levels


def _factors_in_table(path: Path, sheet: str | None) -> dict[str, list[Any]]:
    """One column for each factor, or one row for each under `factor, level 1, level 2, ...`."""
    table = read_table(path, ["factor"], sheet)
    if not _NAME_COLUMN.fullmatch(table.columns[0]):
        names = [column for column in table.columns if not is_remark(column)]
        found = {name: [level_in(row, name) for row in table.rows if row.cells[name]] for name in names}
        return {name: _below_unit(levels) for name, levels in found.items()}
    columns = [column for column in table.columns if _LEVEL_COLUMN.fullmatch(column)]
    if not columns:
        raise InputError(f"{path}: no column holds levels. Head them level 1, level 2, and so on.")
    factors: dict[str, list[Any]] = {}
    for row in table.rows:
        if (name := row.text(table.columns[0])) in factors:
            raise row.error(f"the factor {name!r} is given twice. Keep one.")
        factors[name] = [level_in(row, column) for column in columns if row.cells[column]]
    return factors


def _below_unit(levels: list[Any]) -> list[Any]:
    is_word = [isinstance(level, str) for level in levels]
    return (
        levels[1:]
        if len(levels) > 2
        and is_word[0]
        and not any(is_word[1:])
        and (is_unit(levels[0]) or levels[0] == "-")
        else levels
    )


def _warn_of_stray_words(document: Document, factors: Factors) -> None:
    for name, levels in factors.items():
        if words := words_among_numbers(levels):
            message = (
                f"{words[0]!r:.40} is taken as a level that is a word, among numbers. "
                "Correct it if it is meant as a number, or remove it if it is a unit or a note."
            )
            warnings.warn(str(document.error(("factors", name), message)), stacklevel=2)


def design_at(
    document: Document,
    keys: Keys,
    factors_key: str,
    factors: Factors,
    interactions: Sequence[Sequence[str]],
    array: str | None,
) -> tuple[Design, tuple[Pair, ...]]:
    """The design and its interactions. A mistake is placed under `keys`."""
    for name, levels in factors.items():
        if not 2 <= len(levels) <= MAX_LEVELS:
            message = f"a factor takes 2 to {MAX_LEVELS} levels, and this has {len(levels)}."
            raise document.error((*keys, factors_key, name), message)
    with document.at(*keys, "interactions"):
        pairs = checked_interactions(interactions, factors)
    if array is not None:
        by_spelling = {re.sub(r"\W", "", name): name for name in ARRAY_NAMES}
        if (spelling := re.sub(r"\W", "", array).upper()) not in by_spelling:
            raise document.error((*keys, "array"), unknown("array", array, ARRAY_NAMES))
        array = by_spelling[spelling]
    try:
        return design(factors, pairs, array), pairs
    except TuningError as error:
        raise document.error((*keys, "array") if array else keys, str(error)) from None


def checked_interactions(given: Sequence[Sequence[str]], factors: Collection[str]) -> tuple[Pair, ...]:
    pairs: dict[frozenset[str], Pair] = {}
    for pair in given:
        if len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(
                f"an interaction is two different factors, as speed:feed, not {':'.join(pair)!r}."
            )
        for name in pair:
            if name not in factors:
                raise InputError(unknown("factor", name, factors))
        pairs.setdefault(frozenset(pair), (pair[0], pair[1]))
    return tuple(pairs.values())
