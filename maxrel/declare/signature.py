"""Reading a model's name and inputs from a function's signature."""

import inspect
from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, TypeAlias, get_args

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.errors import ModelError
from maxrel.core.model import Model
from maxrel.core.schema import Field, Schema

PerState: TypeAlias = Annotated[Any, "one value for each row of a case"]
"""Marks an argument that has one value for each row (state) of a case."""

PerCase: TypeAlias = Annotated[Any, "one value for the whole case"]
"""Marks an argument that has one value for the whole case."""

_REMEDY = "Annotate it with maxrel.PerState (a value on each row) or maxrel.PerCase (one value a case)."


def model_of(function: Callable[..., Any], solve: Callable[[Cases, str], Answers]) -> Model:
    """The model that a function declares."""
    if not inspect.isfunction(inspect.unwrap(function)):
        raise ModelError("maxrel.convex and maxrel.numeric go on the line above a def, with no brackets.")
    fields = tuple(_field(function, item) for item in inspect.signature(function).parameters.values())
    path = _path(function)
    return Model(
        name=function.__name__.strip("_").replace("_", "-"),
        doc=inspect.getdoc(function) or "",
        schema=Schema(fields, needs_rows=False),
        solve=solve,
        path=path if path.is_file() else None,
    )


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
    if name in ("case", "name"):
        raise mistake(function, f'the column "{name}" holds labels, not numbers. Rename the argument.')
    if argument.annotation is argument.empty:
        raise mistake(function, f'the argument "{name}" has no annotation. {_REMEDY}')
    per_state = _marks(argument.annotation, PerState, "PerState")
    if per_state == _marks(argument.annotation, PerCase, "PerCase"):
        raise mistake(function, f'the annotation of "{name}" does not say how it is read. {_REMEDY}')
    if not (default is argument.empty or default is None or isinstance(default, Real)):
        raise mistake(function, f'the default of "{name}" is {default!r}. Make it one number, or None.')
    return Field(
        name,
        per="row" if per_state else "case",
        required=default is argument.empty,
        default=float(default) if isinstance(default, Real) else None,
        infinite=True,
        shaped=True,
    )


def _marks(annotation: object, marker: object, word: str) -> bool:
    """Whether an annotation is the marker, alone or in a union, as an object or as postponed text."""
    if isinstance(annotation, str):
        return any(part.strip(" '\"").rpartition(".")[2] == word for part in annotation.split("|"))
    return annotation == marker or marker in get_args(annotation)
