"""From a study file to its results."""
