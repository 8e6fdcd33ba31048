"""Excellon drill files, read so that they can be written again in another order."""
