"""The commands and their arguments."""

from typing import Annotated, Any

import typer
from typer import Argument, Option

from maxrel.cli import options
from maxrel.cli.options import Shared, with_shared
from maxrel.cli.streams import plain_errors
from maxrel.core.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

Contracts = Annotated[str, Argument(metavar="CONTRACTS", help="A table of contracts; - is standard input.")]
ModelName = Annotated[str, Argument(metavar="MODEL", help="A registered name, or the path of a model file.")]
File = Annotated[str | None, Argument(metavar="[FILE]", help="A table of cases; - is standard input.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"maxrel {__version__}")
        raise typer.Exit


@app.callback()
def maxrel(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Reliability and maintenance decisions from thin evidence.

    \b
    To see it work:
      maxrel models contract-audit --example | maxrel audit -
    """


@app.command()
@with_shared
def audit(
    shared: Shared,
    contracts: Contracts,
    log: options.Log = None,
    log_sheet: options.LogSheet = None,
    until: options.Until = None,
    confidence: options.Confidence = None,
    unit: options.Unit = None,
) -> None:
    """Judge whether parts last as long as a contract's limits require."""
    inputs = {"until": until, "confidence": confidence, "unit": unit}
    _solve("contract-audit", contracts, shared, inputs=inputs, tables={"log": (log, log_sheet)})


@app.command()
@with_shared
def compare(
    shared: Shared,
    contracts: Contracts,
    limits: options.Limits = None,
    limits_sheet: options.LimitsSheet = None,
    log: options.Log = None,
    log_sheet: options.LogSheet = None,
    until: options.Until = None,
    confidence: options.Confidence = None,
    unit: options.Unit = None,
) -> None:
    """Audit contracts under their own limits and under other terms."""
    inputs = {"until": until, "confidence": confidence, "unit": unit}
    tables = {"limits": (limits, limits_sheet), "log": (log, log_sheet)}
    _solve("contract-compare", contracts, shared, inputs=inputs, tables=tables)


@app.command()
@with_shared
def run(
    shared: Shared,
    model: ModelName,
    file: File = None,
    folders: options.Folders = None,
    log: options.Log = None,
    log_sheet: options.LogSheet = None,
    limits: options.Limits = None,
    limits_sheet: options.LimitsSheet = None,
) -> None:
    """Solve every case of a table with a model."""
    tables = {"limits": (limits, limits_sheet), "log": (log, log_sheet)}
    _solve(model, file, shared, folders=folders or (), tables=tables)


@plain_errors()
def _solve(model: str, file: str | None, shared: Shared, **more: Any) -> None:
    from maxrel.cli.output import solve_and_show
    from maxrel.cli.request import request_from_options

    raise typer.Exit(solve_and_show(request_from_options(model, file, shared, **more), shared))
