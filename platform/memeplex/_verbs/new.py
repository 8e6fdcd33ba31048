"""A starter study."""

import json
from pathlib import Path

from memeplex._errors import InputError

_STARTER = """\
# Run this with `memeplex run`. `memeplex list` shows the problems, solvers and parameters.
name: {name}

problems:
  - turning
  # - {{problem: turning, label: deep, set: {{total_depth: 8}}}}
  # - my_model.yaml                    # your own formulas; paths are relative to this file

solvers:
  - msfla                              # at its paper's settings
  - {{solver: de, params: {{population: 30}}}}
  # - {{solver: pso, tune: racing}}      # tuned by the default method, in 1,000 runs
  - solver: msfla
    label: msfla-taguchi
    tune: {{method: taguchi, replications: 5}}
  - solver: msfla
    label: msfla-optuna
    tune:
      method: optuna
      trials: 40
      replications: 5
      # space: {{c1: {{min: 0.5, max: 3}}, population: [50, 100, 200]}}   # else the solver's own

budget: 10000        # evaluations in each replication, the same for every solver
replications: 30     # in the test phase, on seeds that tuning never saw
seed: 1
"""


def new(path: str | Path = "study.yaml") -> Path:
    """Write a commented study file that runs as it is. An existing file is never replaced."""
    path = Path(path)
    path = path if path.suffix or not path.name else path.with_suffix(".yaml")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(_STARTER.format(name=json.dumps(path.stem, ensure_ascii=False)))
    except FileExistsError:
        raise InputError(f"{path} exists already. Give another name.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    return path
