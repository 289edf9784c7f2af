"""The options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Option


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


def text_option(metavar: str, help: str, *flags: str, choices: tuple[str, ...] = ()) -> Any:
    """An option that takes a word or a file. The shell offers ``choices``, or else files."""
    complete = (lambda: list(choices)) if choices else None
    return Option(*flags, metavar=metavar, help=help, autocompletion=complete, show_default=False)


def _choice(help: str, *choices: str) -> Any:
    return text_option("|".join(choices), help, choices=choices)


Text = str | None
Texts = list[str] | None

Folders = Annotated[Texts, text_option("DIR", "Also use the model files in this folder.", "--models")]
Inputs = Annotated[Texts, text_option("NAME=VALUE", "Give an input for every case.", "--set")]
Log = Annotated[Text, text_option("FILE", "A log of replacements.")]
LogSheet = Annotated[Text, text_option("NAME", "The log's sheet in its workbook.")]
Limits = Annotated[Text, text_option("FILE", "Other sets of terms to try.")]
LimitsSheet = Annotated[Text, text_option("NAME", "The limits' sheet in their workbook.")]
Until = Annotated[Text, text_option("DATE", "When observation ended.")]
Confidence = Annotated[Text, text_option("LEVEL", "How sure a verdict must be.  [default: 0.95]")]
Unit = Annotated[Text, text_option("WORD", "The unit of life: hours, days, weeks, months or years.")]


@dataclass(frozen=True)
class Shared:
    """The options of ``audit``, ``compare`` and ``run``."""

    inputs: Inputs = None
    format: Annotated[Format, Option(help="What standard output shows.", case_sensitive=False)] = Format.TABLE
    summary: Annotated[bool, Option("--summary", help="Give one row a case.")] = False
    out: Annotated[Path | None, text_option("FILE", "Write a .csv .json .xlsx .parquet or .html file.")] = (
        None
    )
    fail_on: Annotated[Texts, text_option("WORD", "Exit with 3 if a case has this verdict or status.")] = None
    sheet: Annotated[Text, text_option("NAME", "The sheet of a workbook.")] = None
    column: Annotated[Texts, text_option("OURS=THEIRS", "Say which header holds a column.")] = None
    decimal: Annotated[Text, _choice("The decimal mark.", "point", "comma")] = None
    dates: Annotated[Text, _choice("The order of day and month.", "day-first", "month-first")] = None
    encoding: Annotated[Text, text_option("NAME", "The encoding of a text file, such as cp1251.")] = None
    solver: Annotated[str, _choice("The only solver to try.", "auto", "ecos", "clarabel", "scs")] = "auto"
    jobs: Annotated[int, Option(metavar="N", help="Solve in N local processes.")] = 1
    scheduler: Annotated[Text, text_option("ADDRESS", "Solve on this Dask cluster.")] = None


def with_shared(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of ``Shared`` in place of a command's argument ``shared``."""
    shared = inspect.signature(Shared).parameters
    own = [item for item in inspect.signature(command).parameters.values() if item.name != "shared"]

    def spread(**given: Any) -> None:
        command(Shared(**{name: given.pop(name) for name in shared}), **given)

    parameters = [*own, *shared.values()]
    spread.__name__, spread.__doc__ = command.__name__, command.__doc__
    spread.__annotations__ = {item.name: item.annotation for item in parameters}
    spread.__dict__["__signature__"] = inspect.Signature(parameters)
    return spread
