"""Replications and the Ray actors that run them."""
