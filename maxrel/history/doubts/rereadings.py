"""Other readings of a log, under which an audit is run again to see whether its verdict holds."""

from dataclasses import dataclass, replace

import numpy as np

from maxrel.core.arrays import Bools, Column, Floats, Ints, greatest_by
from maxrel.core.text import Texts, as_column, joined, sentences
from maxrel.history.rows.events import ENDED, FITS, PLANNED, STOPS, Events, paired, plural
from maxrel.history.tracing.clock import Clock
from maxrel.history.tracing.intervals import Intervals
from maxrel.history.tracing.timeline import History, trace_history

_MANY = 0.1
"""From this share of the parts that left, those that had not failed could hide a breach."""


@dataclass(frozen=True, eq=False)
class Rereading:
    """Arrays over contracts, but for the events and the intervals."""

    events: Events
    intervals: Intervals
    differs: Bools
    binding: Bools
    """Whether a verdict that does not hold under it is withheld."""
    tested: Texts | str = ""
    """The verdicts that it puts to the test, or "" for any."""
    remark: Texts | str = ""
    """What is said where it is not binding and changes the verdict, with ``{verdict}`` for the new one."""
    always: bool = False
    """Whether that is said even where the verdict stays."""

    def as_values(self) -> dict[str, Column]:
        """What a linked reading holds for each contract, beyond what the log itself does."""
        every = np.ones(len(self.differs), bool)
        words = {key: sentences("{text}", every, text=getattr(self, key)) for key in ("tested", "remark")}
        flags = {"differs": self.differs, "binding": self.binding, "always": every & self.always}
        return {key: as_column(column) for key, column in words.items()} | flags


def had_they_failed(history: History, damaged: Bools) -> Rereading:
    """Every part that left unfailed is a failure: by plan, by damage, or with an asset that ended early.

    An asset ends early if a replacement on another comes later. With meters, only dates can show that.
    """
    events, intervals = history.events, history.intervals
    cause, left = events.cause[intervals.closer], intervals.closer != intervals.opener
    last = greatest_by(events.owner, np.where(events.action == FITS, events.date, np.nan), events.cases)
    planned = left & (cause == PLANNED)
    ended = left & (cause == ENDED) & (events.date[intervals.closer] < last[intervals.owner])
    count, whole = intervals.total(planned | ended), intervals.total(planned | ended | intervals.finished)
    many = (count > 0) & (count >= _MANY * whole)
    by_plan, early = intervals.total(planned), intervals.total(ended)
    by_damage = intervals.total(planned & damaged[events.row[intervals.closer]])
    remark = sentences(
        "Of the {whole} parts that left service, {count} had not failed: {planned}{both}{ended}. "
        'Had they failed, the verdict would be "{{verdict}}". ',
        many,
        whole=whole,
        count=count,
        planned=unfailed_changes(by_plan - by_damage, by_damage),
        both=sentences(", and ", by_plan * early > 0),
        ended=sentences("{n} on assets that ended early", early > 0, n=early),
    )
    reading = replace(intervals, finished=intervals.finished | planned | ended)
    return Rereading(events, reading, many, np.zeros_like(many), "consistent", remark, always=True)


def unfailed_changes(planned: Floats, damaged: Floats) -> Texts:
    """Such as ``3 planned changes and 1 change after outside damage``."""
    return joined(
        sentences("{n} planned change{s}", planned > 0, n=planned, s=plural(planned)),
        sentences(" and ", planned * damaged > 0),
        sentences("{n} change{s} after outside damage", damaged > 0, n=damaged, s=plural(damaged)),
    )


def without_jobs(history: History, doubtful: Bools) -> Rereading:
    """The rows that are marked changed no part, or where none follows, took out a good one.

    No reading of them is kinder to the contractor.
    """
    events, intervals = history.events, history.intervals
    left = (intervals.closer != intervals.opener) & (events.action[intervals.closer] != STOPS)
    marked = left & np.append(doubtful, False)[events.row[intervals.closer]]
    differs = intervals.total(marked) > 0
    joins = intervals.closer == np.roll(intervals.opener, -1)
    reading = replace(intervals.merging(marked & joins), finished=intervals.finished & ~marked)
    return Rereading(events, reading, differs, differs, "breach")


def without_parts(history: History, marked: Bools, tested: str = "") -> Rereading:
    """The parts that the marked events fitted do not count."""
    intervals = history.intervals
    dropped = marked[intervals.opener]
    differs = intervals.total(dropped) > 0
    reading = replace(intervals, length=intervals.length * ~dropped)
    return Rereading(history.events, reading, differs, differs, tested)


def apart(events: Events, clock: Clock, histories: Ints) -> Rereading:
    """Each row's part follows only those of its own history."""
    history = np.append(histories, -1)[events.row]
    differs = events.count(history >= 0) > 0
    kept = differs[events.owner]
    traced = trace_history(events.take(kept, lane=paired(events.lane[kept], history[kept])), clock)
    return Rereading(traced.events, traced.intervals, differs, differs, "breach")


def on_shared_assets(shared: History, overlap: Bools) -> Rereading:
    """Other contractors' replacements end this one's parts."""
    remark = sentences(
        "Other contracts replace parts on the same assets. If they take turns at the same positions, the "
        'verdict is "{{verdict}}": to read the log so, add --set shared_assets=yes. ',
        overlap,
    )
    return Rereading(shared.events, shared.intervals, overlap, np.zeros_like(overlap), remark=remark)
