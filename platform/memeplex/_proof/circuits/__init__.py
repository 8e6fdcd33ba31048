"""The parts of a proof for a sequence: its arcs, a linear relaxation, and the exact search."""
