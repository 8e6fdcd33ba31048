"""A target runner as irace calls it: CONFIG_ID INSTANCE_ID SEED INSTANCE switches...

It anneals a tour of a TSPLIB file with coordinates, and prints the tour's length.
"""

import argparse
import math
import random
from pathlib import Path

parser = argparse.ArgumentParser()
parser.add_argument("ids", nargs=2)
parser.add_argument("seed", type=int)
parser.add_argument("instance", type=Path)
parser.add_argument("--temperature", type=float)
parser.add_argument("--tours", type=int)
given = parser.parse_args()

rows = [line.split() for line in given.instance.read_text().splitlines()]
tour = [(float(row[1]), float(row[2])) for row in rows if len(row) == 3 and row[0].isdigit()]


def length(points):
    return sum(int(math.dist(points[i - 1], points[i]) + 0.5) for i in range(len(points)))


random.seed(given.seed)
best = current = length(tour)
for made in range(1, given.tours):
    i, j = sorted(random.sample(range(len(tour) + 1), 2))
    trial = tour[:i] + tour[i:j][::-1] + tour[j:]
    cost = length(trial)
    if cost < current + given.temperature * (1 - made / given.tours) * random.expovariate(1):
        tour, current, best = trial, cost, min(best, cost)
print(best)
