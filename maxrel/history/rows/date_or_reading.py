"""Options such as ``until``, which are a date or a meter reading."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Bools, Column, Floats
from maxrel.core.cases import Cases, Faults
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.history.inputs import option
from maxrel.history.rows.events import microseconds
from maxrel.tables.cases.keywords import read_number
from maxrel.tables.values.columns import shown
from maxrel.tables.values.dates import read_date


class When(NamedTuple):
    """Each is a date or a reading, or neither."""

    date: Floats
    meter: Floats

    @property
    def given(self) -> Bools:
        return np.asarray(~np.isnan(self.date) | ~np.isnan(self.meter))


def when_in(column: Column | None, size: int) -> When:
    """A column of dates or of readings, which may be absent."""
    blank = np.full(size, np.nan)
    if column is None:
        return When(blank, blank)
    return When(microseconds(column), blank) if column.dtype.kind == "M" else When(blank, column)


def read_when(cases: Cases, name: str, log: Table, faults: Faults) -> When:
    """Read each distinct value once. A keyword that does not suit the log stops the run."""
    column = option(cases, name)
    read = np.full((len(column.categories) + 1, 2), np.nan)
    for code, text in enumerate(column.categories):
        try:
            read[code] = _date_or_reading(text, name, log)
        except InputError as error:
            if name in cases.keywords:
                raise
            for case in np.flatnonzero(column.codes == code).tolist():
                faults.setdefault(case, f"{cases.cite(int(cases.offsets[case]))}, {error}")
    return When(read[column.codes, 0], read[column.codes, 1])


def _date_or_reading(text: str, name: str, log: Table) -> tuple[float, float]:
    try:
        reading = read_number(text, name)
    except InputError:
        if "date" in log.columns:
            with suppress(InputError):
                return float(microseconds(read_date(text, name, log.reading))), np.nan
            like_the_log = replace(log.reading, dates=log.reading.dates or log.date_order)
            return float(microseconds(read_date(text, name, like_the_log))), np.nan
        raise InputError(
            f"{name}: {shown(text)} is not a number, but the log holds meter readings and no dates. "
            "Give a reading."
        ) from None
    if "meter" not in log.columns:
        raise InputError(
            f"{name}: {shown(text)} is a number, but the log holds dates. Write it as 2025-12-31."
        )
    if not np.isfinite(reading):
        raise InputError(f"{name}: {shown(text)} is not allowed. Give a finite reading.")
    return np.nan, reading
