"""Floor 5: arguments and exit status. Nothing heavy is imported until a command needs it."""

import sys
from collections.abc import Sequence
from typing import NoReturn

import typer

from maxrel.cli.commands import app


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line and exit with its status."""
    typer.main.get_command(app)(arguments, prog_name="maxrel")
    sys.exit(0)
