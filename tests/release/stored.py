"""Studies as releases stored them. Only their machine's name and their path were taken out."""

import gzip
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

FIRST, SECOND = Path(__file__).parent / "first", Path(__file__).parent / "second"


def lay_out_first(folder):
    """Put its files in `folder` and its results under `folder/results`, and give the study's own folder."""
    shutil.copytree(FIRST, folder, dirs_exist_ok=True)
    return Path(shutil.move(folder / "stored", _results(folder) / "first"))


def lay_out_mlflow(folder):
    script = gzip.decompress((FIRST / "mlflow.sql.gz").read_bytes()).decode()
    with closing(sqlite3.connect(_results(folder) / "mlflow.db")) as database:
        database.executescript(script.replace("{RESULTS}", _results(folder).as_uri()))


def store(release):
    """Run the release's `*.study.yaml`, and keep what later ones must open. Databases are kept as SQL."""
    (release / "stored").mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(release, Path(scratch).resolve() / "work"))
        for study in sorted(folder.glob("*.study.yaml")):
            subprocess.run([sys.executable, "-m", "memeplex", "run", study.name], cwd=folder, check=True)
        for pattern in ("*.db", "*/journal.db", "*/*.csv", "*/.mlflow-source", "*/tuned/*.[cy]*"):
            for path in (folder / "results").glob(pattern):
                text = _dump(path) if path.suffix == ".db" else path.read_bytes().decode()
                text = text.replace(str(folder), "{FOLDER}").replace(f"'{socket.gethostname()}/", "'node/")
                kept = release / "stored" / f"{path.relative_to(folder / 'results')}.gz"
                kept.parent.mkdir(parents=True, exist_ok=True)
                kept.write_bytes(gzip.compress(text.encode(), mtime=0))


def lay_out(release, folder):
    """The reverse of `store`. Gives the folder of results."""
    shutil.copytree(release, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("stored"))
    for kept in (release / "stored").rglob("*.gz"):
        path = _results(folder) / kept.relative_to(release / "stored").with_suffix("")
        path.parent.mkdir(parents=True, exist_ok=True)
        text = gzip.decompress(kept.read_bytes()).decode().replace("{FOLDER}", str(folder))
        if path.suffix == ".db":
            with closing(sqlite3.connect(path)) as database:
                database.executescript(text)
        else:
            path.write_bytes(text.encode())
    return _results(folder)


def _dump(path):
    with closing(sqlite3.connect(path)) as database:
        marks = [
            f"PRAGMA {name} = {database.execute(f'PRAGMA {name}').fetchone()[0]};"
            for name in ("application_id", "user_version", "journal_mode")
        ]
        return "\n".join([*marks, *database.iterdump()])


def _results(folder):
    (folder / "results").mkdir(exist_ok=True)
    return folder / "results"
