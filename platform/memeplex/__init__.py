"""Tune and benchmark metaheuristics at equal budgets, with checked constraints and proven optima.

What this module exports is public. Every module under it is private.
"""

import sys as _sys
import typing as _typing

# The names load on first use, so that `import memeplex` costs nothing and a worker loads only what it needs.
_HOMES = {
    "InputError": "_errors",
    "problem": "_problems.python.declaration",
    "solver": "_solvers.custom.declaration",
    "Parameter": "_solvers.parameters",
    "Evaluate": "_solvers.custom.evaluate",
    "run": "_verbs.run",
    "StudyResult": "_study.conclusion",
    "solve": "_verbs.solve",
    "Solution": "_verbs.solve",
    "bound": "_verbs.bound",
    "audit": "_verbs.audit",
    "check": "_verbs.check",
    "Check": "_solvers.conformance",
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


def __getattr__(name: str) -> _typing.Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'memeplex' has no attribute {name!r}")
    home = f"memeplex.{_HOMES[name]}"
    __import__(home)
    return getattr(_sys.modules[home], "catalogue" if name == "list" else name)
