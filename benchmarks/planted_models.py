"""Random formula models whose optima follow from their construction, in good units and in bad ones."""

import math
import random
from dataclasses import dataclass
from decimal import Decimal

from memeplex._proof.proof import Proof

FORMS = ("as drawn", "variables rescaled", "terms and cost rescaled", "bounds widened", "all three")

# None is ever negative, and each is zero at zero.
_BOWLS = (
    *("{0}^2", "{0}^2", "abs({0})", "{0}^4", "sqrt(abs({0}))", "log(1 + {0}^2)", "(1 - exp(-{0}^2))"),
    *("(cosh({0}) - 1)", "({0}^2 + 1 - cos(5 * {0}))", "{0}^2 / (1 + {0}^2)", "max({0}, -2 * {0})"),
)
_JUMPS = (
    "floor(abs({0}))",
    "ceil(max({0}, 0))",
    "if({0} < 0, 1, {0})",
    "abs(round({0}))",
    "mod(abs({0}), 2)",
)


@dataclass(frozen=True)
class Planted:
    text: str  # of a formula file
    optimum: float | None  # None if no point is feasible
    maximize: bool
    moderate: bool  # every number in it lies between 1e-9 and 1e9, or is zero

    def fault(self, proof: Proof) -> str:
        """What is false in a proof or a bound, if anything is."""
        if self.optimum is None:
            return "" if proof.best_cost is None else "a point of an infeasible model is called feasible"
        sense = -1 if self.maximize else 1
        if proof.infeasible:
            return "a feasible model is called infeasible"
        if proof.bound is not None and sense * (proof.bound - self.optimum) > 1e-12 * abs(self.optimum):
            return f"the bound {proof.bound!r} cuts off {self.optimum!r}"
        allowed = max(1e-6 * abs(self.optimum), proof.absolute_tolerance or 0.0)
        if proof.proven and abs(proof.best_cost - self.optimum) > allowed:
            return f"{proof.best_cost!r} is called the optimum, which is {self.optimum!r}"
        return ""


def planted(seed: int, form: str) -> Planted:
    """One seed gives the same model in every form."""
    draft = _Draft(seed, form)
    return draft.finish(*draft.chance.choice(_FAMILIES)(draft))


class _Draft:
    def __init__(self, seed: int, form: str) -> None:
        self.chance, self._scales, self._form = random.Random(seed), random.Random(f"{seed} {form}"), form
        self._decades = self._scales.choice([4, 8, 15])
        self.names = list("abcd"[: self.chance.randint(2, 4)])
        self.units = {name: self.scale("variables rescaled") for name in self.names}
        self.centre = {name: round(self.chance.uniform(1, 9), 3) for name in self.names}
        self._variables: dict[str, str] = {}
        self._constraints: list[str] = []
        self._numbers: list[float] = []

    def scale(self, form: str = "terms and cost rescaled") -> float:
        exponent = self._scales.randint(-self._decades, self._decades)
        return 10.0**exponent if self._form in (form, "all three") else 1.0

    def number(self, value: float) -> str:
        self._numbers.append(abs(value))
        return repr(value) if value >= 0 else f"({value!r})"

    def weight(self) -> float:
        return round(self.chance.uniform(0.3, 3), 2)

    def at(self, name: str, value: float | None = None) -> str:
        """Multiplied as decimals, as steps are: 9 * 0.001 would lie just beside the step 0.009."""
        factors = self.centre[name] if value is None else value, self.units[name]
        return self.number(float(math.prod(Decimal(repr(each)) for each in factors)))

    def offset(self, name: str, value: float | None = None) -> str:
        """The distance from the planted point, in the units in which the model was drawn."""
        scale = self.scale()
        divisor = self.number(scale * self.units[name])
        return f"({self.number(scale)} * ({name} - {self.at(name, value)}) / {divisor})"

    def bowl(self, shapes: tuple[str, ...] = _BOWLS) -> str:
        parts = (f"{self.weight()} * {self.chance.choice(shapes).format(self.offset(n))}" for n in self.names)
        return " + ".join(parts)

    def declare(self, name: str, positive: bool = False) -> None:
        unit, low = self.units[name], 0.5 if positive else self.chance.choice([0.0, 0.5, -10.0])
        wide = 10.0 ** self._scales.randint(1, self._decades) if self._form in FORMS[3:] else 1.0
        low = low / wide if low > 0 else low * wide
        self._numbers += [abs(low * unit), 10 * unit * wide]
        self._variables[name] = f"{{min: {low * unit!r}, max: {10 * unit * wide!r}}}"

    def declare_discrete(self, name: str) -> None:
        if self.chance.random() < 0.5:
            values = [self.centre[name], *(round(self.chance.uniform(0, 10), 2) for _ in range(7))]
            self._variables[name] = f"{{values: [{', '.join(self.at(name, value) for value in values)}]}}"
        else:
            self.centre[name] = float(round(self.centre[name]))
            count = 10 ** self._scales.randint(2, min(self._decades, 9)) if self._form in FORMS[3:] else 30
            self._variables[name] = f"{{min: 0, max: {self.at(name, count)}, step: {self.at(name, 1.0)}}}"

    def require(self, terms: list[tuple[float, str]], relation: str, limit: float) -> None:
        scale = self.scale()
        left = " + ".join(f"{self.number(weight * scale)} * {term}" for weight, term in terms)
        self._constraints.append(f"{left} {relation} {self.number(limit * scale)}")

    def require_of_powers(self, relation: str, share: float) -> None:
        """A limit on a sum of powers, as a share of its value at the planted point."""
        parts = [(self.weight(), name, self.chance.choice([1, 2])) for name in self.names]
        terms = [(weight / self.units[name] ** power, f"{name}^{power}") for weight, name, power in parts]
        self.require(
            terms, relation, share * sum(weight * self.centre[n] ** power for weight, n, power in parts)
        )

    def finish(self, cost: str, optimum: float | None) -> Planted:
        maximize = self.chance.random() < 0.3
        scale = self.scale() * (-1 if maximize else 1)
        for name in self.names:
            if name not in self._variables:
                self.declare(name)
        lines = ["variables:", *(f"  {name}: {self._variables[name]}" for name in self.names)]
        lines.append(f"{'maximize' if maximize else 'minimize'}: {self.number(scale)} * ({cost})")
        lines += ["constraints:"] * bool(self._constraints)
        lines += [f"  c{place}: {text}" for place, text in enumerate(self._constraints)]
        moderate = all(1e-9 <= number <= 1e9 for number in self._numbers if number)
        return Planted("\n".join(lines) + "\n", optimum and optimum * scale, maximize, moderate)


def _bowl(draft: _Draft) -> tuple[str, float]:
    floor = draft.chance.choice([0.0, 1.0, -2.5, 40.0])
    draft.require_of_powers(*draft.chance.choice([("<=", 1.3), (">=", 0.8), ("==", 1.0)]))
    return f"{draft.bowl()} + {floor}", floor


def _narrow_well(draft: _Draft) -> tuple[str, float]:
    """A wide basin that misleads, and a deeper one of a width down to 1e-9."""
    decoy = " + ".join(f"{draft.offset(name, draft.chance.uniform(1, 9))}^2" for name in draft.names)
    width, scale = 10.0 ** -draft.chance.randint(1, 9), draft.scale()
    gaps = [f"({draft.number(scale)} * {draft.offset(name)})" for name in draft.names[:2]]
    distance = draft.chance.choice([f"(abs({gaps[0]}) + abs({gaps[1]}))", f"sqrt({gaps[0]}^2 + {gaps[1]}^2)"])
    edge = draft.number(width * scale)
    well = draft.chance.choice([f"{distance} / {edge}", f"log({distance} + {edge}) - log({edge})"])
    return f"min(2 + ({decoy}) / 100, 1 + {well})", 1.0


def _ball(draft: _Draft) -> tuple[str, float]:
    """A linear cost is least where its gradient leaves the ball."""
    radius, slopes = draft.chance.uniform(0.1, 0.5), [draft.weight() for _ in draft.names]
    draft.require([(1.0, f"{draft.offset(name)}^2") for name in draft.names], "<=", radius**2)
    cost = " + ".join(
        f"{draft.number(s / draft.units[n])} * {n}" for s, n in zip(slopes, draft.names, strict=True)
    )
    at_centre = sum(slope * draft.centre[name] for slope, name in zip(slopes, draft.names, strict=True))
    return cost, at_centre - radius * math.hypot(*slopes)


def _means(draft: _Draft) -> tuple[str, float]:
    """A weighted sum is never below the weighted product, and equals it at the planted point."""
    powers = {name: draft.chance.choice([0.5, 1, 1, 2]) for name in draft.names}
    for name in draft.names:
        draft.declare(name, positive=True)
    product = " * ".join(f"{name}^{power}" for name, power in powers.items())
    at_centre = math.prod((draft.centre[name] * draft.units[name]) ** power for name, power in powers.items())
    terms = [(power / (draft.centre[name] * draft.units[name]), name) for name, power in powers.items()]
    if draft.chance.random() < 0.5:
        draft.require(terms, "<=", sum(powers.values()))
        return f"-{product} / {draft.number(at_centre)}", -1.0
    draft.require([(1.0, product)], ">=", at_centre)
    return " + ".join(f"{draft.number(weight)} * {name}" for weight, name in terms), sum(powers.values())


def _parts(draft: _Draft) -> tuple[str, float]:
    for name in draft.names[: draft.chance.randint(1, 4)]:
        draft.declare_discrete(name)
    draft.require_of_powers(*draft.chance.choice([("<=", 1.3), (">=", 0.8)]))
    return f"{draft.bowl()} + 3", 3.0


def _valley(draft: _Draft) -> tuple[str, float]:
    """Rosenbrock's, beside a pole that repels."""
    draft.declare("a", positive=True)
    first, second, ratio = draft.offset("a"), draft.offset("b"), f"(a / {draft.at('a')})"
    rest = "".join(f" + {draft.offset(name)}^2" for name in draft.names[2:])
    return f"{ratio} + 1 / {ratio} + 10 * ({second} - {first}^2)^2{rest}", 2.0


def _stairs(draft: _Draft) -> tuple[str, float]:
    draft.require_of_powers("<=", 1.5)
    return f"{draft.bowl(_JUMPS)} + {draft.bowl(_BOWLS[:3])} + 1", 1.0


def _apart(draft: _Draft) -> tuple[str, None]:
    """A ball, and a half-space that misses it by a tenth of its radius or less."""
    draft.require([(1.0, f"{draft.offset(name)}^2") for name in draft.names], "<=", 1.0)
    reach = math.sqrt(len(draft.names)) * (1 + 10.0 ** -draft.chance.randint(1, 3))
    draft.require(
        [(1 / draft.units[name], name) for name in draft.names], ">=", sum(draft.centre.values()) + reach
    )
    return draft.bowl(), None


_FAMILIES = (
    _bowl,
    _bowl,
    _bowl,
    _narrow_well,
    _narrow_well,
    _ball,
    _means,
    _means,
    _parts,
    _valley,
    _stairs,
    _apart,
)
