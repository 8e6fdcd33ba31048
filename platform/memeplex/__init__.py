"""Tune and benchmark metaheuristics at equal budgets, with checked constraints and proven optima."""

from importlib import import_module
from typing import Any

# Loaded on first use, so that `import memeplex` costs nothing and a worker loads only what it needs.
_HOMES = {
    "InputError": "_errors",
    "run": "_verbs.run",
    "StudyResult": "_study.conclusion",
    "solve": "_verbs.solve",
    "Solution": "_verbs.solve",
    "bound": "_verbs.bound",
    "audit": "_verbs.audit",
    "drill": "_verbs.drill",
    "taguchi_design": "_verbs.taguchi",
    "taguchi_analyze": "_verbs.taguchi",
    "report": "_verbs.report",
    "export": "_verbs.export",
    "sync": "_verbs.sync",
    "ui": "_verbs.ui",
    "list": "_verbs.catalogue",
    "new": "_verbs.new",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'memeplex' has no attribute {name!r}")
    return getattr(import_module(f"memeplex.{_HOMES[name]}"), "catalogue" if name == "list" else name)
