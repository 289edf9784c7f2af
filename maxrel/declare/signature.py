"""Reading a model's name and inputs from a function's signature."""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, TypeAlias, get_args

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.errors import ModelError
from maxrel.core.model import Model
from maxrel.core.schema import CASE, CONTRACT, NAME, Field, Schema
from maxrel.tables.spelling import folded

PerState: TypeAlias = Annotated[Any, "one value for each row of a case"]
"""Marks an argument that has one value for each row (state) of a case."""

PerCase: TypeAlias = Annotated[Any, "one value for the whole case"]
"""Marks an argument that has one value for the whole case."""

Observed: TypeAlias = Annotated[Any, "one value for the whole case, measured with error"]
"""Marks a ``PerCase`` that was measured. An audit allows for its error, in NAME_se or NAME_sd."""

Limit: TypeAlias = Annotated[Any, "one value for each row of a case, set by the contract"]
"""Marks a ``PerState`` that the contract sets. A constraint that holds one is part of the contract."""

CaseLimit: TypeAlias = Annotated[Any, "one value for the whole case, set by the contract"]
"""Marks a ``PerCase`` that the contract sets."""

Label: TypeAlias = Annotated[Any, "text on each row of a case"]
"""Marks a column of text, such as a supplier. It arrives as a NumPy array of strings."""

_MARKERS = {
    "PerState": PerState,
    "PerCase": PerCase,
    "Observed": Observed,
    "Limit": Limit,
    "CaseLimit": CaseLimit,
    "Label": Label,
}
_REMEDY = "Annotate it with maxrel.PerState (a value on each row) or maxrel.PerCase (one value a case)."


def model_of(function: Callable[..., Any], solve: Callable[[Cases, str], Answers]) -> Model:
    """The model that a function declares."""
    if not inspect.isfunction(inspect.unwrap(function)):
        raise ModelError("maxrel.convex and maxrel.numeric go on the line above a def, with no brackets.")
    fields = tuple(item for item in arguments_of(function) if item.name != "name")
    path = _path(function)
    return Model(
        name=function.__name__.strip("_").replace("_", "-"),
        doc=inspect.getdoc(function) or "",
        schema=_schema(fields, bool(marked(function, "Observed", "Limit", "CaseLimit"))),
        solve=solve,
        path=path if path.is_file() else None,
    )


def arguments_of(function: Callable[..., Any]) -> tuple[Field, ...]:
    """The input that each argument stands for. A ``Label`` called name gets the rows' own names."""
    return tuple(_field(function, item) for item in inspect.signature(function).parameters.values())


def marked(function: Callable[..., Any], *words: str) -> tuple[str, ...]:
    """The arguments that have any of these annotations."""
    return tuple(
        name
        for name, item in inspect.signature(function).parameters.items()
        if any(_marks(item.annotation, _MARKERS[word], word) for word in words)
    )


def _schema(fields: tuple[Field, ...], scenario: bool) -> Schema:
    """A table laid out for the audit names its cases "contract" and its rows "class".

    A scenario takes every header that the built-in audit takes for the contract.
    """
    taken = {folded(item.name) for item in fields}
    case, name = (
        label if word in taken else replace(label, fallbacks=(word,))
        for label, word in ((CASE, "contract"), (NAME, "class"))
    )
    return Schema(fields, CONTRACT if scenario and "contract" not in taken else case, name, needs_rows=False)


def mistake(function: Callable[..., Any], problem: str, line: int | None = None) -> ModelError:
    """An error that names a model's file, line and function."""
    line = line or inspect.unwrap(function).__code__.co_firstlineno
    return ModelError(f"{_path(function)}, line {line}, {function.__name__}: {problem}")


def _path(function: Callable[..., Any]) -> Path:
    return Path(inspect.unwrap(function).__code__.co_filename)


def _field(function: Callable[..., Any], argument: inspect.Parameter) -> Field:
    name, default = argument.name, argument.default
    if argument.kind not in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY):
        raise mistake(function, f"{argument} cannot be a column. Give each input a plain, named argument.")
    words = [word for word, marker in _MARKERS.items() if _marks(argument.annotation, marker, word)]
    if name == "case" or (name == "name" and words != ["Label"]):
        raise mistake(function, f'the column "{name}" holds labels, not numbers. Rename the argument.')
    if argument.annotation is argument.empty:
        raise mistake(function, f'the argument "{name}" has no annotation. {_REMEDY}')
    if len(words) != 1:
        raise mistake(function, f'the annotation of "{name}" does not say how it is read. {_REMEDY}')
    if words == ["Label"]:
        if not (default is argument.empty or isinstance(default, str | None)):
            raise mistake(function, f'the default of "{name}" is {default!r}. Make it a text, or None.')
        text = default if isinstance(default, str) else None
        return Field(name, kind="text", required=default is argument.empty, default=text)
    if not (default is argument.empty or default is None or isinstance(default, Real)):
        raise mistake(function, f'the default of "{name}" is {default!r}. Make it one number, or None.')
    number = float(default) if isinstance(default, Real) else None
    return Field(
        name,
        per="row" if words[0] in ("PerState", "Limit") else "case",
        required=default is argument.empty,
        default=number,
        infinite=True,
        shaped=True,
        whole=number if "Limit" in words[0] and number and 1 < number < math.inf else None,
    )


def _marks(annotation: object, marker: object, word: str) -> bool:
    """Whether an annotation is the marker, alone or in a union, as an object or as postponed text."""
    if isinstance(annotation, str):
        return any(part.strip(" '\"").rpartition(".")[2] == word for part in annotation.split("|"))
    return annotation == marker or marker in get_args(annotation)
