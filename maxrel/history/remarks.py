"""What is said of a log's rows: each one that was left out, and each reading that had to be chosen."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Floats, Ints, least_by
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, figures, joined, sentences, texts
from maxrel.history.clock import Clock
from maxrel.history.timeline import History
from maxrel.history.units import DAY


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
    ]
    return joined(
        _default_end(log, clock, history),
        *(on_rows(log, history.row[marked], template) for marked, template in remarks),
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


def cited(log: Cases, rows: Ints) -> Texts:
    """``log.csv, row 7 and 2 more``, for each contract that has any of the rows at these positions."""
    owner = log.owner[rows]
    count, first = np.bincount(owner, minlength=len(log)), least_by(owner, log.lines[rows], len(log), np.inf)
    more = sentences(" and {count} more", count > 1, count=count - 1)
    return sentences("{file}, row {first}{more}", count > 0, file=log.source.name, first=first, more=more)


def on_rows(log: Cases, rows: Ints, template: str) -> Texts:
    """The template with ``{rows}`` cited, for each contract that has any of them."""
    return sentences(template, np.bincount(log.owner[rows], minlength=len(log)) > 0, rows=cited(log, rows))


def moments(times: Floats, dated: Bools) -> Texts:
    """A time on each contract's clock, as a date or a reading."""
    days = np.nan_to_num(np.where(dated, times, 0) // DAY).astype(np.int32)
    return pc.if_else(dated, texts(pa.array(days, pa.date32())), figures(times, 10))


def _default_end(log: Cases, clock: Clock, history: History) -> Texts:
    unended = np.bincount(history.owner[history.unended], minlength=len(log)) > 0
    last = moments(history.last_time, clock.dated)
    return sentences(
        "{by_date}{by_meter}",
        unended,
        by_date=sentences(
            "Assets with no end row were taken as watched until the log's last date, {day}; "
            "give --until if it is later. ",
            unended & clock.dated,
            day=last,
        ),
        by_meter=sentences(
            "Assets with no end row were taken as watched until the log's last reading, {last}; "
            "if each has its own meter, give each an end row. ",
            unended & ~clock.dated,
            last=last,
        ),
    )
