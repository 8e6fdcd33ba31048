"""`memeplex bound`."""

from typing import TYPE_CHECKING, Annotated

import typer

from memeplex._cli.display import figure, print_json, say
from memeplex._cli.options import JsonOption, ProblemArgument, SetOption, assignments
from memeplex._cli.point import PricesOption, print_constraints, print_prices, print_readings

if TYPE_CHECKING:
    from memeplex._verbs.bound import Bound


def command(
    problem: ProblemArgument,
    constants: SetOption = None,
    seconds: Annotated[float, typer.Option(help="Give the bound reached after this long.")] = 60.0,
    prices: PricesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Prove how good an answer can be."""
    from memeplex._verbs.bound import bound

    result = bound(problem, set=assignments("--set", constants), seconds=seconds, prices=prices)
    (print_json if as_json else _print_bound)(result)


def _print_bound(result: "Bound") -> None:
    def cost(value: float | None) -> str:
        return f"{figure(value, 9)} {result.unit}".strip()

    if result.infeasible:
        say(f"{result.problem}: infeasible. It is proven that there is no feasible point.", "bold")
        if result.explanation:
            say(result.explanation)
    elif result.absolute_tolerance is not None:
        ends = (abs(end or 0.0) for end in (result.best_cost, result.bound))
        near = 0.0 if max(ends) <= result.absolute_tolerance else result.best_cost
        within = f"within {cost(result.absolute_tolerance)} of {cost(near)}"
        say(f"{result.problem}: the optimum is {within}, proven", "bold")
        say("That tolerance is absolute, as the cost is too near zero for a share of it.")
    elif result.proven:
        say(f"{result.problem}: the optimum is {cost(result.best_cost)}, proven", "bold")
    elif result.best_cost is None:
        say(f"{result.problem}: unproven. No feasible point was found.", "bold")
    else:
        say(f"{result.problem}: unproven. The best point found gives {cost(result.best_cost)}.", "bold")
    if result.bound is not None:
        say(f"No feasible point lies {'above' if result.maximize else 'below'} {cost(result.bound)}.")
    if not result.proven:
        reason = result.obstacle or "time ran out. Allow more with --seconds."
        say(f"{'No bound was reached' if result.bound is None else 'The gap is open'}: {reason}")
    if result.readings:
        say("\nThe least-violating point found:" if result.best_cost is None else "")
        print_readings(result.readings)
        say()
    elif result.infeasible:
        say("At every point tried, a variable's range was empty or a formula had no value.")
    print_constraints(result.violated, result.binding)
    print_prices(result.prices, result.unpriced, result.unit, result.maximize)
