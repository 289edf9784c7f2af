"""What a command says beside its results, and how it ends."""

import errno
import io
import logging
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from enum import IntEnum
from typing import TextIO

from maxrel.core.errors import MaxrelError
from maxrel.report.words import one_line, printable


class Status(IntEnum):
    """The exit statuses."""

    ANSWERED = 0
    SOME_UNANSWERED = 1
    NOTHING_RAN = 2
    FAIL_ON_MATCHED = 3
    INTERRUPTED = 130


def prepare_streams() -> None:
    """Make a closed stream an empty one, and let an encoding that lacks a letter spell it out.

    Windows would give a file or a pipe its code page, which lacks most letters, so these get UTF-8.
    """
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    utf8 = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if utf8 else None, errors="backslashreplace")


def say(text: str) -> None:
    """Write to standard error, where users' text cannot act on the terminal."""
    try:
        print(printable(text), file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)


def say_notes(notes: Iterable[str]) -> None:
    """Say each note on a line of its own."""
    for note in notes:
        say(f"Note: {one_line(note)}")


@contextmanager
def models_aside() -> Iterator[None]:
    """Run users' code. What it prints goes to standard error, where it cannot break the JSON or CSV."""
    with redirect_stdout(sys.stderr):
        yield


@contextmanager
def writing_results() -> Iterator[None]:
    """Write to standard output. A reader that leaves early, as ``head`` does, is no fault."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except OSError as error:
        if error.filename:
            raise
        _abandon(sys.stdout)
        closed = isinstance(error, BrokenPipeError) or (sys.platform, error.errno) == ("win32", errno.EINVAL)
        if not closed:
            raise MaxrelError(f"Standard output cannot be written: {error.strerror}.") from None


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn whatever stops a command into a sentence and an exit status, unless MAXREL_DEBUG is set."""
    if os.environ.get("MAXREL_DEBUG"):
        yield
        return
    try:
        with _libraries_hushed():
            yield
    except KeyboardInterrupt:
        say("Interrupted.")
        sys.exit(Status.INTERRUPTED)
    except Exception as error:
        say(f"Error: {_explained(error)}")
        sys.exit(Status.NOTHING_RAN)


@contextmanager
def _libraries_hushed() -> Iterator[None]:
    """Libraries log tracebacks for troubles that also reach us as errors. A warning becomes one line."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: say(f"Warning: {message}")
            yield
    finally:
        logging.disable(before)


def _abandon(stream: TextIO) -> None:
    """Python flushes a stream again as it exits, and would complain a second time."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _explained(error: Exception) -> str:
    if isinstance(error, MaxrelError):
        return str(error)
    if isinstance(error, MemoryError):
        return "This machine ran out of memory. Split the input into smaller files."
    return (
        f"maxrel stopped unexpectedly ({type(error).__name__}: {error}). "
        "Set MAXREL_DEBUG=1 and run it again to see where."
    )
