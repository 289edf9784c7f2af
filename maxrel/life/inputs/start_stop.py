"""Records given as a start and a stop, which tools use for several different things."""

from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.shell import quoted
from maxrel.life.inputs.schema import BOUNDS, START_STOP, STATUSES
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import categorical
from maxrel.tables.values.units import split_unit


def as_intervals(cases: Cases) -> Cases:
    """The cases with each start and stop read as the ages between which a unit failed.

    They may instead be the ages at which watching began and ended, or the readings or dates at fitting and
    removal. So they are refused, unless the headers, a status or a schedule of inspections shows intervals.
    """
    start, stop = (cases.source.headers.get(key, "") for key in ("time", "upper"))
    pair = tuple(folded(split_unit(header)[0]) for header in (start, stop))
    if pair not in {(folded(one), folded(other)) for one, other in (*START_STOP, *BOUNDS)}:
        return cases
    time, upper, status = (cases.rows[key] for key in ("time", "upper", "status"))
    both = f'"{start}" and "{stop}"'
    if cases.faults and np.isnan(time).all() and np.isnan(upper).all():
        raise InputError(
            f"{cases.source.name}: {both} hold no ages. If they are the dates of fitting and removal, "
            f"{_as_log(cases, start, stop)}. Otherwise write each as a plain number."
        )
    unmarked = (status.codes < 0) | ("status" in cases.keywords) & np.asarray(status == "interval")
    failed, suspended = unmarked | (status == "failed"), np.asarray(status == "suspended")
    endless = ~np.isfinite(upper) & ~np.isnan(time)
    spans = np.isfinite(upper) & (upper != time)
    watched = f"--column {quoted(f'entry={start}')} --column {quoted(f'time={stop}')}"
    readings = f"If they are meter readings at fitting and removal, {_as_log(cases, start, stop)}."
    if (suspended & spans).any():
        raise InputError(
            f"{cases.cite(int(np.argmax(suspended & spans)))}: this unit has not failed, but has both "
            f"{both}. If they are the ages at which watching began and ended, add {watched}. {readings}"
        )
    said = pair in {(folded(one), folded(other)) for one, other in BOUNDS}
    said |= bool(status.isin(["interval", "left"]).any())
    inspected = (endless | suspended).any() and _on_a_schedule(cases, spans)
    if spans.any() and not (said or inspected or len(cases.faults) == len(cases)):
        overruled = (~unmarked & np.where(suspended, ~endless, endless)).any()
        remedy = "head them Left and Right" if overruled else "add --set status=interval"
        others = (
            ""
            if endless.any()
            else f" If it was watched from the one and failed at the other, add {watched}."
        )
        raise InputError(
            f"{cases.source.name}: {both} can be read in more than one way. {readings} "
            f"If each unit failed at some unknown age between them, {remedy}.{others}"
        )
    words = list(STATUSES)
    codes = np.select(
        [failed & spans & np.isnan(time), failed & spans, unmarked & endless, unmarked],
        [words.index(word) for word in ("left", "interval", "suspended", "failed")],
        status.set_categories(words).codes,
    )
    note = (
        f"{cases.source.name}: {both} were read as the ages between which a unit failed, "
        f'and a row with no "{stop}" as a unit that still worked at its "{start}".'
    )
    rows = {**cases.rows, "status": categorical(codes, words)}
    return replace(cases, rows=rows, notes=(*cases.notes, note))


def _on_a_schedule(cases: Cases, spans: Bools) -> bool:
    """Whether several units share an interval, and no two intervals of a case overlap."""
    rows = np.column_stack([cases.owner, np.nan_to_num(cases.rows["time"]), cases.rows["upper"]])[spans]
    owner, start, stop = np.unique(rows, axis=0).T
    overlap = (owner[1:] == owner[:-1]) & (start[1:] < stop[:-1])
    return bool(np.maximum(cases.rows["count"][spans], 1).sum() > len(owner) and not overlap.any())


def _as_log(cases: Cases, start: str, stop: str) -> str:
    """How to have the table read as a log with one row a part, which knows nothing of counts or statuses."""
    assets = [*filter(None, [cases.source.headers.get("name")]), *cases.tags, *cases.unused]
    if not assets or {"status", "count"} & set(cases.source.headers):
        return "give their difference in a column time"
    columns = {"asset": assets[0], "fitted": start, "removed": stop}
    options = " ".join(f"--column {quoted(f'{ours}={theirs}')}" for ours, theirs in columns.items())
    return f"put --log before the file's name and add {options}"
