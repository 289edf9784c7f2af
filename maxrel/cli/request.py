"""Turning a command's options into a request."""

from collections.abc import Mapping, Sequence

from maxrel.api.audits import audit_model
from maxrel.api.request import Request
from maxrel.batch.settings import Settings
from maxrel.cli.options import Given, Shared
from maxrel.cli.streams import models_aside
from maxrel.core.errors import InputError
from maxrel.core.table import JOIN, Reading
from maxrel.core.text import some
from maxrel.registry.finding import find


def request_from_options(
    name: str | None,
    file: str | list[str] | None,
    given: Given,
    shared: Shared,
    *,
    tables: Mapping[str, str | None],
    inputs: Mapping[str, str | None] | None = None,
    folders: Sequence[str],
    comparing: bool | None = None,
) -> Request:
    """``tables`` holds further tables' files and sheets, and ``inputs`` those with options of their own.

    ``comparing`` is given by ``audit`` and ``compare``, whose model is the built-in one if it has no name.
    """
    with models_aside():
        model, notes = (
            find(name, folders)
            if comparing is None
            else audit_model(name, comparing=comparing, folders=folders)
        )
    if isinstance(file, list) and not model.adapt:
        raise InputError(
            f"{model.name} reads one table, and was given {some(file)}. "
            "Name one file, and put any value that holds a space in quotation marks."
        )
    flagged = [f"{key}={value}" for key, value in (inputs or {}).items() if value is not None]
    further = {key: value for key, value in tables.items() if value is not None}
    return Request(
        model,
        file,
        keywords=_pairs([*flagged, *(given.inputs or ())], "--set", "NAME=VALUE"),
        tables={key: path for key, path in further.items() if not key.endswith("_sheet")},
        reading=Reading(
            given.sheet,
            _columns(given.column or ()),
            given.decimal,
            given.dates,
            given.encoding,
            where=given.where or (),
            words=_lists(given.word or (), "--word", "MEANING=CODE"),
        ),
        sheets={
            key.removesuffix("_sheet"): sheet for key, sheet in further.items() if key.endswith("_sheet")
        },
        settings=Settings(shared.solver, shared.jobs, shared.scheduler),
        notes=notes,
        only=tuple(shared.only or ()),
        sweep=_pairs(shared.sweep or (), "--sweep", "NAME=VALUES, as in mean=8,9,10 or mean=8:12:41"),
        ranges=shared.ranges,
    )


def _columns(items: Sequence[str]) -> dict[str, str | Sequence[str]]:
    """Several headers for an asset or a position are joined. Of any others, each table takes its own."""
    columns: dict[str, str | Sequence[str]] = {}
    for ours, headers in _lists(items, "--column", "OURS=THEIRS").items():
        if ours in ("asset", "position"):
            headers = [JOIN.join(dict.fromkeys(JOIN.join(headers).split(JOIN)))]
        columns[ours] = headers if headers[1:] else headers[0]
    return columns


def _lists(items: Sequence[str], flag: str, form: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for item in items:
        for name, value in _pairs([item], flag, form).items():
            found.setdefault(name, []).append(value)
    return found


def _pairs(items: Sequence[str], flag: str, form: str) -> dict[str, str]:
    """Read ``NAME=VALUE`` items. A name may have only one value."""
    found: dict[str, str] = {}
    for item in items:
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and value):
            raise InputError(f'{flag} "{item}" cannot be read. Write {flag} {form}.')
        if found.setdefault(name.replace("-", "_"), value) != value:
            raise InputError(f"{name} is given twice, with different values. Give it once.")
    return found
