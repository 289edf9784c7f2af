"""Other readings of a log, with its doubtful rows set aside. A verdict must hold under each of them."""

from dataclasses import dataclass, replace

import numpy as np

from maxrel.core.arrays import Bools, Floats, greatest_by, least_by
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, joined, sentences
from maxrel.history.clock import Clock
from maxrel.history.gaps import Gaps, silences
from maxrel.history.intervals import Intervals
from maxrel.history.outliers import too_long, too_short
from maxrel.history.remarks import cited, moments, on_rows

LENIENT, STRICT = "lenient log", "strict log"
"""The keys of the two readings in ``Cases.linked``."""


@dataclass(frozen=True, eq=False)
class Rereading:
    """Arrays over contracts, but for the intervals."""

    spans: Intervals
    differs: Bools
    binding: Bools
    """Whether a verdict must hold under it. If not, a breach that fails under it only says so."""
    caveats: Texts
    """What is said whatever the verdict."""
    short_rows: Texts | None = None
    """Where the very short intervals are."""


def rereadings(
    cases: Cases, log: Cases, clock: Clock, spans: Intervals, sales: Bools
) -> dict[str, Rereading]:
    """The reading in which parts last longest, and that in which they last least.

    ``sales`` marks the log's rows that count as replacements, though a remark says that the asset left.
    """
    shortest = least_by(cases.owner, cases.rows["life"], len(cases))
    longest = greatest_by(cases.owner, cases.rows["life"], len(cases))
    with np.errstate(all="ignore"):
        return {LENIENT: _lenient(log, spans, shortest, sales), STRICT: _strict(log, clock, spans, longest)}


def _lenient(log: Cases, spans: Intervals, shortest: Floats, sales: Bools) -> Rereading:
    short, too_many = too_short(spans, shortest)
    sold = spans.finished & sales[spans.closer] & ~sales[spans.opener]
    short &= ~sold
    any_sold = spans.total(sold) > 0
    short_rows = cited(log, spans.closer[short])
    caveats = joined(
        sentences(
            "Too many replacements follow the one before almost at once ({rows}). Look for double entries. ",
            too_many & (spans.total(short) > 0),
            rows=short_rows,
        ),
        on_rows(
            log,
            spans.closer[sold],
            "Rows that an unused column marks as sold or retired were counted as replacements ({rows}). "
            "Write end for them in a column event. ",
        ),
    )
    reading = replace(spans.merging(short), finished=spans.finished & ~sold)
    return Rereading(reading, spans.total(short | sold) > 0, too_many | any_sold, caveats, short_rows)


def _strict(log: Cases, clock: Clock, spans: Intervals, longest: Floats) -> Rereading:
    gaps, reading = silences(spans, longest, clock.tick)
    long = too_long(reading, longest, clock.tick)
    caveats = joined(
        _on_silence(log, clock, gaps),
        on_rows(
            log,
            spans.opener[long & ~spans.finished],
            "Some parts stay in place far longer than any lasted, which raises the mean ({rows}). "
            "Look for a mistyped date, a missing replacement, a missing end row or a wrong until. ",
        ),
        _on_long_lives(log, spans, long & spans.finished),
    )
    differs = (spans.total(long) > 0) | (np.bincount(gaps.owner, minlength=len(log)) > 0)
    return Rereading(reading.stopping(long, spans.start), differs, differs, caveats)


def _on_long_lives(log: Cases, spans: Intervals, long: Bools) -> Texts:
    """Either row of the interval may be the mistyped one, so both are cited."""
    count = spans.total(long)
    worst = np.flatnonzero(long & (spans.length == spans.greatest(spans.length * long)[spans.owner]))
    lines = np.zeros((2, len(log)))
    lines[:, spans.owner[worst]] = log.lines[np.array([spans.opener[worst], spans.closer[worst]])]
    return sentences(
        "A part seems to last far longer than the rest, which raises the mean ({file}, row {first} to row "
        "{second}{more}). Look for a mistyped date or reading, or a missing replacement. ",
        count > 0,
        file=log.source.name,
        first=lines[0],
        second=lines[1],
        more=sentences(", and {count} more like it", count > 1, count=count - 1),
    )


def _on_silence(log: Cases, clock: Clock, gaps: Gaps) -> Texts:
    """Each contract's longest silence."""
    owner, first = np.unique(gaps.owner, return_index=True)
    gaps, columns = gaps.take(first), np.zeros((4, len(log)))
    after = np.where(gaps.after < 0, 0, log.lines[gaps.after])
    columns[:, owner] = gaps.start, gaps.end, log.lines[gaps.before], after
    silent, resumes = np.isin(np.arange(len(log)), owner), columns[3] > 0
    return sentences(
        "The log has no replacement from {start} ({file}, row {before}) to {end}{resumed}{stale}",
        silent,
        start=moments(columns[0], clock.dated),
        end=moments(columns[1], clock.dated),
        file=log.source.name,
        before=columns[2],
        resumed=sentences(
            " (row {after}), though many were due. Look for a mistyped date or reading, or missing rows. ",
            resumes,
            after=columns[3],
        ),
        stale=sentences(
            ", though many were due. Bring the log up to date, or correct until or the end rows. ",
            silent & ~resumes,
        ),
    )
