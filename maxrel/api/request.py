"""What one run is asked to do, whether the command line or Python asked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from typing import Any

import pandas as pd

from maxrel.batch.settings import Settings
from maxrel.core.errors import InputError
from maxrel.core.model import Model
from maxrel.core.table import Reading

_READING = tuple(item.name for item in fields(Reading))
_SETTINGS = tuple(item.name for item in fields(Settings))


@dataclass(frozen=True, eq=False)
class Request:
    """A model, its input, and the user's choices."""

    model: Model
    data: Any = None
    """A DataFrame, a path, "-", an Upload or a list of paths; None where keywords alone make the case."""
    keywords: Mapping[str, Any] = field(default_factory=dict)
    """The model's inputs that hold for every case."""
    tables: Mapping[str, Any] = field(default_factory=dict)
    """The further tables that were given, by keyword."""
    reading: Reading = field(default_factory=Reading)
    sheets: Mapping[str, str] = field(default_factory=dict)
    """The sheet of each further table, where one was named."""
    settings: Settings = field(default_factory=Settings)
    notes: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    """The names of the cases to report; empty for all."""
    sweep: Mapping[str, Any] = field(default_factory=dict)
    """The inputs to sweep, each with its values as they were given."""
    ranges: bool = False

    def __post_init__(self) -> None:
        if self.ranges not in (True, False):
            raise InputError(f"ranges is {self.ranges!r}. Give True or False.")
        for key in {**self.tables, **self.sheets}:
            if key not in self.model.tables:
                logless = key == "log" and "verdict" in self.model.summary
                remedy = ", or rename the model's observed mean life to observed_mean" * logless
                raise InputError(f"{self.model.name} reads no {key} table. Leave it out{remedy}.")
            if key not in self.tables:
                raise InputError(f"A sheet is named for the {key} table, but no file. Give the file as well.")
        if [item for item in (*self.files, *self.tables.values()) if isinstance(item, str)].count("-") > 1:
            raise InputError("Only one table can come from standard input. Give the others as files.")

    @property
    def files(self) -> list[str | PathLike[str]]:
        """The paths in ``data``. A list holds paths only for a model that reads files of its own kind."""
        items = self.data if self.model.adapt and isinstance(self.data, list | tuple) else [self.data]
        return list(items) if all(isinstance(item, str | PathLike) for item in items) else []


def request_from(model: Model, data: Any, inputs: Mapping[str, Any], notes: tuple[str, ...] = ()) -> Request:
    """Sort Python keywords into further tables, settings and the model's own inputs.

    A name that the model has is always the model's, so that no new setting can change what a call means.
    """
    given = {name: value for name, value in inputs.items() if value is not None}
    own = {item.name for item in model.schema.fields}
    if "data" in own and not isinstance(data, pd.DataFrame | Mapping | str | PathLike | None):
        data, given["data"] = None, data

    def taken(*names: str) -> dict[str, Any]:
        return {name: given.pop(name) for name in names if name in given and name not in own}

    tables = taken(*model.tables, *["log"] * ("verdict" in model.summary))
    sheets = taken(*(f"{key}_sheet" for key in model.tables))
    reading = _with_lists(Reading(**taken(*_READING)))
    settings = Settings(**taken(*_SETTINGS))
    only = _names(taken("only"))
    studies = taken("sweep", "ranges")
    notes += tuple(
        f"{name}= was taken as the input of {model.name}, and not as the setting of that name."
        for name in (*_READING, *_SETTINGS, "only", "sweep", "ranges")
        if name in given
    )
    if not isinstance(reading.columns, Mapping):
        raise InputError('columns must be a dict of our names to yours, such as {"life": "Rated life"}.')
    sheets = {name.removesuffix("_sheet"): sheet for name, sheet in sheets.items()}
    return Request(model, data, given, tables, reading, sheets, settings, notes, only, **studies)


def _with_lists(reading: Reading) -> Reading:
    """The reading with a list wherever one item was given alone."""
    if not isinstance(reading.words, Mapping):
        raise InputError('words must be a dict of meanings to your codes, such as {"planned": ["PM02"]}.')
    words = {str(meaning): _as_list(codes) for meaning, codes in reading.words.items()}
    return replace(reading, where=_as_list(reading.where), words=words)


def _as_list(given: Any) -> list[str]:
    return list(map(str, given if pd.api.types.is_list_like(given) else [given]))


def _names(given: Mapping[str, Any]) -> tuple[str, ...]:
    if not given:
        return ()
    names = tuple(_as_list(given["only"]))
    if not names:
        raise InputError("only is empty. Name a case, or leave it out.")
    return names
