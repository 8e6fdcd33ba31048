"""How a solver was tuned, in figures and in sentences, from the tuner's account."""

from collections.abc import Iterator, Mapping
from typing import Any

from matplotlib.figure import Figure

from memeplex._report.style import COLOURS, new_figure, plain
from memeplex._report.taguchi_plots import interactions, main_effects
from memeplex_tracking.records import SolverRecord
from memeplex_tuning.taguchi.analysis import Analysis
from memeplex_tuning.taguchi.findings import findings, listing

Account = Mapping[str, Any]

_SAMPLERS = {"tpe": "TPE", "random": "Random search", "qmc": "A Sobol sequence", "cmaes": "CMA-ES"}
_WINNERS = {
    "predicted": "The best levels did best on fresh seeds, and were kept.",
    "best row": "On fresh seeds the best levels lost to the array's best other row, which was kept.",
    "next row": "On fresh seeds the best levels lost to one of the array's leading rows, which was kept.",
    "defaults": "On fresh seeds the best levels lost to the solver's defaults, so the defaults were kept.",
    "earlier winner": "On fresh seeds the best levels lost to the earlier round's winner, which was kept.",
}


def tuning_figures(solver: SolverRecord) -> list[tuple[str, Figure]]:
    """Captions and figures; none for a solver that was not tuned."""
    if solver.tuning is None:
        return []
    if solver.tuning["method"] != "taguchi":
        caption = "Each trial's score: how the worst of three of its runs ranks among all. Lower is better."
        return [(caption, _search(solver.tuning))]
    rounds = solver.tuning["rounds"]
    analysis = Analysis.from_json(rounds[0]["analysis"])
    which = " in the first round" if len(rounds) > 1 else ""
    caption = f"Main effects{which}. Higher is better; the best levels are ringed."
    figures = [(caption, main_effects(analysis.response_sn, analysis.best_levels, "mean S/N, dB"))]
    if any(interaction.in_model for interaction in analysis.interactions):
        figures.append(("Interactions. Parallel lines mean that there is none.", interactions(analysis)))
    return figures


def tuning_notes(solver: SolverRecord) -> list[str]:
    if (account := solver.tuning) is None:
        return []
    notes = [f"Tuning took {account['runs']:,} solver runs on {listing(account['problems'])}."]
    notes += _taguchi_notes(account) if account["method"] == "taguchi" else _search_notes(account)
    if account["refused"]:
        count = len(account["refused"])
        notes.append(f"The solver refused the settings of {count} of the trials, which counted as the worst.")
    return notes


def _taguchi_notes(account: Account) -> Iterator[str]:
    for number, round_ in enumerate(account["rounds"], start=1):
        response = "costs" if round_["response"] == "cost" else "ranks"
        opening = f"Round {number} ran" if len(account["rounds"]) > 1 else "It ran"
        yield (
            f"{opening} the {account['array']} array with "
            f"{account['replications']} replications of each row; the S/N ratio is of the runs' {response}."
        )
        yield from findings(Analysis.from_json(round_["analysis"]))
        yield _WINNERS[round_["winner"]]


def _search_notes(account: Account) -> Iterator[str]:
    searched = [entry for entry in account["history"] if "repeats" not in entry]
    dropped = sum(entry["replications"] < account["replications"] for entry in searched)
    raced = f", and racing dropped {dropped:,} of them early" if account["method"] == "racing" else ""
    yield f"{_SAMPLERS[account['sampler']]} tried {len(searched):,} configurations{raced}."
    if finalists := account["final_race"]:
        scores = {entry["trial"]: entry["score"] for entry in searched}
        leader = min((finalist["trial"] for finalist in finalists), key=lambda trial: scores[trial])
        upset = "" if leader == account["winner"] else f", though trial {leader} had looked best"
        yield f"Trial {account['winner']} won the final race of {len(finalists)} on fresh seeds{upset}."
    if shares := [f"{name} ({share:.0%})" for name, share in account["importance"].items() if share >= 0.1]:
        yield f"Of the differences that single parameters explain, most is due to {listing(shares)}."


def _search(account: Account) -> Figure:
    figure, importance = new_figure(8, 3.2), account["importance"]
    grid = figure.add_gridspec(1, 3 if importance else 2)
    axes = figure.add_subplot(grid[:2])
    groups: dict[str, list[tuple[int, float]]] = {
        "run in full": [],
        "dropped": [],
        "final race": [],
        "winner": [],
    }
    for entry in account["history"]:
        if entry.get("repeats", entry["trial"]) == account["winner"]:
            kind = "winner"
        elif "repeats" in entry:
            kind = "final race"
        else:
            kind = "dropped" if entry["replications"] < account["replications"] else "run in full"
        groups[kind].append((entry["trial"], entry["score"]))
    colours = (COLOURS[0], "0.65", COLOURS[2], COLOURS[1])
    for (kind, points), marker, colour in zip(groups.items(), "ox^D", colours, strict=True):
        if points:
            axes.plot(*zip(*points, strict=True), marker, color=colour, markersize=4, label=kind)
    axes.set(xlabel="trial", ylabel="score")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, fontsize=8)
    if importance:
        bars = figure.add_subplot(grid[2])
        largest = list(importance)[:12]
        bars.barh(range(len(largest)), [100 * importance[name] for name in largest], color=COLOURS[0])
        bars.set_yticks(range(len(largest)), [plain(name[:24]) for name in largest], size=8)
        bars.invert_yaxis()
        bars.set_xlabel("importance, %")
    return figure
