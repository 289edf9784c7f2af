"""The commands and their arguments."""

import glob
import sys
from typing import Annotated, Any

import typer
from typer import Argument, Option

from maxrel.cli.options import Folders, Given, Judging, Limits, Log, Reference, Shared, Watch, with_groups
from maxrel.cli.streams import plain_errors
from maxrel.core.errors import InputError
from maxrel.core.version import __version__
from maxrel.registry.built_in import BUILT_IN

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

_MODEL = "A registered name, or the path of a model file."


def _model_names(incomplete: str) -> list[str]:
    """What a shell offers for a model. No file is loaded: a key press must not run anyone's code."""
    return [
        *BUILT_IN,
        *sorted(path for path in glob.glob(f"{glob.escape(incomplete)}*") if path.endswith(".py")),
    ]


Contracts = Annotated[str, Argument(metavar="CONTRACTS", help="A table of contracts; - is standard input.")]
Scenario = Annotated[
    str | None,
    Option("--model", metavar="MODEL", help="Audit by this model file or name.", autocompletion=_model_names),
]
ModelName = Annotated[str, Argument(metavar="MODEL", help=_MODEL, autocompletion=_model_names)]
Files = Annotated[
    list[str] | None,
    Argument(metavar="FILE", help="A table of cases, or the files of a fault tree; - is standard input."),
]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"maxrel {__version__}")
        sys.exit(0)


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
@with_groups
def audit(
    contracts: Contracts,
    model: Scenario = None,
    folders: Folders = None,
    *,
    log: Log,
    watch: Watch,
    reference: Reference,
    judging: Judging,
    given: Given,
    shared: Shared,
) -> None:
    """Judge whether what was observed can come from keeping to a contract's limits."""
    inputs, tables = vars(watch) | vars(judging), vars(log) | vars(reference)
    _solve(
        model, contracts, given, shared, folders=folders or (), comparing=False, inputs=inputs, tables=tables
    )


@app.command()
@with_groups
def compare(
    contracts: Contracts,
    model: Scenario = None,
    folders: Folders = None,
    *,
    limits: Limits,
    log: Log,
    watch: Watch,
    reference: Reference,
    judging: Judging,
    given: Given,
    shared: Shared,
) -> None:
    """Audit contracts under their own limits and under other terms."""
    inputs, tables = vars(watch) | vars(judging), vars(limits) | vars(log) | vars(reference)
    _solve(
        model, contracts, given, shared, folders=folders or (), comparing=True, inputs=inputs, tables=tables
    )


@app.command()
@with_groups
def run(
    model: ModelName,
    files: Files = None,
    folders: Folders = None,
    *,
    given: Given,
    shared: Shared,
    log: Log,
    watch: Watch,
    limits: Limits,
) -> None:
    """Solve every case of a table with a model."""
    file = files[0] if files and len(files) == 1 else files or None
    _solve(
        model, file, given, shared, folders=folders or (), inputs=vars(watch), tables=vars(log) | vars(limits)
    )


@app.command()
@plain_errors()
def models(
    name: Annotated[str | None, Argument(metavar="NAME", help=_MODEL, autocompletion=_model_names)] = None,
    example: Annotated[bool, Option("--example", help="Print an input that the model runs on.")] = False,
    folders: Folders = None,
) -> None:
    """List the models, describe one, or print an input that runs."""
    from maxrel.cli.listing import show_all, show_one

    if name is not None:
        show_one(name, folders or (), example)
    elif example:
        raise InputError("--example needs a model, as in: maxrel models contract-audit --example")
    else:
        show_all(folders or ())


@app.command()
@plain_errors()
def new(
    name: Annotated[str, Argument(metavar="NAME", help="The model's name, such as stage-delay.")],
    numeric: Annotated[bool, Option("--numeric", help="Start from plain NumPy, not from cvxpy.")] = False,
    audit: Annotated[
        bool, Option("--audit", help="Start from a scenario with observations and limits.")
    ] = False,
) -> None:
    """Write NAME.py and NAME.csv, ready to run."""
    from maxrel.cli.authoring import write_new

    if numeric and audit:
        raise InputError("An audit is a convex model. Give --audit or --numeric, not both.")
    write_new(name, "audit" if audit else "numeric" if numeric else "convex")


@app.command()
@with_groups
@plain_errors()
def check(
    model: ModelName,
    file: Annotated[str | None, Argument(metavar="FILE", help="A table in place of the sample.")] = None,
    folders: Folders = None,
    *,
    given: Given,
) -> None:
    """Test a model against the framework's contract."""
    from maxrel.cli.authoring import show_checks
    from maxrel.cli.request import request_from_options

    request = request_from_options(model, file, given, Shared(), tables={}, folders=folders or ())
    sys.exit(show_checks(request))


@plain_errors()
def _solve(
    model: str | None, file: str | list[str] | None, given: Given, shared: Shared, **more: Any
) -> None:
    from maxrel.cli.output import solve_and_show
    from maxrel.cli.request import request_from_options

    sys.exit(solve_and_show(request_from_options(model, file, given, shared, **more), shared))
