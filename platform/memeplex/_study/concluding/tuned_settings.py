"""What tuning found, as files: the settings, and the Optuna study or the Taguchi tables behind them."""

from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from memeplex._files.writing import file_name, write_csv
from memeplex_tracking.records import SolverRecord


def write_tuned_settings(solvers: Sequence[SolverRecord], folder: Path) -> None:
    for solver in solvers:
        if solver.tuning is None:
            continue
        settings = folder / "tuned" / f"{file_name(solver.label)}.yaml"
        settings.parent.mkdir(exist_ok=True)
        content: dict[str, Any] = {
            "solver": solver.reference or solver.algorithm,
            "params": dict(solver.params),
        }
        if inactive := [name for name in solver.tuning.get("space", ()) if name not in solver.params]:
            content["inactive"] = inactive
        _replace(settings, yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True).encode())
        if solver.tuning["method"] == "taguchi":
            _write_taguchi_tables(solver.tuning, settings)
        else:
            from memeplex_tuning.optuna_journal import write_optuna_journal

            write_optuna_journal(solver.tuning, solver.label, settings.with_suffix(".optuna.log"))


def _replace(settings: Path, content: bytes) -> None:
    """Other settings move to `earlier/`, since a tuning may not be repeatable after a change."""
    if settings.is_file() and (before := settings.read_bytes()) != content:
        places = (settings.parent / "earlier" / f"{settings.stem}.{number}.yaml" for number in count(1))
        place = next(path for path in places if not path.exists() or path.read_bytes() == before)
        place.parent.mkdir(exist_ok=True)
        settings.replace(place)
    settings.write_bytes(content)


class _Dumper(yaml.SafeDumper):
    """Also quotes words such as 1e4, which YAML 1.1 leaves as text and a study file reads as numbers."""

    def represent_str(self, data: str) -> yaml.ScalarNode:
        style = None if data[:1].isalpha() else "'"
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)


_Dumper.add_representer(str, _Dumper.represent_str)


def _write_taguchi_tables(account: Mapping[str, Any], settings: Path) -> None:
    from memeplex_tuning.taguchi.analysis import Analysis
    from memeplex_tuning.taguchi.findings import Table, anova_table, response_table

    tables: dict[str, list[Table]] = {"array": [], "response": [], "anova": []}
    for round_ in account["rounds"]:
        analysis = Analysis.from_json(round_["analysis"])
        rows = zip(round_["rows"], analysis.sn, strict=True)
        header = ("trial", *analysis.best_levels, "sn")
        tables["array"].append((header, [(row["trial"], *row["params"].values(), sn) for row, sn in rows]))
        tables["response"].append(response_table(analysis))
        tables["anova"].append(anova_table(analysis))
    for name, rounds in tables.items():
        lines = ((number, *row) for number, (_, body) in enumerate(rounds, start=1) for row in body)
        write_csv(settings.with_suffix(f".{name}.csv"), ("round", *rounds[0][0]), lines)
