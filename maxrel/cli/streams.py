"""What a command says beside its results, and how it ends."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from enum import IntEnum

import typer

from maxrel.core.errors import MaxrelError


class Status(IntEnum):
    """The exit statuses."""

    ANSWERED = 0
    SOME_UNANSWERED = 1
    NOTHING_RAN = 2
    FAIL_ON_MATCHED = 3
    INTERRUPTED = 130


def say(text: str) -> None:
    """Write to standard error, where users' text cannot act on the terminal."""
    from maxrel.report.words import printable

    print("\n".join(printable(line) for line in text.split("\n")), file=sys.stderr)


@contextmanager
def models_aside() -> Iterator[None]:
    """Run users' code. What it prints goes to standard error, where it cannot break the JSON or CSV."""
    with redirect_stdout(sys.stderr):
        yield


@contextmanager
def writing_results() -> Iterator[None]:
    """Write to standard output. A reader that leaves early, as ``head`` does, is no fault."""
    try:
        yield
        sys.stdout.flush()
    except SystemExit:  # how Rich answers a broken pipe
        return
    except OSError as error:
        # Python flushes again as it exits, and would complain a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise MaxrelError(f"The results could not be written: {error.strerror}.") from None


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn whatever stops a command into a sentence and an exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: say(f"Warning: {message}")
            yield
    except typer.Exit:
        raise
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        raise typer.Exit(Status.INTERRUPTED) from None
    except Exception as error:
        if os.environ.get("MAXREL_DEBUG"):
            raise
        say(f"Error: {_explained(error)}")
        raise typer.Exit(Status.NOTHING_RAN) from None


def _explained(error: Exception) -> str:
    if isinstance(error, MaxrelError):
        return str(error)
    if isinstance(error, MemoryError):
        return "This machine ran out of memory. Split the input into smaller files."
    return (
        f"maxrel stopped unexpectedly ({type(error).__name__}: {error}). "
        "Set MAXREL_DEBUG=1 and run it again to see where."
    )
