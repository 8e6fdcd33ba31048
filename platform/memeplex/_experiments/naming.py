"""Finding columns by the names that users give them: `Ra` for `Surface roughness Ra (µm)`."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from memeplex._errors import InputError, unknown
from memeplex._experiments.columns import is_ratio, is_statistic
from memeplex._experiments.headers import bare, stem, unit_in, words
from memeplex._files.writing import file_name


def listed(given: Sequence[str], columns: Collection[str] = ()) -> list[str]:
    """Each text may hold several names with commas between. A comma in brackets or in a header stays."""
    headers = [words(column) for column in columns if "," in column]
    headers += [words(bare(column)) for column in columns if "," in bare(column)]

    def is_header(text: str) -> bool:
        return words(text) in headers or words(re.sub(r":[^,:]*$", "", text)) in headers

    names = []
    for text in given:
        parts = re.split(r",(?![^(\[]*[)\]])", text)
        while parts:
            length = next((n for n in range(len(parts), 1, -1) if is_header(",".join(parts[:n]))), 1)
            names.append(",".join(parts[:length]).strip())
            del parts[:length]
    return list(filter(None, names))


def candidates(name: str, columns: Collection[str]) -> list[str]:
    """The columns that the name fits most closely."""
    if name in columns:
        return [name]
    if not (said := words(name)):
        return []
    if len(name) == 1:  # F is a force and f a feed; T a tool's life and t a time
        columns = [column for column in columns if name in re.findall(r"[^\W\d_]+", bare(column))] or columns

    def holds(column: str) -> bool:
        return f" {' '.join(said)} " in f" {' '.join(words(column))} "

    def squeezed(text: str) -> str:
        return re.sub(r"[\s_-]+", "", text.casefold())

    # Asked for Ra, no one means `S/N of Ra`; and `mean Ra` only where there is nothing else.
    alike = [column for column in columns if is_ratio(column) == is_ratio(name)]
    measured = [column for column in alike if is_statistic(column) == is_statistic(name)]
    for found in (
        [column for column in columns if squeezed(column) == squeezed(name)],
        [column for column in columns if words(column) == said],
        [column for column in measured if words(bare(column)) == said],
        [column for column in measured if _is_replicate_of(name, column)],
        [column for column in measured if holds(column)],
        [column for column in alike if holds(column)],
    ):
        if found:
            return found
    return []


def _is_replicate_of(name: str, column: str) -> bool:
    return stem(column) == " ".join(words(bare(name))) and unit_in(name) in ("", unit_in(column))


def one_named(kind: str, name: str, columns: Collection[str]) -> str:
    found = candidates(name, columns)
    if not found:
        raise InputError(unknown(kind, name, columns))
    if len(found) > 1:
        raise InputError(f"{name!r} could be {found[0]!r} or {found[1]!r}. Give the whole name.")
    return found[0]


def file_stems(responses: Collection[str]) -> dict[str, str]:
    """What each response's plots are called: `tool_life` for `tool life`, unless another has that name."""
    joined = {name: "_".join(name.split()) for name in responses}
    uses = Counter(joined.values())
    return {name: file_name(own if uses[own] == 1 else name) for name, own in joined.items()}
