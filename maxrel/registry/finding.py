"""From what the user typed to a model."""

import os
from collections.abc import Iterable
from pathlib import Path

from maxrel.core.errors import ModelError
from maxrel.core.model import Model
from maxrel.core.text import listed, suggestion
from maxrel.declare.loading import load_file
from maxrel.registry.built_in import BUILT_IN, built_in
from maxrel.registry.catalogue import Catalogue, catalogue, spelt

_DECLARE = "Put @maxrel.convex or @maxrel.numeric on the line above its def."


def find(wanted: object, folders: Iterable[str] = ()) -> tuple[Model, tuple[str, ...]]:
    """The model that a name, a path or a model object stands for, and notes on others that did not load."""
    if isinstance(wanted, Model):
        return wanted, ()
    if not isinstance(wanted, str | os.PathLike):
        if callable(wanted):
            raise ModelError(f"{getattr(wanted, '__name__', 'That')} is not a model. {_DECLARE}")
        raise ModelError(f"A model is a name, a path or a declared function, not a {type(wanted).__name__}.")
    text = os.fspath(wanted)
    file, _, name = text.rpartition(":")
    if file.lower().endswith(".py"):
        return _from_file(Path(file).expanduser(), spelt(name)), ()
    if text.lower().endswith(".py"):
        return _from_file(Path(text).expanduser(), None), ()
    added = catalogue(folders, installed=spelt(text) not in BUILT_IN)
    return _by_name(text, added), tuple(added.problems())


def _from_file(path: Path, name: str | None) -> Model:
    models = {spelt(model.name): model for model in load_file(path)}
    if not models:
        raise ModelError(f"{path} declares no model. {_DECLARE}")
    if name is None and len(models) == 1:
        return next(iter(models.values()))
    if name is None or name not in models:
        raise ModelError(f"{path} declares {listed(models)}. Choose one, as in {path}:{next(iter(models))}")
    return models[name]


def _by_name(text: str, added: Catalogue) -> Model:
    name = spelt(text)
    if name in BUILT_IN:
        return built_in(name)
    if name not in added.claims:
        name = added.aliases.get(name, name)
    models = added.models()
    if name in models:
        return models[name]
    if problem := added.clash(name) or added.failures.get(name):
        raise ModelError(problem)
    raise ModelError(
        "\n".join([f'There is no model "{text}".{_hint(text, [*BUILT_IN, *models])}', *added.problems()])
    )


def _hint(text: str, known: list[str]) -> str:
    if os.path.isfile(f"{text}.py"):
        return f" To run the file of that name, give its ending: {text}.py"
    if os.path.isfile(text):
        return " The model comes first, as a name or a .py file, and then the table."
    near = suggestion(f"contract-{text}" if f"contract-{text}" in known else spelt(text), known)
    return f'{near} "maxrel models" lists them; give a file of your own by its path, with .py.'
