"""Floor 5: arguments and exit status. Nothing heavy is imported until a command needs it."""

from collections.abc import Sequence

from maxrel.cli.streams import plain_errors, prepare_streams, writing_results


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line and exit with its status."""
    prepare_streams()
    with plain_errors(), writing_results():
        from typer.main import get_command

        from maxrel.cli.commands import app

        get_command(app)(arguments, prog_name="maxrel")
