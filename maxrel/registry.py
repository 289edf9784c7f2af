"""Finding a model by its name or its path."""

from importlib import import_module
from os import PathLike
from pathlib import Path

from maxrel.core.errors import ModelError
from maxrel.core.model import Model
from maxrel.declare.loading import load_file

BUILT_IN = {
    "contract-audit": "maxrel.contracts.audit:contract_audit",
    "contract-compare": "maxrel.contracts.compare:contract_compare",
    "weibull": "maxrel.life.weibull:weibull",
    "maxent-life": "maxrel.life.maxent:maxent_life",
    "rcm": "maxrel.life.rcm:rcm",
    "structure": "maxrel.structure.model:structure",
    "element-entropy": "maxrel.structure.elements:element_entropy",
    "markov": "maxrel.markov.model:markov",
}


def find(model: str | PathLike[str] | Model, folders=()) -> Model:
    """The model that a name, a path or a model object stands for."""
    if isinstance(model, Model):
        return model
    if model in BUILT_IN:
        module, _, name = BUILT_IN[model].partition(":")
        return getattr(import_module(module), name)
    if str(model).endswith(".py"):
        return load_file(Path(model))[0]
    raise ModelError(f'There is no model "{model}".')
