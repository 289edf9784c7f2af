"""Reliability and maintenance decisions from thin evidence.

``run`` solves every case of a table with a model, and ``audit`` and ``compare`` do so for contracts.
``convex`` and ``numeric`` declare a model of your own.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from maxrel.core.errors import MaxrelError
from maxrel.core.version import __version__

__all__ = [
    "CaseLimit",
    "Label",
    "Limit",
    "MaxrelError",
    "Observed",
    "PerCase",
    "PerState",
    "Result",
    "__version__",
    "audit",
    "compare",
    "convex",
    "numeric",
    "run",
]

# These names bring in pandas, so each is imported on first use and `maxrel --help` stays quick.
_HOMES = {
    **dict.fromkeys(
        ("CaseLimit", "Label", "Limit", "Observed", "PerCase", "PerState"), "maxrel.declare.signature"
    ),
    "Result": "maxrel.core.result",
    "audit": "maxrel.api.calls",
    "compare": "maxrel.api.calls",
    "convex": "maxrel.declare.convex",
    "numeric": "maxrel.declare.numeric",
    "run": "maxrel.api.calls",
}

if TYPE_CHECKING:
    from maxrel.api.calls import audit, compare, run
    from maxrel.core.result import Result
    from maxrel.declare.convex import convex
    from maxrel.declare.numeric import numeric
    from maxrel.declare.signature import CaseLimit, Label, Limit, Observed, PerCase, PerState
else:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'maxrel' has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(_HOMES[name]), name)
        return value

    def __dir__():
        return list(__all__)
