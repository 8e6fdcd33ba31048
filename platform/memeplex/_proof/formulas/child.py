"""The process in which SCIP runs: it reads a task, and writes each result as a line of JSON."""

import json
import os
import pickle
import sys
import warnings
from dataclasses import asdict

from memeplex._errors import InputError
from memeplex._proof.formulas.prover import prove_model


def main() -> None:
    sys.setrecursionlimit(20_000)  # quantities may be defined through long chains of others
    warnings.simplefilter("ignore")
    # SCIP's libraries print to standard output whatever they are told.
    results = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    try:
        for proof in prove_model(*pickle.load(sys.stdin.buffer)):
            print(json.dumps(asdict(proof)), file=results)
    except InputError as error:
        print(json.dumps({"error": str(error)}), file=results)


if __name__ == "__main__":
    main()
