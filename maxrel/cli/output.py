"""Running a request for the command line: what is written where, and the exit status."""

import sys
from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from maxrel.api.pipeline import execute, input_paths
from maxrel.api.request import Request
from maxrel.cli.options import Format, Shared
from maxrel.cli.streams import Status, models_aside, say, say_notes, writing_results
from maxrel.core.answers import STATUSES
from maxrel.core.errors import InputError
from maxrel.core.model import Model
from maxrel.core.result import Result
from maxrel.core.text import listed, suggestion
from maxrel.declare.numeric import is_numeric
from maxrel.report.presenter import check_output, save
from maxrel.report.terminal import print_result
from maxrel.report.words import counted
from maxrel.tables.write.result import write_result


def solve_and_show(request: Request, shared: Shared) -> Status:
    """Refuse unusable options before any work, then solve, save and show."""
    fail_on = _fail_on(shared.fail_on or (), request.model)
    for path in shared.out or ():
        check_output(path, input_paths(request))
    with models_aside():
        result = execute(request)
    say_notes(result.notes)
    for path in shared.out or ():
        save(result, path, summary_only=shared.summary)
        say(f"Wrote {path}.")
    with writing_results():
        _show(result, shared)
    return _status(result, fail_on, shown=shared.format is Format.TABLE)


def _fail_on(items: Sequence[str], model: Model) -> list[str]:
    """The words of ``--fail-on``. One that could never match is refused: it would pass for ever."""
    words = [word.strip().lower() for item in items for word in item.split(",")]
    known: tuple[str, ...] = STATUSES
    if "verdict" in model.summary:
        from maxrel.compliance.figures import VERDICTS

        known = (*VERDICTS, *STATUSES)
    elif is_numeric(model):
        return words  # it may return a verdict in words of its own
    for word in words:
        if word not in known:
            raise InputError(
                f'--fail-on "{word}" can never match: a case of {model.name} is {listed(known, "or")}.'
                f"{suggestion(word, known)}"
                + " For a verdict, use maxrel audit --model."
                * (word == "breach" and bool(model.path))
            )
    return words


def _show(result: Result, shared: Shared) -> None:
    if shared.format is Format.TABLE:
        with suppress(SystemExit):  # how Rich answers a broken pipe
            print_result(result, summary_only=shared.summary)
    elif all(path.suffix.lower() != f".{shared.format}" for path in shared.out or ()):
        write_result(result, sys.stdout.buffer, shared.format.value, shared.summary)


def _matches(summary: pd.DataFrame, words: list[str], model: str) -> bool:
    """A numeric model's verdicts are known only now, and with them whether a word could match."""
    verdicts = summary["verdict"].dropna().unique() if "verdict" in summary else ()
    given = [str(verdict).strip().lower() for verdict in verdicts]
    if {*given, *summary["status"].unique()} & {*words}:
        return True
    for word in (word for word in words if word not in STATUSES):
        if "verdict" not in summary and (summary["status"] == "ok").any():
            raise InputError(
                f'--fail-on "{word}" can never match: {model} returned no verdict, and a case is '
                f"{listed(STATUSES, 'or')}.{suggestion(word, STATUSES)}"
            )
        if near := suggestion(word, given):
            say(f'No case has the verdict "{word}".{near}')
    return False


def _status(result: Result, fail_on: list[str], shown: bool) -> Status:
    summary = result.summary
    unanswered = summary["status"].isin(["invalid", "failed"])
    if unanswered.any() and not shown:
        case, message = summary[["case", "message"]].iloc[int(unanswered.argmax())]
        say(f'No answer for {unanswered.sum():,} of {counted(len(summary), "case")}. "{case}": {message}')
    if fail_on and _matches(summary, fail_on, result.model):
        return Status.FAIL_ON_MATCHED
    return Status.SOME_UNANSWERED if unanswered.any() else Status.ANSWERED
