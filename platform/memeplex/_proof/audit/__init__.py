"""Checking claimed results against a formula model."""
