"""Add to the record of what has been released. Nothing that is already recorded is ever changed.

record.py seeded         today's versions of the solvers, tuners and problems
record.py surface        today's names
record.py stored NAME    what today's code stores for the studies in the folder NAME
"""

import json
import sys
import tempfile
from pathlib import Path

sys.path[0] = str(Path(__file__).parents[1])


def record_seeded():
    from release.seeded import RECORD, SUBJECTS, recorded, version_and_digest

    known = recorded()
    for subject in SUBJECTS:
        known.setdefault(subject, {}).setdefault(*version_and_digest(subject))
    lines = (f"{json.dumps(subject)}: {json.dumps(known[subject])}" for subject in sorted(known))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record_surface():
    from release.surface import DECLARED, RECORD, WRITTEN

    lines = set(RECORD.read_text(encoding="utf-8").splitlines())
    for part, names in DECLARED.items():
        lines |= {f"{part} {line}" for line in names()}
    for part, names in WRITTEN.items():
        with tempfile.TemporaryDirectory() as folder:
            lines |= {f"{part} {line}" for line in names(Path(folder))}
    RECORD.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")


def record_stored(name):
    from release.stored import store

    store(Path(__file__).parent / name)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["seeded"]:
            record_seeded()
        case ["surface"]:
            record_surface()
        case ["stored", name]:
            record_stored(name)
        case _:
            sys.exit(__doc__)
