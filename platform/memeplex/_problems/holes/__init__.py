"""Hole-making: the order of drilling, enlarging and reaming operations (Dalavi, Pawar and Singh 2016)."""
