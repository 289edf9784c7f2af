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
from maxrel.tables.values.numbers import figures_in
from maxrel.tables.values.rate_units import SECONDS, check_rates, is_multiple, is_per, per_what, span_of
from maxrel.tables.values.units import check_units, known_unit, split_unit

_UNIT = re.compile(r"units?(?:of(?:measure(?:ment)?|time)?|for)?|uom|einheit|unité|unidad|basis|^per$")


def unit_columns(
    raw: RawTable, keys: Mapping[int, str], fields: Mapping[str, Field], name: str
) -> dict[int, list[str]]:
    """For each unused column of units, the keys of the times and rates that it is for."""
    timed = {at: key for at, key in keys.items() if fields[key].is_timed}
    stems = [folded(split_unit(header)[0]) for header in raw.headers]
    found: dict[int, list[str]] = {}
    plain: dict[int, list[str]] = {}
    for at, header in enumerate(raw.headers):
        rest, says_unit = _UNIT.subn("", folded(header))
        if at in keys or not timed or (rest and not says_unit) or not (words := _words(raw.columns[at])):
            continue
        if named := [key for other, key in timed.items() if rest in (stems[other], folded(key))]:
            found[at] = named
        elif not _hold_units(words) or (rest and rest in stems):
            continue
        elif rest in ("", "time", "rate"):
            plain[at] = words
        elif len(named := [key for key in timed.values() if _goes_by(fields[key], rest)]) == 1:
            found[at] = named
        else:
            raise _whose(raw, at, next(iter(timed)), name)
    edges = [-1, *sorted({*found, *plain}), len(raw.headers)]
    for at, words in plain.items():
        taken, place = {key for some_keys in found.values() for key in some_keys}, edges.index(at)
        free = _fitting(raw, {other: key for other, key in timed.items() if key not in taken}, words, fields)
        left = [other for other in free if edges[place - 1] < other < at]
        right = [other for other in free if at < other < edges[place + 1]]
        if left and at - 1 not in keys and not np.isnan(figures_in(raw.columns[at - 1], Field(""))).all():
            raise _whose(raw, at, left[-1], name)  # it may be for the unused figures beside it
        if left or right:
            found[at] = [free[other] for other in left or right]
    return found


def _goes_by(field: Field, word: str) -> bool:
    """Whether a word, such as "repair", is part of one of a field's names."""
    return any(word in folded(other) for other in (field.name, *field.synonyms, *field.fallbacks))


def _whose(raw: RawTable, at: int, likely: int, name: str) -> InputError:
    return InputError(
        f"{name}: it is not clear which figures the column {shown(raw.headers[at])} gives the unit of. "
        f"Head it with their own header and the word unit, as in {shown(raw.headers[likely] + ' unit')}."
    )


def _fitting(
    raw: RawTable, free: dict[int, str], words: list[str], fields: Mapping[str, Field]
) -> dict[int, str]:
    """Where there is a choice: the columns whose headers name no unit, and rates for the units of a rate."""
    free = {at: key for at, key in free.items() if not split_unit(raw.headers[at])[1]} or free
    kinds = {is_per(word) or is_multiple(word) for word in words}
    return {at: key for at, key in free.items() if fields[key].is_rate in kinds} or free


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
