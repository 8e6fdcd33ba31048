"""Prints a cost and a made-up running time."""

import argparse

parser = argparse.ArgumentParser()
for name in ("config_id", "instance_id", "seed", "instance", "--cutoff", "--size", "--mode", "--rate"):
    parser.add_argument(name)
given = parser.parse_args()
effort = 3 if given.mode == "plain" else 1 + (float(given.rate) - 0.3) ** 2
print(0, min(int(given.size) * effort / 100, float(given.cutoff)))
