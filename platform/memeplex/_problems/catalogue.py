"""Finding the problem that a name or a path stands for."""

from collections.abc import Mapping
from pathlib import Path

from memeplex._errors import InputError, unknown
from memeplex._problems.formulas.reader import read_formula_file
from memeplex._problems.problem import Problem

_MODELS = Path(__file__).with_name("models")


def built_in_problems() -> list[str]:
    return sorted(path.stem for path in _MODELS.glob("*.yaml"))


def load_problem(
    reference: str | Path, constants: Mapping[str, object] | None = None, folder: Path = Path()
) -> Problem:
    """A built-in name, or a file relative to `folder`, with some of its constants replaced."""
    constants = constants or {}
    if isinstance(reference, str) and reference in built_in_problems():
        return read_formula_file(_MODELS / f"{reference}.yaml", constants)
    path = folder / Path(reference).expanduser()
    if not path.suffix and not path.is_file():
        raise InputError(f"{unknown('problem', str(reference), built_in_problems())} Or give a file's path.")
    return read_formula_file(path, constants)
