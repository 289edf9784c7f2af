"""What one run is asked to do, whether the command line or Python asked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from maxrel.batch.settings import Settings
from maxrel.core.model import Model
from maxrel.core.table import Reading


@dataclass(frozen=True, eq=False)
class Request:
    """A model, its input, and the user's choices."""

    model: Model
    data: Any = None
    """A DataFrame, a path, "-" or an Upload; None where keywords alone make the case."""
    keywords: Mapping[str, Any] = field(default_factory=dict)
    """The model's inputs that hold for every case."""
    tables: Mapping[str, Any] = field(default_factory=dict)
    """The further tables that were given, by keyword."""
    reading: Reading = field(default_factory=Reading)
    sheets: Mapping[str, str] = field(default_factory=dict)
    """The sheet of each further table, where one was named."""
    settings: Settings = field(default_factory=Settings)
    notes: tuple[str, ...] = ()


def request_from(model: Model, data: Any, inputs: Mapping[str, Any]) -> Request:
    """Sort Python keywords into further tables, settings and the model's own inputs."""
    given = {name: value for name, value in inputs.items() if value is not None}

    def taken(*names: str) -> dict[str, Any]:
        return {name: given.pop(name) for name in names if name in given}

    tables = taken(*model.tables)
    sheets = {key: given.pop(f"{key}_sheet") for key in model.tables if f"{key}_sheet" in given}
    reading = Reading(**taken("sheet", "columns", "decimal", "dates", "encoding"))
    settings = Settings(**taken("solver", "jobs", "scheduler"))
    return replace(Request(model, data, given, tables, reading, sheets, settings))
