"""What another party needs to get the same figures."""

import hashlib
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.result import Record
from maxrel.core.table import Source
from maxrel.core.version import __version__
from maxrel.report.words import one_line

MOST_VALUES = 200
"""A longer array of numbers is given by its shape and digest."""
_LIBRARIES = ("numpy", "scipy", "pandas", "cvxpy")


@dataclass(frozen=True)
class Entry:
    """One line of the record, with the SHA-256 of what it names, if that is known."""

    term: str
    text: str
    sha256: str | None = None


def provenance(record: Record) -> list[Entry]:
    """The input files, the model, the command or else the options, and the versions."""
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    options = [Entry("Command", record.command)]
    if not record.command:
        options = [_option(name, value) for name, value in record.options.items()]
    return [
        *(_source(key, file) for key, source in record.sources.items() for file in source.files),
        _model(record),
        *(options or [Entry("Options", "none given")]),
        Entry("Version", f"maxrel {__version__} (Python {platform.python_version()}, {libraries})"),
    ]


def file_name(source: Source) -> str:
    """An input's name without its folders, which are no business of whoever gets the report."""
    return one_line(PurePath(source.name).name)


def _source(key: str, source: Source) -> Entry:
    term = "Input" if key == "data" else key.capitalize()
    if source.sha256 is None:
        return Entry(term, "a table given in Python, so there is no file to check")
    return Entry(term, file_name(source), source.sha256)


def _model(record: Record) -> Entry:
    name, path = one_line(record.model.name), record.model.path
    if path is None or not path.is_file():
        return Entry("Model", name)
    return Entry(
        "Model", f"{name}, from {one_line(path.name)}", hashlib.sha256(path.read_bytes()).hexdigest()
    )


def _option(name: str, value: Any) -> Entry:
    """An option at full precision, since a rounded one gives other figures."""
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame | list | tuple):
        array = np.asarray(value, dtype=object if isinstance(value, list | tuple) else None)
        if array.size > MOST_VALUES:
            digest = hashlib.sha256(repr(array.tolist()).encode()).hexdigest()
            shape = " × ".join(map(str, array.shape))
            return Entry("Option", f"{name} = {shape} values; the digest is of repr(array.tolist())", digest)
        value = array.tolist()
    elif isinstance(value, Mapping):
        value = ", ".join(
            f"{ours}={item}"
            for ours, theirs in value.items()
            for item in (theirs if name == "words" else [theirs])
        )
    return Entry("Option", one_line(f"{name} = {value}"))
