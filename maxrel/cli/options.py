"""The options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Option


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


def _text(metavar: str, help: str, *flags: str, choices: tuple[str, ...] = ()) -> Any:
    """An option that takes a word or a file. The shell offers ``choices``, or else files."""
    complete = (lambda: list(choices)) if choices else None
    return Option(*flags, metavar=metavar, help=help, autocompletion=complete, show_default=False)


def _choice(help: str, *choices: str) -> Any:
    return _text("|".join(choices), help, choices=choices)


Text = str | None
Texts = list[str] | None

Folders = Annotated[Texts, _text("DIR", "Also use the model files in this folder.", "--models")]
Inputs = Annotated[Texts, _text("NAME=VALUE", "Give an input for every case.", "--set")]


@dataclass(frozen=True)
class Log:
    log: Annotated[Text, _text("FILE", "A log of replacements.")] = None
    log_sheet: Annotated[Text, _text("NAME", "The log's sheet in its workbook.")] = None
    assets: Annotated[Text, _text("FILE", "Every asset watched, with its start and end.")] = None
    assets_sheet: Annotated[Text, _text("NAME", "The assets' sheet in their workbook.")] = None


@dataclass(frozen=True)
class Watch:
    """The inputs that say what a log covers."""

    start: Annotated[Text, _text("DATE", "Every asset had a new part at this date or reading.")] = None
    since: Annotated[Text, _text("DATE", "Count only the parts fitted from then on.")] = None
    until: Annotated[Text, _text("DATE", "When observation ended.")] = None
    unit: Annotated[Text, _text("WORD", "The unit of life, from hours to years.")] = None


@dataclass(frozen=True)
class Limits:
    limits: Annotated[Text, _text("FILE", "Other sets of terms to try.")] = None
    limits_sheet: Annotated[Text, _text("NAME", "The limits' sheet in their workbook.")] = None


@dataclass(frozen=True)
class Reference:
    reference: Annotated[Text, _text("FILE", "A log with known classes, to estimate blank lives from.")] = (
        None
    )
    reference_sheet: Annotated[Text, _text("NAME", "The reference's sheet in its workbook.")] = None


@dataclass(frozen=True)
class Judging:
    """The inputs of an audit that have options of their own."""

    confidence: Annotated[Text, _text("LEVEL", "How sure a verdict must be; 0.95 unless given.")] = None
    looks: Annotated[Text, _text("N", "How many times this growing evidence is audited in all.")] = None


@dataclass(frozen=True)
class Given:
    """The inputs that hold for every case, and how to read the tables."""

    inputs: Inputs = None
    sheet: Annotated[Text, _text("NAME", "The sheet of a workbook.")] = None
    column: Annotated[Texts, _text("OURS=THEIRS", "Say which header holds a column.")] = None
    where: Annotated[Texts, _text("COLUMN=VALUE", "Keep only these rows; also != and ~ for contains.")] = None
    word: Annotated[
        Texts, _text("MEANING=CODE", "A log's own code for replaced, planned, end or ignore.")
    ] = None
    decimal: Annotated[Text, _choice("The decimal mark.", "point", "comma")] = None
    dates: Annotated[Text, _choice("The order within a date.", "day-first", "month-first", "year-first")] = (
        None
    )
    encoding: Annotated[Text, _text("NAME", "The encoding of a text file, such as cp1251.")] = None


@dataclass(frozen=True)
class Shared:
    """The options of ``audit``, ``compare`` and ``run``."""

    only: Annotated[Texts, _text("NAME", "Report only this case.")] = None
    sweep: Annotated[Texts, _text("NAME=VALUES", "Solve at each of 8,9,10, or of 8:12:41.")] = None
    ranges: Annotated[bool, Option("--ranges", help="Give each variable's feasible range.")] = False
    format: Annotated[Format, Option(help="What standard output shows.", case_sensitive=False)] = Format.TABLE
    summary: Annotated[bool, Option("--summary", help="Give one row a case.")] = False
    out: Annotated[
        list[Path] | None, _text("FILE", "Write a .csv .json .xlsx .parquet or .html file. Repeatable.")
    ] = None
    fail_on: Annotated[Texts, _text("WORD", "Exit with 3 if a case has this verdict or status.")] = None
    solver: Annotated[str, _choice("The only solver to try.", "auto", "ecos", "clarabel", "scs")] = "auto"
    jobs: Annotated[int, Option(metavar="N", help="Solve in N local processes.")] = 1
    scheduler: Annotated[Text, _text("ADDRESS", "Solve on this Dask cluster.")] = None


_GROUPS = (Log, Watch, Limits, Reference, Judging, Given, Shared)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass that a command takes, as options of their own."""
    arguments = inspect.signature(command).parameters.values()
    groups = {item.name: item.annotation for item in arguments if item.annotation in _GROUPS}
    parameters = [item for item in arguments if item.name not in groups]
    for group in groups.values():
        parameters += inspect.signature(group).parameters.values()

    def spread(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{item.name: given.pop(item.name) for item in fields(group)})
        command(**given)

    spread.__name__, spread.__doc__ = command.__name__, command.__doc__
    spread.__annotations__ = {item.name: item.annotation for item in parameters}
    spread.__dict__["__signature__"] = inspect.Signature(parameters)
    return spread
