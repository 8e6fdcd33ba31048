"""Whether `bound` ever proves what is false, and how much it proves."""

import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from figures import Section, at_least, at_most, show
from memeplex._problems.catalogue import load_problem
from memeplex._problems.formulas.problem import FormulaProblem
from memeplex._proof.formulas.method import prove_formulas
from memeplex._proof.formulas.prover import prove_model
from memeplex._proof.proof import Proof
from planted_models import FORMS, Planted, planted

SECONDS = 1.0  # of processor time for each model
FIRST_SEED = 1_000_000  # the tests use seeds from 0


def _bound_here(problem: FormulaProblem, seconds: float, cpu_clock: bool) -> Proof:
    """In place of a process for each model."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        *_, proof = prove_model(problem.model, seconds, cpu_clock)
    return proof


def proof_of(model: Planted, folder: Path) -> Proof:
    path = folder / "planted.yaml"
    path.write_text(model.text, encoding="utf-8")
    return prove_formulas(load_problem(path), SECONDS, cpu_clock=True, bounder=_bound_here)


def trial(seed: int, form: str, folder: Path) -> Counter:
    model, started = planted(seed, form), time.process_time()
    proof = proof_of(model, folder)
    if fault := model.fault(proof):
        print(f"seed {seed}, {form}: {fault}", file=sys.stderr)
    counts = {"false": bool(fault), "proven": proof.proven, "moderate": model.moderate}
    return Counter(
        counts, models=1, both=model.moderate and proof.proven, seconds=time.process_time() - started
    )


def measure(quick: bool) -> Section:
    seeds = range(FIRST_SEED, FIRST_SEED + (4 if quick else 1000))
    with tempfile.TemporaryDirectory() as folder:
        return section(
            {form: sum((trial(s, form, Path(folder)) for s in seeds), Counter()) for form in FORMS}
        )


def section(tallies: dict[str, Counter]) -> Section:
    count = tallies[FORMS[0]]["models"]
    total = sum(tallies.values(), Counter())
    rows = [_row(form, tally) for form, tally in (tallies | {"all": total}).items()]
    at_most("the number of false results", total["false"], 0)
    at_least("the percentage of moderate models proven", 100 * total["both"] / total["moderate"], 80)
    return Section(
        "Soundness of proofs",
        f"{count:,} random models of two to four variables, each in five forms. Their optima follow from "
        "their construction: bowls and ripples under constraints, wells as narrow as 1e-9, balls, products, "
        "discrete parts, curved valleys, jumps, and infeasible models. Rescaling is by powers of ten from "
        "1e-15 to 1e15, and widening by up to 1e15. A result is false if its bound cuts off the optimum, "
        "proven or not, or if its proven optimum or its feasibility is wrong. A model is moderate if every "
        f"number in it lies between 1e-9 and 1e9. Each gets {SECONDS:g} s of processor time, where "
        "`memeplex bound` allows 60.",
        ("form", "models", "false", "proven", "moderate", "of those, proven", "mean seconds"),
        rows,
    )


def _row(label: str, tally: Counter) -> list[str]:
    return [
        *(label, f"{tally['models']:,}", str(tally["false"]), f"{tally['proven'] / tally['models']:.1%}"),
        *(f"{tally['moderate']:,}", f"{tally['both'] / max(tally['moderate'], 1):.1%}"),
        f"{tally['seconds'] / tally['models']:.2f}",
    ]


if __name__ == "__main__":
    show(measure)
