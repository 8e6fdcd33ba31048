"""`memeplex solve`."""

from typing import TYPE_CHECKING, Annotated

import typer

from memeplex._cli.display import figure, percent, print_json, say
from memeplex._cli.options import JsonOption, ProblemArgument, SetOption, assignments
from memeplex._cli.point import print_constraints, print_readings

if TYPE_CHECKING:
    from memeplex._verbs.solve import Solution


def command(
    problem: ProblemArgument,
    solver: Annotated[
        str | None,
        typer.Option(
            help="A name, file.py:name, or a YAML file of settings. Default: the best for the problem."
        ),
    ] = None,
    param: Annotated[list[str] | None, typer.Option(metavar="K=V", help="Set a solver parameter.")] = None,
    constants: SetOption = None,
    budget: Annotated[
        float | None,
        typer.Option(metavar="N", help="Evaluations. Default: 50000, or no limit with --seconds."),
    ] = None,
    seconds: Annotated[float | None, typer.Option(help="Stop after this long.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed and budget give the same answer.")] = 1,
    as_json: JsonOption = False,
) -> None:
    """Find one answer, without Ray or MLflow."""
    from memeplex._verbs.solve import solve

    solution = solve(
        problem,
        solver=solver,
        params=assignments("--param", param),
        set=assignments("--set", constants),
        budget=budget,
        seconds=seconds,
        seed=seed,
    )
    (print_json if as_json else _print_solution)(solution)


def _print_solution(solution: "Solution") -> None:
    cost = f"{figure(solution.cost, 8)} {solution.unit}".strip()
    if solution.feasible:
        say(f"{solution.problem}: {cost}, feasible", "bold")
    else:
        say(f"{solution.problem}: no feasible point was found. The least-violating one gives {cost}.", "bold")
    if solution.gap is not None:
        reference = "proven optimum" if solution.proven else "best known value"
        say(f"Gap: {percent(solution.gap)} from the {reference}, {figure(solution.optimum, 8)}")
    if solution.readings:
        say()
        print_readings(solution.readings)
    say()
    print_constraints(solution.violated, solution.binding)
    if solution.invalid:
        say(f"The model had no value at {solution.invalid:,} points; they counted as infeasible.")
    if solution.self_reported:
        say(f"{solution.solver} reported this result itself; the referee did not see its evaluations.")
    else:
        say(f"{solution.solver}, {solution.evaluations:,} evaluations in {solution.seconds:.3g} s")
