"""Durations such as 1230:30, which are read as hours."""

import re

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.core.schema import Field
from maxrel.core.text import Texts
from maxrel.tables.cells import Cells, Remarks, matches
from maxrel.tables.values.columns import shown
from maxrel.tables.values.units import known_unit

_DURATION = re.compile(
    r"(-?)(?:(\d{1,9}) days?,? )?(\d{1,9}|\d{1,3}(?:[,.' ]\d{3}){1,2}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?"
    r"(?: ?h(?:rs?|ours)?)?",
    re.A,
)


def takes_durations(field: Field) -> bool:
    """Whether a field could hold a time."""
    return field.kind == "number" and (field.measure is None or (field.is_timed and not field.is_rate))


def in_hours(word: str) -> float:
    """``1230:30``, ``1230:30:00`` or ``51 days 06:30:00`` as 1230.5; NaN for any other word."""
    if not (found := _DURATION.fullmatch(word)):
        return np.nan
    hours = 24 * int(found[2] or 0) + int(re.sub(r"\D", "", found[3]))
    seconds = 3600 * hours + 60 * int(found[4]) + float((found[5] or "0").replace(",", "."))
    return -seconds / 3600 if found[1] else seconds / 3600


def hours_of(words: Texts) -> Floats:
    """Each word's hours, or NaN."""
    hours, timed = np.full(len(words), np.nan), matches(words, ":")
    hours[timed] = [in_hours(word) for word in words.filter(timed).to_pylist()]
    return hours


def settle_durations(values: Floats, durations: Bools, cells: Cells, remarks: Remarks) -> str | None:
    """The unit of a column that holds durations.

    A plain number among them may be hours, or the days in which a spreadsheet counts. So unless the header
    says hours, the cells of the rarer kind are at fault.
    """
    plain = ~durations & np.isfinite(values) & (values != 0)
    at = int(durations.argmax())
    if plain.any() and not _says_hours(remarks):
        if plain.sum() > durations.sum():
            for row in np.flatnonzero(durations).tolist():
                remarks.fault(
                    row, f"{shown(cells.word(row))} stands among plain numbers. Write it as they are."
                )
            return None
        for row in np.flatnonzero(plain).tolist():
            remarks.fault(
                row,
                f"{shown(values[row])} stands among durations such as {shown(cells.word(at))}, and could be "
                "hours or days. Write it as they are, or put (hours) in the header.",
            )
    remarks.note(f"durations were read as hours: {shown(cells.word(at))} is {values[at]:.10g}.")
    return "hours"


def _says_hours(remarks: Remarks) -> bool:
    said = f"{remarks.source.headers.get(remarks.key, '')} {remarks.source.units.get(remarks.key, '')}"
    return any(known_unit(word) == "hours" for word in re.findall(r"[^\W_]+", said))
