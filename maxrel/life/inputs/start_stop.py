"""Records given as a start and a stop, which tools use for two different things."""

from dataclasses import replace

import numpy as np

from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.shell import quoted
from maxrel.life.inputs.schema import BOUNDS, START_STOP, STATUSES
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import categorical
from maxrel.tables.values.units import split_unit


def as_intervals(cases: Cases) -> Cases:
    """The cases with each start and stop read as the ages between which a unit failed.

    They may instead be the ages at which watching began and ended. Then a unit that has not failed has a
    stop too, so the open rows tell which is meant. A table with none is refused.
    """
    start, stop = (cases.source.headers.get(key, "") for key in ("time", "upper"))
    pair = tuple(folded(split_unit(header)[0]) for header in (start, stop))
    if pair not in {(folded(one), folded(other)) for one, other in (*START_STOP, *BOUNDS)}:
        return cases
    time, upper, status = (cases.rows[key] for key in ("time", "upper", "status"))
    unmarked = status.codes < 0
    failed, suspended = unmarked | (status == "failed"), np.asarray(status == "suspended")
    endless = ~np.isfinite(upper) & ~np.isnan(time)
    spans = np.isfinite(upper) & (upper != time)
    watched = f"--column {quoted(f'entry={start}')} --column {quoted(f'time={stop}')}"
    if (suspended & spans).any():
        raise InputError(
            f"{cases.cite(int(np.argmax(suspended & spans)))}: this unit has not failed, but has both "
            f'"{start}" and "{stop}". If they are the ages at which watching began and ended, add {watched}. '
            "If they are meter readings at fitting and removal, give their difference as time."
        )
    plain = pair in {(folded(one), folded(other)) for one, other in BOUNDS}
    if not (plain or cases.faults or (~failed | (endless & unmarked)).any()):
        raise InputError(
            f'{cases.source.name}: "{start}" and "{stop}" can be read two ways. If each unit failed at some '
            "age between them, add --set status=interval. If it was watched from the one and failed at the "
            f"other, add {watched}. If they are meter readings, give their difference as time."
        )
    words = list(STATUSES)
    codes = np.select(
        [failed & spans & np.isnan(time), failed & spans, unmarked & endless, unmarked],
        [words.index(word) for word in ("left", "interval", "suspended", "failed")],
        status.set_categories(words).codes,
    )
    note = (
        f'{cases.source.name}: "{start}" and "{stop}" were read as the ages between which a unit failed, '
        f'and a row with no "{stop}" as a unit that still worked at its "{start}".'
    )
    rows = {**cases.rows, "status": categorical(codes, words)}
    return replace(cases, rows=rows, notes=(*cases.notes, note))
