"""Columns that give the unit of time of the figures beside them, such as ``MTBF unit``."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.table import Table
from maxrel.core.text import listed, some
from maxrel.tables.cells import NOTHING, Cells, RawTable
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import shown
from maxrel.tables.values.distinct import as_text, distinct
from maxrel.tables.values.rate_units import SECONDS, check_rates, is_multiple, is_per, per_what, span_of
from maxrel.tables.values.units import check_units, known_unit, split_unit

_UNIT = re.compile(r"units?(?:of(?:measure(?:ment)?|time)?|for)?|uom|einheit|unité|unidad|basis")


def unit_columns(raw: RawTable, keys: Mapping[int, str], fields: Mapping[str, Field]) -> dict[int, list[str]]:
    """For each unused column of units, the keys of the times and rates that it is for.

    That is the one that its header names. A plain ``Unit`` is for those on its left, back to the last
    column of units, or else for those on its right.
    """
    timed = {at: key for at, key in keys.items() if fields[key].is_timed}
    stems = {folded(split_unit(raw.headers[at])[0]): key for at, key in timed.items()}
    stems = {folded(key): key for key in timed.values()} | stems
    found: dict[int, list[str]] = {}
    plain: dict[int, list[str]] = {}
    for at, header in enumerate(raw.headers):
        if at in keys or not timed or not (words := _words(raw.columns[at])):
            continue
        rest, says_unit = _UNIT.subn("", folded(header))
        named = [key for stem, key in stems.items() if rest and rest in stem and rest != "time"]
        if says_unit and (rest in stems or len(set(named)) == 1):
            found[at] = [stems.get(rest) or named[0]]
        elif (says_unit and _hold_units(words)) or all(_is_only_a_unit(word) for word in words):
            plain[at] = words
    edges = [-1, *sorted({*found, *plain}), len(raw.headers)]
    for at, words in plain.items():
        taken, place = {key for some_keys in found.values() for key in some_keys}, edges.index(at)
        free = {other: key for other, key in timed.items() if key not in taken}
        free = {other: key for other, key in free.items() if not split_unit(raw.headers[other])[1]} or free
        rates = any(is_per(word) or is_multiple(word) for word in words)
        alike = {other: key for other, key in free.items() if fields[key].is_rate == rates}
        if rates and not all(is_per(word) or is_multiple(word) for word in words):
            alike = free
        free = alike or free
        left = [key for other, key in free.items() if edges[place - 1] < other < at]
        right = [key for other, key in free.items() if at < other < edges[place + 1]]
        if left or right:
            found[at] = left or right
    return found


def with_units(
    table: Table, raw: RawTable, found: Mapping[int, list[str]], fields: Mapping[str, Field]
) -> Table:
    """The table with those units as if its headers gave them. Rows that differ are converted to one."""
    columns, units, notes, said = dict(table.columns), dict(table.source.units), [], []
    timed = [key for key in table.columns if fields[key].is_timed]
    spans = {key: _spans(table, raw, at, key, fields[key]) for at, keys in found.items() for key in keys}
    if len(found) == 1 and _one_unit_a_case(table, spans) and not set(timed) & set(units):
        return replace(table, doubts=(*table.doubts, ("", "Times are in each case's own unit.")))
    every = {span for by_row in spans.values() for span in by_row} & set(SECONDS)
    headed = [span_of(unit) for key, unit in units.items() if fields[key].measure in ("time", "1/time")]
    common = next(
        (span for span in headed if span in SECONDS), min(every, key=SECONDS.__getitem__, default="")
    )
    for at, keys in found.items():
        where = f"{table.source.name}: the column {shown(raw.headers[at])}"
        notes.append(f"{where} was read as the unit of {listed(table.source.headers[key] for key in keys)}.")
        for key in keys:
            header, kinds = table.source.headers[key], sorted(set(spans[key]) - {""})
            if key in units and set(kinds) - {span_of(units[key])}:
                raise InputError(
                    f"{where} says {some(kinds)}, but {shown(header)} is in {units[key]}. Mend one."
                )
            if len(kinds) > 1:
                if set(kinds) - set(SECONDS):
                    raise InputError(f"{where} mixes {some(kinds)}, which cannot be converted. Use one unit.")
                if bare := [other for other in timed if other not in spans and other not in units]:
                    raise InputError(
                        f"{where} mixes {some(kinds)}, so the unit of {shown(table.source.headers[bare[0]])} "
                        "is not known. Put it in that header, in brackets."
                    )
                scale = np.array([SECONDS.get(span, np.nan) for span in spans[key]]) / SECONDS[common]
                columns[key] = columns[key] / scale if fields[key].is_rate else columns[key] * scale
                year = ", at 8,760 hours a year" * bool({*kinds, common} & {"months", "years"})
                said.append(("", f"The unit of time of {key} was converted to {common} in every row{year}."))
                kinds = [common]
            if kinds:
                units[key] = f"per {kinds[0]}" if fields[key].is_rate else kinds[0]
    source = replace(table.source, units=units)
    check_units(source, fields)
    check_rates(source, fields)
    return replace(
        table, source=source, columns=columns, notes=(*table.notes, *notes), doubts=(*table.doubts, *said)
    )


def _words(cells: Cells) -> list[str]:
    words: list[str] = distinct(as_text(cells))[1][:50].to_pylist()
    return [word for word in words if word.casefold() not in NOTHING]


def _hold_units(words: list[str]) -> bool:
    """Whether these are units of measure, and not those of a plant, such as "Unit 100" or "Block D"."""
    longer = [part for word in words for part in re.findall(r"[^\W\d]{2,}", word)]
    some_are = any(known_unit(part) or span_of(part) in SECONDS or is_multiple(part) for part in longer)
    return some_are or all(known_unit(word) or (is_per(word) and per_what(word) in SECONDS) for word in words)


def _is_only_a_unit(word: str) -> bool:
    """Single letters may as well be codes."""
    return (len(word) > 1 and known_unit(word) in SECONDS) or (is_per(word) and per_what(word) in SECONDS)


def _spans(table: Table, raw: RawTable, at: int, key: str, field: Field) -> list[str]:
    """The unit of time of each figure of a column, and "" for a blank."""
    codes, found = distinct(as_text(raw.columns[at]))
    words = [*(word * (word.casefold() not in NOTHING) for word in found.to_pylist()), ""]
    given = ~np.isnan(table.columns[key])
    used = {words[code]: row for row, code in enumerate(codes.tolist()) if given[row]}
    header = shown(table.source.headers[key])
    for word, row in used.items():
        where = f"{table.source.cite(int(raw.lines[row]))}, {raw.headers[at]}"
        if not word and len({span_of(other) for other in used if other}) > 1:
            raise InputError(
                f"{where}: this cell is blank, and the others differ. Give the unit of {header}."
            )
        if is_multiple(word):
            raise InputError(
                f"{where}: {shown(word)} is not converted. Give {header} in a plain unit: "
                "20 per million hours is 2e-5 per hour, and 20 FIT is 2e-8 per hour."
            )
        if word and is_per(word) != field.is_rate and any(map(is_per, used)):
            kind = "a rate, such as per hour" if field.is_rate else "a time, such as hours"
            raise InputError(f"{where}: {shown(word)} does not fit {header}. Give the unit of {kind}.")
    spans = [span_of(word) for word in words]
    return [spans[code] if filled else "" for code, filled in zip(codes.tolist(), given, strict=True)]


def _one_unit_a_case(table: Table, spans: Mapping[str, list[str]]) -> bool:
    """Whether the units differ only between cases, so that nothing needs converting."""
    owners = table.columns["case"].codes.tolist() if "case" in table.columns else [0] * len(table.lines)
    pairs = {pair for by_row in spans.values() for pair in zip(owners, by_row, strict=True) if pair[1]}
    return len({owner for owner, _ in pairs}) == len(pairs) and len({span for _, span in pairs}) > 1
