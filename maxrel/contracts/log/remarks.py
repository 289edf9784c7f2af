"""What is said of a log's rows: each one that was left out, and each reading that had to be chosen."""

import numpy as np
import pyarrow as pa

from maxrel.contracts.log.clock import Clock
from maxrel.contracts.log.history import History
from maxrel.contracts.log.units import DAY
from maxrel.core.arrays import Bools
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, figures, joined, sentences, texts

OVERDUE = 3
"""An open interval is suspect at this many times the longest life, stated or finished."""


def caveats(cases: Cases, log: Cases, clock: Clock, history: History) -> Texts:
    """For each contract, sentences on what in its log needs a second look."""
    remarks = [
        (
            history.duplicate,
            "Duplicate rows, which would make zero-length intervals, were counted once ({rows}). ",
        ),
        (history.after_until, "Rows after until were left out ({rows}). "),
        (history.after_end, "Rows after their asset's end row were left out ({rows}). "),
        (history.unstarted, "End rows of assets with no earlier row were left out ({rows}). "),
        (
            history.empty,
            "Zero-length open intervals, of parts fitted as observation stops, add nothing ({rows}). ",
        ),
        (
            _overdue(cases, history),
            "Some parts stay in place far longer than any lasted, which raises the mean ({rows}). "
            "Look for a missing replacement, a missing end row or a wrong until. ",
        ),
    ]
    return joined(
        _default_end(log, clock, history),
        *(_on_rows(log, history, marked, template) for marked, template in remarks),
        sentences(
            "The log was used, and the typed observed_mean was not. ",
            ~np.isnan(cases.values["observed_mean"]),
        ),
    )


def assumptions(log: Cases, clock: Clock) -> Texts:
    """For each contract, lines that say how its times were read."""
    has_both = (
        np.bincount(log.owner, ~np.isnat(log.rows["date"]) & ~np.isnan(log.rows["meter"]), len(log)) > 0
    )
    return sentences(
        "Each asset's first row is the fitting of a new part.\n{dates}{meter}",
        np.ones(len(log), dtype=bool),
        dates=sentences(
            "Dates were turned into {unit} of {days:6} days.\n",
            clock.dated & (clock.tick > 7 * DAY),
            unit=texts(clock.unit),
            days=clock.tick / DAY,
        ),
        meter=sentences(
            "The log's meter readings were used, and its dates were not.\n", has_both & ~clock.dated
        ),
    )


def _on_rows(log: Cases, history: History, marked: Bools, template: str) -> Texts:
    """Fill ``{rows}`` with ``log.csv, row 7 and 2 more``, for each contract that has a marked row."""
    owner = history.owner[marked]
    count, first = np.bincount(owner, minlength=len(log)), np.full(len(log), np.inf)
    np.minimum.at(first, owner, log.lines[history.row[marked]])
    more = sentences(" and {count} more", count > 1, count=count - 1)
    rows = sentences("{file}, row {first}{more}", count > 0, file=log.source.name, first=first, more=more)
    return sentences(template, count > 0, rows=rows)


def _overdue(cases: Cases, history: History) -> Bools:
    usual = np.zeros(len(cases))
    np.fmax.at(usual, cases.owner, cases.rows["life"])
    np.fmax.at(usual, history.owner, history.length * history.finished)
    return history.length > OVERDUE * usual[history.owner]


def _default_end(log: Cases, clock: Clock, history: History) -> Texts:
    unended = np.bincount(history.owner[history.unended], minlength=len(log)) > 0
    days = np.nan_to_num(np.where(clock.dated, history.last_time, 0) // DAY).astype(np.int32)
    return sentences(
        "{by_date}{by_meter}",
        unended,
        by_date=sentences(
            "Assets with no end row were taken as watched until the log's last date, {day}; "
            "give --until if it is later. ",
            unended & clock.dated,
            day=pa.array(days, pa.date32()),
        ),
        by_meter=sentences(
            "Assets with no end row were taken as watched until the log's last reading, {last}; "
            "if each has its own meter, give each an end row. ",
            unended & ~clock.dated,
            last=figures(history.last_time, 10),
        ),
    )
