"""Floor 5: arguments and exit status. Nothing heavy is imported until a command needs it."""

import io
import sys
from collections.abc import Sequence
from typing import NoReturn

import typer

from maxrel.cli.commands import app


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line and exit with its status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console's code page may lack a letter of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    typer.main.get_command(app)(arguments, prog_name="maxrel")
    sys.exit(0)
