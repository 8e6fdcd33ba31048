"""A hollow cantilever, as a plain Python function and as a compiled one."""

import math

import memeplex

VARIABLES = {
    "diameter": {"min": 20, "max": 120, "unit": "mm"},
    "wall": {"values": [2, 2.5, 3, 4, 5], "unit": "mm"},
}


@memeplex.problem(variables=VARIABLES, constraints=["stress", "deflection"], unit="kg")
def tube(x, load=1500.0, length=800.0):
    """Mass of a steel tube that carries a load at its free end."""
    diameter, wall = x
    bore = diameter - 2 * wall
    inertia = math.pi * (diameter**4 - bore**4) / 64
    stress = load * length * diameter / (2 * inertia)
    deflection = load * length**3 / (3 * 210_000 * inertia)
    mass = 7.85e-6 * length * math.pi * (diameter**2 - bore**2) / 4
    return mass, {"stress": stress / 160 - 1, "deflection": deflection / 3 - 1}


@memeplex.problem(variables=[(-5.12, 5.12)] * 10, compile=True)
def rastrigin(x):
    """Rastrigin's function of ten variables."""
    return sum([value**2 - 10 * math.cos(2 * math.pi * value) + 10 for value in x])
