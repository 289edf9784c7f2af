"""From a replacement log to the finished and open intervals of each case."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Column, Floats, greatest_by, least_by, offsets_of
from maxrel.core.cases import Cases, Faults
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.core.text import Texts, as_column, joined, sentences, texts
from maxrel.history import remarks
from maxrel.history.doubts import mending, rereadings, slips
from maxrel.history.doubts.misnamed_assets import misnamed
from maxrel.history.doubts.misspelt_contracts import near_misses
from maxrel.history.doubts.silent_assets import fallen_silent, sold_elsewhere
from maxrel.history.inputs import OPTIONS, PART, switched_on
from maxrel.history.rows import left_out
from maxrel.history.rows.columns import order_header
from maxrel.history.rows.events import NEW, PLANNED, STOPS, Events
from maxrel.history.rows.jobs import remark_on
from maxrel.history.rows.names import usual_names
from maxrel.history.rows.ownership import contracts_of
from maxrel.history.rows.reading import ReadLog, read_log
from maxrel.history.tracing.clock import Clock, read_clock
from maxrel.history.tracing.intervals import Intervals
from maxrel.history.tracing.sharing import perhaps_taken_over, taken_over
from maxrel.history.tracing.timeline import History, trace_history
from maxrel.tables.values.columns import categorical, constant, pick

LEFT_OUT, REREADING = "left out", "log read "
"""Keys of ``Cases.linked``: that of the rows which were not used, and how those of other readings begin."""


def attach_log(
    cases: Cases,
    tables: Mapping[str, Table],
    lives: tuple[Floats, Floats] | None = None,
    audited: bool = True,
) -> Cases:
    """The cases with their intervals as ``linked["log"]``, and with the faults and notes of the log.

    ``tables`` holds "log", and may hold "assets". ``lives`` is the shortest and the longest mean life that
    each case expects, by which slips are known: by default those of its column ``life``, or else its own.

    A linked row is a part, with ``length`` (above 0, in the unit of life), ``finished`` (1 or 0), ``asset``
    and ``machine`` (numbers for its position, and for the asset as a whole), ``planned`` (with those
    ``damaged``), ``first_fit`` and ``class``.
    The values hold ``closing`` (see ``Intervals``), ``longest``, ``unit``, ``caveats`` (also as
    ``caveat_lines``), ``assumptions``, and ``incomplete``, true where rows seem to be missing.
    A case has no rows if the log gives it no interval. For an audit, other readings are linked likewise,
    with rows where they differ.
    """
    if "log" not in tables:
        _refuse_log_options(cases, tables, ("unit", "until") if audited else ())
        return cases
    log = read_log(cases, tables["log"], tables.get("assets"))
    sharing = switched_on(cases, "shared_assets")
    removals, unshared = taken_over(cases, log, sharing)
    events = log.events.adding(removals)
    clock = read_clock(cases, events, log, "" if audited else "days")
    removals = perhaps_taken_over(cases, log, ~sharing)
    overlap = removals.count(removals.row >= 0) > 0
    with np.errstate(all="ignore"):
        history = trace_history(events, clock)
        shortest, longest = lives or _expected_lives(cases, history.intervals)
        logged, on_mending, overmended = mending.as_logged(history, clock)
        found = {
            "leniently": slips.lenient(history, log.table, shortest),
            "strictly": slips.strict(history, clock, longest),
            "in file order": slips.in_file_order(events, clock),
            "as logged": (logged, on_mending),
        }
        split, on_names = misnamed(history.events, log.names, log.table, "assets" in tables)
        party = contracts_of(cases)[0]
        silent, on_silence = fallen_silent(history, log, party)
        sold, on_sales = sold_elsewhere(history, log, party)
        unnamed = np.append(log.unnamed, False)[history.events.row]
        readings = {}
        if audited:
            shared = trace_history(log.events.take(overlap[log.events.owner]).adding(removals), clock)
            readings = {key: pair[0] for key, pair in found.items()} | {
                "without doubtful assets": rereadings.without_parts(
                    history, split | silent | sold, "consistent or unexplained"
                ),
                "without unnamed jobs": rereadings.without_parts(history, unnamed),
                "without doubtful jobs": rereadings.without_jobs(history, log.doubtful),
                "with every part failed": rereadings.had_they_failed(history, log.jobs.damaged),
                "with histories apart": rereadings.apart(events, clock, log.histories),
                "with shared assets": rereadings.on_shared_assets(shared, overlap),
            }
    misspelt, incomplete = near_misses(cases, log.table)
    unused = [*log.left_out, *history.left_out]
    bounds = np.append(history.intervals.opener, history.intervals.closer)
    counted = history.events.without(np.bincount(bounds, minlength=len(history.events)) == 0)
    failures = history.events.take(history.intervals.closer[history.intervals.finished])
    unsettled = np.any(
        [np.zeros(len(failures), bool), *(d.binding[failures.row] for d in log.jobs.doubts)], 0
    )
    unclear, failed = failures.count(unsettled), failures.count(failures.row >= 0)
    caveats = [
        sentences(
            "The records may not be of failures: {unclear} of the {failed} rest on words that are not known "
            "or not clear. ",
            (5 * unclear > failed) & (not audited),
            unclear=unclear,
            failed=failed,
        ),
        *(pair[1] for pair in found.values()),
        misspelt,
        on_sales,
        on_silence,
        *on_names,
        history.events.on_rows(
            unnamed,
            "Rows with a blank contract were taken as this one's, like the row above ({rows}). If they are "
            "another's, such as your own work, name them. ",
        ),
        *log.caveats,
        *(remark_on(doubt, counted, failures, log.everyone) for doubt in log.jobs.doubts),
        sentences(
            "Other contracts replace parts on the same assets. If they take turns at the same positions, "
            "these lives are too long: add --set shared_assets=yes. ",
            overlap & (not audited),
        ),
        *remarks.caveats(history, clock, log.table, log.jobs.unexplained, audited),
        *left_out.remarks_on(unused),
        sentences("The log was used, and the typed observed_mean was not. ", _typed(cases)),
    ]
    values = {
        "caveats": as_column(joined(*map(_spaced, caveats))),
        "assumptions": as_column(remarks.assumptions(history, clock, log.table)),
        "unit": as_column(texts(clock.unit)),
        "longest": longest,
        "dated": clock.dated,
    }
    own = _linked(cases, log, history.events, history.intervals, {**values, "incomplete": incomplete})
    lines = as_column(joined(*(_spaced(caveat, "\n") for caveat in caveats)))
    own = replace(own, values={**own.values, "caveat_lines": lines})
    linked = {"log": _with_record(own, log, history, clock), LEFT_OUT: left_out.as_cases(unused, own)}
    for key, reading in readings.items():
        kept = reading.intervals.take(
            (reading.intervals.length > 0) & reading.differs[reading.intervals.owner]
        )
        linked[REREADING + key] = _linked(cases, log, reading.events, kept, values | reading.as_values())
    cases = replace(cases, linked={**cases.linked, **linked}, notes=(*cases.notes, *log.notes))
    return cases.refusing(_without_evidence(cases, log) | overmended | unshared | clock.faults | log.faults)


def _refuse_log_options(cases: Cases, tables: Mapping[str, Table], allowed: tuple[str, ...]) -> None:
    """Without a log its options are refused, unless a model has a number of its own by that name."""
    keys = [item.name for item in OPTIONS if item.name in cases.keywords and item.name not in allowed]
    given = [key for key in keys if isinstance(cases.values.get(key), pd.Categorical)]
    if given or "assets" in tables:
        first = given[0] if given else "assets"
        raise InputError(f"{first} tells how to read a log. Give --log as well, or leave it out.")


def _spaced(sentence: Texts, end: str = " ") -> Texts:
    return sentences(
        "{text}" + end, np.asarray(pc.not_equal(sentence, "")), text=pc.utf8_trim_whitespace(sentence)
    )


def _typed(cases: Cases) -> Bools:
    return np.asarray(~np.isnan(cases.values.get("observed_mean", np.full(len(cases), np.nan))))


def _expected_lives(cases: Cases, intervals: Intervals) -> tuple[Floats, Floats]:
    life = cases.rows.get("life")
    if isinstance(life, np.ndarray) and (life > 0).any():
        return least_by(cases.owner, life, len(cases)), greatest_by(cases.owner, life, len(cases))
    mean = intervals.total(intervals.length) / np.maximum(intervals.total(intervals.finished), 1)
    return mean / 3, mean


def _linked(
    cases: Cases, log: ReadLog, events: Events, intervals: Intervals, values: dict[str, Column]
) -> Cases:
    opener, closer = intervals.opener, intervals.closer
    classes = log.table.columns.get("class")
    planned = (events.cause[closer] == PLANNED) & (closer != opener) & ~intervals.finished
    rows = {
        "asset": intervals.asset,
        "machine": events.machine[opener],
        "length": intervals.length,
        "finished": 1.0 * intervals.finished,
        "planned": planned,
        "damaged": planned & log.jobs.damaged[events.row[closer]],
        "first_fit": events.cause[opener] == NEW,
        "class": constant(PART, None, len(opener)) if classes is None else pick(classes, events.row[opener]),
    }
    offsets = offsets_of(np.bincount(intervals.owner, minlength=len(cases)))
    values = {"closing": intervals.closing(), **values}
    return Cases(cases.names, offsets, rows, values, log.table.source, events.line[opener])


def _with_record(linked: Cases, log: ReadLog, history: History, clock: Clock) -> Cases:
    """The linked log with what the other party needs to check it, which ``answers`` lays out."""
    events, intervals = history.events, history.intervals
    opener, closer = intervals.opener, intervals.closer
    times = np.where(clock.dated[events.owner], events.date, events.meter)
    ends = np.where(history.usage.estimated[closer], np.ceil(intervals.end), intervals.end)
    turned = [history.usage.swapped.owner, history.usage.bridged.owner]  # beyond that, the scale is ours
    mended_scale = np.isin(intervals.owner, np.concatenate(turned))
    sound = np.where(history.usage.estimated, np.nan, events.meter)
    ends = np.where(mended_scale, np.fmax(sound[opener], sound[closer]), ends)
    days = events.date[opener], events.date[closer]
    removed = (closer != opener) & (events.action[closer] != STOPS)
    carried = (events.action[closer] == STOPS) & ~clock.dated[intervals.owner] & ~mended_scale
    shift = history.usage.time - np.where(np.isinf(times), np.nan, times)
    ended = (events.action[closer] == STOPS) & (events.line[closer] > 0)
    rows = {
        "name": categorical(usual_names(log.names)[events.name[opener]], log.names.categories),
        "fitted": times[opener],
        "estimated": history.usage.estimated[opener] | history.usage.estimated[closer],
        "mended": np.abs(shift[closer] - shift[opener]) > 1e-9 * intervals.end,
        "removed": np.where(removed, times[closer], np.nan),
        "ended": ended,
        "last_seen": np.select([ended & ~np.isnan(times[closer]), carried], [times[closer], ends], np.nan),
        "last_line": np.where((closer != opener) & (events.row[closer] >= 0), events.line[closer], 0),
    }
    if (orders := log.table.spare.get(order_header(log.table))) is not None:
        rows["work_order"] = pick(orders, events.row[opener])
        rows["last_work_order"] = pick(orders, np.where(closer != opener, events.row[closer], -1))
    if "position" in log.table.columns:
        named = np.full(events.position.max(initial=0) + 2, -1)
        logged = (events.row >= 0) & (events.action != STOPS)
        named[events.position[logged]] = events.row[logged]
        rows["position"] = pick(log.table.columns["position"], named[events.position[opener]])
    values = {
        "number": np.arange(len(linked)),
        "rows": log.rows,
        "assets": events.count(opener[np.unique(linked.rows["machine"], return_index=True)[1]]),
        "from": least_by(intervals.owner, intervals.start, len(linked)),
        "to": greatest_by(intervals.owner, ends, len(linked)),
        "first_day": least_by(intervals.owner, np.fmin(*days), len(linked)),
        "last_day": greatest_by(intervals.owner, np.fmax(*days), len(linked)),
    }
    shared = {"filtered_out": log.table.filtered_out}
    return replace(linked, rows={**linked.rows, **rows}, values={**linked.values, **values}, shared=shared)


def _without_evidence(cases: Cases, log: ReadLog) -> Faults:
    """Cases that the log says nothing of. One with a typed mean may still be audited from that."""
    faults, name = {}, log.table.source.name
    first = dict(log.events.firsts(cases.linked["log"].sizes[log.events.owner] == 0))
    for case in np.flatnonzero((cases.linked["log"].sizes == 0) & ((log.rows > 0) | ~_typed(cases))).tolist():
        said = cases.linked["log"].values["caveats"][case]
        if log.rows[case]:
            faults[case] = (
                f"{log.events.cite(first[case]) if case in first else name}: this contract's rows hold no "
                f"interval. Each asset needs a start or a row, and after it another row or until. {said}"
            ).strip()
        else:
            filtered = " among those that --where kept" * bool(log.table.filtered_out)
            what = "contract and part" if "part" in cases.labels else "contract"
            typed = ", or give its observed_mean" * ("observed_mean" in cases.values)
            faults[case] = (
                f"{name} has no rows for this {what}{filtered}. "
                f"Check that both tables spell its name alike{typed}."
            )
    return faults
