"""The models that come with maxrel. Each is imported only when it is asked for."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from maxrel.core.model import Model

BUILT_IN = {
    "contract-audit": "maxrel.contracts.model:contract_audit",
    "contract-compare": "maxrel.contracts.compare:contract_compare",
    "weibull": "maxrel.life.weibull.model:weibull",
    "maxent-life": "maxrel.life.maxent.model:maxent_life",
    "rcm": "maxrel.life.rcm.model:rcm",
    "life-laws": "maxrel.life.laws.model:life_laws",
    "structure": "maxrel.structure.model:structure",
    "element-entropy": "maxrel.elements.model:element_entropy",
    "markov": "maxrel.markov.model:markov",
}


def built_in(name: str) -> "Model":
    """The built-in model of this name."""
    model: Model = resolve_name(BUILT_IN[name])
    return model
