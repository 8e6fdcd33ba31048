"""Small plates, and their costs worked out the slow, plain way."""

import math
import random
from itertools import pairwise

METRICS = {
    "rectilinear": lambda dx, dy: abs(dx) + abs(dy),
    "euclidean": math.hypot,
    "chebyshev": lambda dx, dy: max(abs(dx), abs(dy)),
}


def random_plate(seed, holes, tools=4, longest=3):
    """By name: x, y and the tools in order."""
    rng = random.Random(seed)
    return {
        f"H{hole}": (
            rng.randint(-150, 150),
            rng.randint(0, 2000) / 10,
            [str(tool) for tool in rng.sample(range(tools), rng.randint(1, longest))],
        )
        for hole in range(holes)
    }


def table_text(plate):
    return "hole,x,y,tools\n" + "".join(
        f"{h},{x},{y},{' '.join(tools)}\n" for h, (x, y, tools) in plate.items()
    )


def tools_by_hole(x):
    done = {}
    for hole, tool in zip(x["holes"], x["tools"], strict=True):
        done.setdefault(hole, []).append(tool)
    return done


def _step(plate, a, b, metric, switch_seconds):
    """At the default 3000 mm/min and 25 a minute."""
    (ax, ay, _), (bx, by, _) = plate[a[0]], plate[b[0]]
    return 25 * (METRICS[metric](ax - bx, ay - by) / 3000 + (a[1] != b[1]) * switch_seconds / 60)


def cost_of(plate, x, metric="rectilinear", switch_seconds=2):
    operations = zip(x["holes"], x["tools"], strict=True)
    return sum(_step(plate, a, b, metric, switch_seconds) for a, b in pairwise(operations))


def optimum(plate, metric="rectilinear", switch_seconds=2):
    """By dynamic programming over how far each hole has got."""
    layer = {((0,) * len(plate), None): 0.0}
    for _ in range(sum(len(tools) for _, _, tools in plate.values())):
        following = {}
        for (done, last), cost in layer.items():
            for place, (hole, (_, _, tools)) in enumerate(plate.items()):
                if done[place] < len(tools):
                    operation = (hole, tools[done[place]])
                    state = ((*done[:place], done[place] + 1, *done[place + 1 :]), operation)
                    total = cost + (_step(plate, last, operation, metric, switch_seconds) if last else 0)
                    following[state] = min(total, following.get(state, math.inf))
        layer = following
    return min(layer.values())


def cuts_of(file):
    """Each hole and slot of a drill file as its tool and both its ends, in mm, in the file's order."""
    work = file.problem.operations
    return [(work.tool_names[work.tools[at]], *work.entries[at], *work.exits[at]) for at in work.given]


def tsplib_text(points, kind="EUC_2D"):
    nodes = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(points, 1))
    return f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{nodes}EOF\n"
