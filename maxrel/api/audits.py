"""Choosing the model behind ``audit`` and ``compare``."""

from collections.abc import Iterable

from maxrel.core.model import Model
from maxrel.declare.convex import convex_function
from maxrel.declare.signature import marked
from maxrel.registry.built_in import built_in
from maxrel.registry.finding import find

_BUILT_IN = ("contract-audit", "contract-compare")


def is_scenario(model: Model) -> bool:
    """Whether a convex model marks any input as observed, or as a limit."""
    function = convex_function(model)
    return bool(function and marked(function, "Observed", "Limit", "CaseLimit"))


def audit_model(
    wanted: object, *, comparing: bool, folders: Iterable[str] = ()
) -> tuple[Model, tuple[str, ...]]:
    """The audit of a scenario, and notes on models that did not load. With none, nobody's code is loaded."""
    model, notes = (None, ()) if wanted is None else find(wanted, folders)
    if model is None or model in map(built_in, _BUILT_IN):
        return built_in(_BUILT_IN[comparing]), notes
    from maxrel.compliance.scenario.model import as_audit

    return as_audit(model, comparing=comparing), notes
