"""The files of an experiment that is made outside the platform: its factors, and its run sheet."""
