"""Bringing a log's columns of time to one form, and naming the columns that are not used."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from maxrel.core.arrays import Column
from maxrel.core.errors import InputError
from maxrel.core.shell import quoted
from maxrel.core.table import Table
from maxrel.core.text import listed
from maxrel.history.inputs import BARE_TIMES, LOG
from maxrel.history.units import DAY
from maxrel.tables.cells import DAY_ZERO
from maxrel.tables.headers import Headers, is_figure
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import is_blank
from maxrel.tables.values.units import known_unit

_TIMES = ("date", "meter", "date_fitted", "date_removed", "fitted", "removed")
_METER_UNIT = re.compile(r"(?i)(meter|odo|reading|counter|mileage|distance).*(unit|uom)|measureunit")
_NUMBER = re.compile(r"(?i)(\b|_)(no|nr|num|number|id|tag|code|name)\b|#")
_NO_ASSET = re.compile(
    r"(?i)date|time|raised|order|\bwo\b|job|invoice|ticket|cost|price|part|descr|text|note"
)
_ORDER = re.compile(
    r"(workorder|repairorder|order|wo|ro|jobcard|ticket)(no|nr|num|number|id|ref)?|job(no|number|id|ref)|aufnr"
)
_DATE = r"\d{1,4}[-./ ]\w{1,9}[-./ ]\d{2,4}"
_REMOVALS = {"date": "date_removed", "meter": "removed"}


def with_plain_times(log: Table) -> Table:
    """The log with ``date`` or ``meter`` for when each row's part was fitted.

    With one row a part, ``date_removed`` or the reading ``removed`` stands beside it.
    """
    names = {key: key for key in _TIMES if key in log.columns and not _holds_no_times(log, key)}
    for key in ("fitted", "removed"):
        if key in names and log.columns[key].dtype.kind == "M":
            names[f"date_{key}"] = names.pop(key)
    notes, chosen = [], {folded(ours) for ours in log.reading.columns}
    header = log.source.headers.get("meter", "")
    if (
        folded(header) in BARE_TIMES
        and "meter" not in chosen
        and names.keys() - {"meter"}
        and not _rises(log, names)
    ):
        del names["meter"]
        notes.append(
            f'{log.source.name}: "{header}" was not taken for a meter, since it may be labour or downtime. '
            f"If it is the asset's meter, add --column {quoted(f'meter={header}')}."
        )
    kept: dict[str, str] = {}
    for (time, removal), fitting in zip(_REMOVALS.items(), ("date_fitted", "fitted"), strict=True):
        if fitting in names and removal in names:
            kept |= {time: names[fitting], removal: names[removal]}
        elif found := [names[key] for key in (time, fitting, removal) if key in names]:
            kept[time] = found[0]
    if has_removals(kept):
        kept = {key: old for key, old in kept.items() if _REMOVALS.get(key, key) in kept}
    if not kept:
        raise InputError(
            f"{log.source.name} has no column date or meter. Its columns are "
            f"{listed([*log.source.headers.values(), *log.unused][:30])}. "
            f"Add one, or name yours{_time_options(log)}."
        )
    return replace(_with_meter_unit(_renamed(log, kept)), notes=(*log.notes, *notes))


def require_assets(table: Table) -> None:
    """Refuse a table that names no assets, and suggest the likeliest column: many names that repeat."""
    if "name" in table.columns:
        return

    dated = _dated(table)

    def merit(header: str) -> tuple[bool, bool, int]:
        words = len(table.spare[header].categories) if header in table.spare else 0
        return words < len(table.lines), bool(_NUMBER.search(header)), words

    likeliest = max(
        (header for header in table.unused if not _NO_ASSET.search(header) and header not in dated),
        key=merit,
        default="",
    )
    raise InputError(
        f"{table.source.name} has no column asset. Its columns are "
        f"{listed([*table.source.headers.values(), *table.unused][:30])}. Add one"
        + f", or name yours, as with --column {quoted(f'asset={likeliest}')}" * bool(likeliest)
        + "."
    )


def with_day_numbers_as_dates(register: Table, log: Table) -> Table:
    """The list of assets, where a spreadsheet's day numbers are dates if the log has no meter."""
    columns = dict(register.columns)
    for key in ("start", "end"):
        if key in columns and "meter" not in log.columns and are_day_numbers(columns[key]):
            columns[key] = np.datetime64(DAY_ZERO, "us") + np.rint(columns[key] * DAY).astype("m8[us]")
    return replace(register, columns=columns)


def are_day_numbers(column: Column) -> bool:
    """Whether a column holds numbers that a spreadsheet would show as days from 1968 to 2064."""
    return bool(column.dtype.kind == "f" and not ((column < 25_000) | (column > 60_000)).any())


def has_removals(columns: Mapping[str, Any]) -> bool:
    """Whether a log with plain times has one row a part."""
    return any(key in columns for key in _REMOVALS.values())


def date_option(log: Table) -> str:
    """The option that gives dates to a log of jobs that has none, or "" if no unused column holds any."""
    dated = [] if "date" in log.columns or has_removals(log.columns) else _dated(log)
    return f"--column {quoted(f'date={dated[0]}')}" if dated else ""


def unused_notes(log: Table) -> list[str]:
    """The notes on the columns that played no part. Only those which logs often lack are suggested."""
    taken = {*log.source.headers, *_TIMES, "count", "class", "part", "reason", "status"}
    headers = Headers(LOG, log.reading)
    figures = [header for header, cells in log.spare.items() if any(map(is_figure, cells.categories[:5]))]
    if any(headers.nearest(header, {"meter"}) for header in figures):
        taken -= {"meter"} - log.source.headers.keys()
    orders = order_header(log)
    unused = [header for header in log.unused if header != orders]
    return headers.unused_notes(unused, taken, log.source.name)


def order_header(log: Table) -> str:
    """That of the numbers of work orders, which are only shown beside their rows; "" if there is none."""
    return next((header for header in log.spare if _ORDER.fullmatch(folded(header))), "")


def _with_meter_unit(log: Table) -> Table:
    """The log with the unit that a column beside the meter gives it, or the units if there are several."""
    for header, column in log.spare.items():
        units = sorted({known_unit(cell) or "" for cell in column.categories[:10]})
        if "meter" in log.columns and _METER_UNIT.search(header) and units and all(units):
            source = replace(log.source, units={"meter": " and ".join(units), **log.source.units})
            return replace(log, source=source, unused=tuple(other for other in log.unused if other != header))
    return log


def _dated(table: Table) -> list[str]:
    """The headers of the unused columns that hold dates."""
    cells = {header: column.categories[:20] for header, column in table.spare.items()}
    return [header for header, first in cells.items() if len(first) and first.str.match(_DATE).all()]


def _time_options(log: Table) -> str:
    if not (dated := _dated(log)):
        return ' with --column "date=HEADER" or --column "meter=HEADER"'
    date, fitted, removed = map(quoted, (f"date={dated[0]}", f"fitted={dated[0]}", f"removed={dated[-1]}"))
    by_part = f". If each row is one part's life, add --column {fitted} --column {removed} instead"
    return f", as with --column {date}" + by_part * (len(dated) == 2)


def _rises(log: Table, names: Mapping[str, str]) -> bool:
    """Whether the meter rises with the date on each asset, over twenty steps or more, nine times in ten."""
    if "date" not in names:
        return False
    asset, meter = log.columns["name"].codes, log.columns["meter"]
    order = np.lexsort((log.columns["date"], asset))
    steps = np.diff(meter[order])[np.diff(asset[order]) == 0]
    return bool(
        (steps > 0).sum() >= max(20, 9 * (steps < 0).sum()) and (steps > 0).sum() > (steps == 0).sum()
    )


def _holds_no_times(log: Table, key: str) -> bool:
    """Whether a column such as Removed holds something else, such as yes and no."""
    read = np.count_nonzero(~is_blank(log.columns[key]))
    return key in ("fitted", "removed") and bool(len(log.column_faults.get(key, ())) > read)


def _renamed(log: Table, times: Mapping[str, str]) -> Table:
    """The log with these columns of time under new keys. The others become unused."""
    keys = {**{key: key for key in log.columns if key not in _TIMES}, **times}
    dropped = [key for key in _TIMES if key in log.columns and key not in times.values()]
    of_cells = {message for faults in log.column_faults.values() for message in faults.values()}

    def moved(by_key: Mapping[str, Any]) -> dict[str, Any]:
        return {new: by_key[old] for new, old in keys.items() if old in by_key}

    return replace(
        log,
        source=replace(log.source, headers=moved(log.source.headers), units=moved(log.source.units)),
        columns=moved(log.columns),
        column_faults=moved(log.column_faults),
        faults={row: message for row, message in log.faults.items() if message not in of_cells},
        unused=(*log.unused, *(log.source.headers[key] for key in dropped)),
    )
