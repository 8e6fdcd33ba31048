"""Orthogonal arrays, their analysis, and tuning with them."""
