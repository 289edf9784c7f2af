"""Signs that units which still work have been counted as failures, or left out."""

import re
from dataclasses import replace

import numpy as np

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.shell import quoted
from maxrel.core.text import Texts, as_column, joined, sentences, some, texts
from maxrel.survival.groups import Groups
from maxrel.tables.spelling import folded
from maxrel.tables.values.units import split_unit

_AGE = "(?:times?|ages?|li[fv]es?|hours|hrs|cycles|mileage|data|units)"
_UNFAILED = "(?:susp|suspensions?|suspended|(?:right)?censor(?:ed|ing)?|survivors?|unfailed|stillrunning)"
_SUSPENSION_AGES = re.compile(rf"(?:{_AGE}(?:to|at|of)?)?{_UNFAILED}{_AGE}?")
_SURVIVOR_COUNTS = re.compile(
    rf"(?:number|no|num|n|count|qty)(?:of)?(?:{_UNFAILED}|surviv(?:ing|ed)|atrisk|notfailed)"
)


def refuse_side_by_side(cases: Cases) -> None:
    """Refuse the ages or counts of suspensions in a column of their own, which would be left out."""
    apart = [header for header in cases.unused if _SUSPENSION_AGES.fullmatch(folded(split_unit(header)[0]))]
    counted = [header for header in cases.unused if _SURVIVOR_COUNTS.fullmatch(folded(header))]
    if counted and not _has_status(cases):
        raise InputError(
            f'{cases.source.name}: "{counted[0]}" seems to count units that have not failed, and without '
            "them the life would come out too short. Give each such unit once, at the last age at which it "
            "was seen: use the columns time, count, and status, which says failed or suspended."
        )
    if apart and not _has_status(cases):
        raise InputError(
            f'{cases.source.name}: "{apart[0]}" seems to hold the ages of units that have not failed, and '
            "without them the life would come out too short. Put all ages in one column, time, with a column "
            "status that says failed or suspended. If every unit did fail, add --set status=failed."
        )


def status_warnings(cases: Cases) -> Texts:
    """For each case, a warning if rows may have been taken as failures that are none."""
    groups, status = Groups(cases.sizes), cases.rows["status"]
    aged = ~np.isnan(cases.rows["time"]) & (cases.rows["count"] > 0)
    blanks = groups.total(1.0 * (aged & (status.codes < 0)))
    if not _has_status(cases):
        return sentences(
            "There is no status column, so every row was taken as a failure. {remedy} ",
            (blanks > 0) & bool(cases.unused),
            remedy=_status_remedy([header for header in cases.unused if header not in cases.tags]),
        )
    # Where only the suspensions are marked, a blank plainly means a failure.
    plain = groups.any(np.asarray(status == "suspended")) & ~groups.any(np.asarray(status == "failed"))
    return sentences(
        "Rows with a blank status ({blanks}) were taken as failures. If those units had not failed, "
        "mark them suspended, or the life comes out too short. ",
        (blanks > 0) & ~plain,
        blanks=blanks,
    )


def with_status_warnings(cases: Cases, answers: Answers) -> Answers:
    """The answers, with any warning about the statuses at the head of each message."""
    message = joined(status_warnings(cases), texts(answers.summary["message"]))
    return replace(answers, summary=answers.frame.assign(message=as_column(message)))


def _status_remedy(headers: list[str]) -> str:
    if not headers:
        return "If some units had not failed, add a column status that says failed or suspended."
    choice = quoted(f"status={'HEADER' if headers[1:] else headers[0]}")
    return f"If {some(headers, 3, 'or')} tells which units had not failed, name it with --column {choice}."


def _has_status(cases: Cases) -> bool:
    return "status" in cases.keywords or "status" in cases.source.headers
