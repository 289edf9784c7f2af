"""The command that repeats a run, for whoever holds the same files in one folder."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from maxrel.api.request import Request
from maxrel.compliance.false_discovery import with_q_values
from maxrel.core.shell import quoted
from maxrel.registry.built_in import BUILT_IN
from maxrel.report.provenance import MOST_VALUES

_FLAGS = ("start", "since", "until", "unit")
_AUDIT_FLAGS = ("confidence", "looks")


def command_line(request: Request) -> str:
    """It is "" where a table, a model or a value was given in a form that no command can take."""
    try:
        words = list(_words(request))
    except (TypeError, ValueError):
        return ""
    if not all(word.isprintable() for word in words):
        return ""
    return " ".join(word if re.fullmatch(r"[\w./-][\w./=-]*", word) else quoted(word) for word in words)


def _words(request: Request) -> Iterator[str]:
    model, reading = request.model, request.reading
    auditing = model.finish is with_q_values
    command = ("compare" if "terms" in model.labels else "audit") if auditing else "run"
    paths: list[Any] = [*request.files, *request.tables.values()]
    if request.data is not None and not request.files:
        raise TypeError
    if len({_file(path) for path in paths}) < len(set(map(str, paths))):
        raise TypeError  # two files of one name cannot share a folder
    yield from ("maxrel", command, *[_model(request)] * (not auditing), *map(_file, request.files))
    if auditing and (model.path or model.name not in BUILT_IN):
        yield from ("--model", _model(request))
    flags = _FLAGS + _AUDIT_FLAGS * auditing
    options = [
        *((key, _file(path)) for key, path in request.tables.items()),
        *((f"{key}-sheet", sheet) for key, sheet in request.sheets.items()),
        *((key, getattr(reading, key)) for key in ("sheet", "decimal", "dates", "encoding")),
        *(("column", f"{ours}={theirs}") for ours, theirs in reading.choices()),
        *(("where", condition) for condition in reading.where),
        *(("word", f"{meaning}={code}") for meaning, codes in reading.words.items() for code in codes),
        *((key, _value(value)) for key, value in request.keywords.items() if key in flags),
        *(("set", pair) for pair in _pairs({k: v for k, v in request.keywords.items() if k not in flags})),
        *(("sweep", pair) for pair in _pairs(request.sweep)),
        *(("only", name) for name in request.only),
        ("solver", None if request.settings.solver == "auto" else request.settings.solver),
    ]
    yield from (word for flag, value in options if value is not None for word in (f"--{flag}", str(value)))
    yield from ["--ranges"] * request.ranges


def _file(path: Any) -> str:
    if not isinstance(path, str | os.PathLike) or path == "-":
        raise TypeError
    name = PurePath(path).name
    return "./" * name.startswith("-") + name


def _model(request: Request) -> str:
    model = request.model
    if model.path is None and model.name not in BUILT_IN:
        raise TypeError
    return f"{_file(model.path)}:{model.name}" if model.path else model.name


def _pairs(given: Mapping[str, Any]) -> Iterator[str]:
    return (f"{name}={_value(value)}" for name, value in given.items())


def _value(value: Any) -> str:
    """Text as it is, and numbers in full."""
    if isinstance(value, str):
        return value
    array = np.asarray(value if np.isscalar(value) or isinstance(value, list | tuple | np.ndarray) else None)
    if array.dtype.kind not in "fiu" or array.size > MOST_VALUES or np.isnan(array).any():
        raise TypeError
    return str(array.tolist()).replace(" ", "")
