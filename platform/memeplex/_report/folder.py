"""A folder of generated files, which drops what an earlier writing left and this one has not."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Self


class GeneratedFolder:
    """Only files named in its own list are ever removed, so the user's may lie beside them."""

    def __init__(self, root: Path, kind: str) -> None:
        self.root = root
        self._list = root / f".{kind}-files.json"
        self._names: dict[str, str] = {}  # by their lower case, as some file systems see them

    def __enter__(self) -> Self:
        self.root.mkdir(parents=True, exist_ok=True)
        for path in self._earlier():
            path.unlink(missing_ok=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._list.write_text(json.dumps(list(self._names.values())), encoding="utf-8")

    def claim(self, stem: str, suffix: str) -> Path:
        """A path below the root that nothing else in this writing has."""
        name, count = f"{stem}{suffix}", 1
        while name.casefold() in self._names:
            count += 1
            name = f"{stem}-{count}{suffix}"
        self._names[name.casefold()] = name
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def _earlier(self) -> list[Path]:
        with suppress(FileNotFoundError, ValueError, TypeError):
            paths = [self.root / name for name in json.loads(self._list.read_text(encoding="utf-8"))]
            return [path for path in paths if path.resolve().is_relative_to(self.root.resolve())]
        return []
