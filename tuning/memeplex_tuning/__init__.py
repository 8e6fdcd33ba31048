"""Tuners for memeplex: they see a search space and scores. Private to the distribution."""
