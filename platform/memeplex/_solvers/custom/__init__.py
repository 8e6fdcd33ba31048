"""Solvers that users bring: Python code, external programs and tuned settings."""
