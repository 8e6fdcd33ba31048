"""Importing users' files, whose neighbouring modules may share names with another folder's."""

import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

from memeplex._files.text import read_bytes
from memeplex._user_code.needs import is_own
from memeplex._user_code.running import blame

_folders: list[Path] = []
_holders: dict[str, "Imported"] = {}  # whose module stands in sys.modules, by top-level name


class Imported:
    """A user's file after it has run, with the modules beside it in the state that it found them in."""

    def __init__(self, path: Path, neighbours: Iterable[str]) -> None:
        self._folder = path.parent
        self._set_aside: dict[str, dict[str, ModuleType]] = {
            Path(file).parts[0].removesuffix(".py"): {} for file in neighbours
        }
        self.module = ModuleType(f"memeplex_user_{id(self)}")
        self.module.__file__ = str(path)
        sys.modules[self.module.__name__] = self.module
        sys.path_importer_cache.pop(str(self._folder), None)
        self.bring_forward()
        wrote_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True  # stale after a quick edit
        sys.path.insert(0, str(self._folder))
        try:
            exec(compile(read_bytes(path), path, "exec", dont_inherit=True), vars(self.module))
        except (Exception, SystemExit) as error:
            raise blame(error, f"{path.name} could not be imported") from error
        finally:
            sys.dont_write_bytecode = wrote_bytecode
            sys.path.remove(str(self._folder))

    def bring_forward(self) -> None:
        """Make imports inside its functions find its own neighbours."""
        if not self._set_aside:
            return
        if self._folder not in _folders:
            _folders.append(self._folder)
        # Behind the installed packages, which a user's file must not hide from us, but before other users'.
        others = [str(folder) for folder in _folders if folder != self._folder and str(folder) in sys.path]
        first = min(map(sys.path.index, others), default=len(sys.path))
        if str(self._folder) not in sys.path[:first]:
            sys.path.insert(first, str(self._folder))
        for name, own in self._set_aside.items():
            if (holder := _holders.get(name)) is not self:
                taken = _take_out(name)
                if holder is not None:
                    holder._set_aside[name] = taken
                sys.modules.update(own)
                _holders[name] = self


def _take_out(top: str) -> dict[str, ModuleType]:
    module = sys.modules.get(top)
    places = [getattr(module, "__file__", None), *getattr(module, "__path__", ())]
    if not any(is_own(folder, place) for folder in _folders for place in places):
        return {}
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == top}
