"""A study's result in the terminal."""

from typing import TYPE_CHECKING

from memeplex._cli.display import figure, percent, print_json, print_table, say

if TYPE_CHECKING:
    from memeplex._study.conclusion import StudyResult


def print_result(result: "StudyResult", as_json: bool) -> None:
    if as_json:
        print_json(
            {"folder": result.folder, "summary": result.summary, "tuned": result.tuned, "best": result.best}
        )
        return
    tuned = {
        s.label: " ".join(f"{k}={figure(v, 3)}" for k, v in s.tuned.items()) for s in result.record.solvers
    }
    for problem in result.record.problems:
        say(problem.label, "bold")
        rows = [
            (
                row["solver"],
                row.get("median_cost"),
                row.get("best_cost_found"),
                percent(row.get("median_gap")),
                percent(row["feasible_rate"]),
                tuned[row["solver"]],
            )
            for row in result.summary[result.summary.problem == problem.label].to_dict("records")
        ]
        header = ("solver", "median", "best", "gap", "feasible", "tuned settings")
        print_table(header, rows, header[1:-1])
        if problem.best is not None:
            say(f"\nBest point: {figure(problem.best.cost)} {problem.unit}, by {problem.best.solver}")
            print_table(("name", "value", "unit"), problem.best.readings, ["value"])
        say()
    say(f"Results: {result.folder}")
