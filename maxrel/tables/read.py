"""The one reader: from a file or a DataFrame to typed columns."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Column
from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Reading, Source, Table, Upload
from maxrel.core.text import listed
from maxrel.tables.cells import Cells, RawTable, Remarks
from maxrel.tables.data_rows import data_rows, with_unit_row, without_blank_columns
from maxrel.tables.formats.dataframe import from_frame
from maxrel.tables.formats.detect import raw_table
from maxrel.tables.formats.upload import read_upload
from maxrel.tables.headers import Headers, Match, check_columns
from maxrel.tables.unused import doubts, refuse_tallies, tags, with_counts
from maxrel.tables.values.columns import NUMERIC, categorical, is_blank, pick, shown
from maxrel.tables.values.dates import ORDERS, holds_dates, read_dates
from maxrel.tables.values.distinct import as_text, distinct
from maxrel.tables.values.labels import filled_down, is_yes_or_no, one_spelling, read_choice, read_text
from maxrel.tables.values.numbers import read_numbers
from maxrel.tables.values.percentages import Unscaled, scale_shares
from maxrel.tables.values.rate_units import check_rates
from maxrel.tables.values.unit_columns import unit_columns, with_units
from maxrel.tables.values.units import check_units, known_unit, same_unit, split_unit
from maxrel.tables.where import conditions_on, wanted_rows

__all__ = ["check_columns", "read_table", "read_upload"]

_SETTINGS = {"decimal": ("point", "comma"), "dates": ORDERS}


def read_table(data: Any, schema: Schema, reading: Reading | None = None, label: str = "data") -> Table:
    """The schema's columns in a DataFrame, a path, ``-`` or an Upload.

    ``label`` names a DataFrame in messages. A cell that cannot be read is a fault of its row; what leaves
    the whole table in doubt raises ``InputError``.
    """
    reading = reading or Reading()
    for option, allowed in _SETTINGS.items():
        if (value := getattr(reading, option)) not in (None, *allowed):
            raise InputError(f'--{option}: "{value}" is not known. Use {listed(allowed, "or")}.')
    headers = Headers(schema, reading)
    if isinstance(data, str | os.PathLike | Upload):
        upload = data if isinstance(data, Upload) else read_upload(data)
        option = f"--{label}-sheet" if label != "data" else "--sheet"
        name, raw = raw_table(upload, headers, reading, option)
        source = Source(name, upload.sha256)
    else:
        source, raw = Source(label), from_frame(data, label)
    raw = with_unit_row(without_blank_columns(raw), source.name)
    joins = headers.joined(raw.headers)
    pieces = {raw.headers[at] for places in joins.values() for at in places}
    raw, used = _matched(_with_joined(raw, joins), headers, source.name)
    raw, used = _with_copies(raw, used, headers)
    if used and (source.sha256 or len(raw.columns) > 1):
        fields = {at: headers.fields[match.key] for at, match in used.items()}
        raw = data_rows(raw, fields, source.name, schema)
    if not len(raw.lines) or not raw.columns:
        raise InputError(f"{source.name} has no rows of data. Put the figures beneath the header.")
    raw, used = with_counts(raw, used, headers, source.name)
    notes = [*raw.notes, *headers.rival_notes(raw.headers, used, source.name)]
    fields = {at: headers.fields[match.key] for at, match in used.items()}
    conditions, size = conditions_on(raw, fields, reading.where), len(raw.lines)
    wanted = wanted_rows(raw, fields, conditions, reading, source.name, notes) if conditions else None
    # A blank name of a case is that of the row above, which may not be among those wanted.
    cases = [raw.columns[at] for at, match in used.items() if match.key == "case"]
    if wanted is not None and all(cells.take(wanted).filled().all() for cells in cases):
        raw, wanted = raw.take(wanted), None
    source = replace(
        source,
        headers={match.key: raw.headers[at] or match.key for at, match in used.items()},
        units={match.key: match.unit for match in used.values() if match.unit},
    )
    keys = {at: match.key for at, match in used.items()}
    of_units = unit_columns(raw, keys, headers.fields, source.name) if schema.unit_columns else {}
    taken = {*used, *of_units, *(at for at, header in enumerate(raw.headers) if header in pieces)}
    unused = tuple(header or "(no header)" for at, header in enumerate(raw.headers) if at not in taken)
    doubtful = tuple(("", words) for words in raw.doubts)
    if not schema.keeps_unused:
        doubtful += doubts(raw, used, headers, {*conditions, *of_units})
        notes += headers.unused_notes(unused, source.headers, source.name)
    kept = [cells for at, cells in enumerate(raw.columns) if at not in taken and schema.keeps_unused]
    spare = {
        header: categorical(*distinct(as_text(cells))) for header, cells in zip(unused, kept, strict=False)
    }
    table = _typed(raw, used, schema, source, reading, notes)
    table = replace(table, unused=unused, tags=tags(raw, taken), spare=spare, doubts=table.doubts + doubtful)
    table = table if wanted is None else table.take(wanted)
    if of_units:
        table = with_units(table, raw if wanted is None else raw.take(wanted), of_units, headers.fields)
    asked = tuple(condition for among in conditions.values() for condition in among)
    return replace(table, reading=reading, conditions=asked, filtered_out=size - len(table.lines))


def _with_joined(raw: RawTable, joins: Mapping[str, list[int]]) -> RawTable:
    """The table with a column for each join, such as ``Moorside, Lift 1``. It is blank where any part is."""
    added = []
    for places in joins.values():
        parts = [raw.columns[at] for at in places]
        words = [pc.if_else(part.filled(), pc.utf8_trim_whitespace(as_text(part)), None) for part in parts]
        comma = pa.scalar(", ", pa.large_string())
        added.append(Cells(len(raw.lines), pc.binary_join_element_wise(*words, comma)))
    return replace(raw, headers=[*raw.headers, *joins], columns=[*raw.columns, *added])


def _with_copies(
    raw: RawTable, used: Mapping[int, Match], headers: Headers
) -> tuple[RawTable, dict[int, Match]]:
    """The table with a copy of a column for each further input that the user chose it for."""
    copies = [(at, match) for at in used for match in headers.also_chosen(raw.headers[at])]
    kept = {at: match for at, match in used.items() if all(match.key != copy.key for _, copy in copies)}
    kept |= {at: match for at, (_, match) in enumerate(copies, len(raw.headers))}
    names = [*raw.headers, *(raw.headers[at] for at, _ in copies)]
    columns = [*raw.columns, *(raw.columns[at] for at, _ in copies)]
    return replace(raw, headers=names, columns=columns), kept


def _matched(raw: RawTable, headers: Headers, name: str) -> tuple[RawTable, dict[int, Match]]:
    """The meaning of each column that is used. A lone column may be the schema's bare one."""
    refuse_tallies(raw, headers, name)
    used, bare = headers.assign(raw.headers, name), headers.schema.bare
    for at in [at for at, match in used.items() if headers.fields[match.key].not_yes_or_no]:
        if is_yes_or_no(raw.columns[at]):
            del used[at]
    if used or bare is None or len(raw.headers) != 1:
        return raw, used
    header = raw.headers[0]
    if header[:1].isdigit():
        raise InputError(f"{name}: {shown(header)} is neither a header nor a number. Mend it.")
    which = f"the column {shown(header)}" if header else "the one column, which has no header,"
    unit = split_unit(header)[1] or known_unit(header)
    return replace(raw, notes=(*raw.notes, f"{name}: {which} was read as {bare}.")), {0: Match(bare, 0, unit)}


def _typed(
    raw: RawTable,
    used: Mapping[int, Match],
    schema: Schema,
    source: Source,
    reading: Reading,
    notes: list[str],
) -> Table:
    fields = schema.keyed()
    remarks = {match.key: Remarks(source, match.key, raw.lines, notes) for match in used.values()}
    columns: dict[str, Column] = {}
    numeric = {}
    for at, match in used.items():
        key, field, cells = match.key, fields[match.key], raw.columns[at]
        if field.kind in NUMERIC:
            numeric[key] = (field, cells, remarks[key])
        elif field.or_number and not holds_dates(cells):
            numeric[key] = (replace(field, kind="number"), cells, remarks[key])
        elif field.kind == "date":
            columns[key] = read_dates(cells, reading.dates, remarks[key], raw.day_zero)
        elif field.kind == "choice":
            columns[key] = read_choice(field, cells, match.flag, remarks[key])
        else:
            columns[key] = read_text(cells, remarks[key])
    unnamed = raw.lines[is_blank(columns["case"])] if "case" in columns else raw.lines[:0]
    if len(unnamed) == len(raw.lines):
        remarks["case"].note("this column is blank, so the table is one case.")
        del columns["case"]
    elif "case" in columns:
        names = filled_down(columns["case"], remarks["case"])
        columns["case"] = one_spelling(names, columns.get("name"), remarks["case"], schema.matched)
    owner = columns["case"].codes.astype(np.intp) if "case" in columns else np.zeros(len(raw.lines), np.intp)
    source = _add_numbers(columns, numeric, source, owner, reading.decimal, raw.separator)
    check_units(source, fields)
    check_rates(source, fields)
    faults = {
        int(np.searchsorted(raw.lines, line)): f"{source.cite(line)}: {words}"
        for line, words in raw.faults.items()
        if line in raw.lines[np.searchsorted(raw.lines, line) :][:1]
    }
    for key, said in remarks.items():
        if said.faults and key != "case":
            rows = np.arange(len(raw.lines))
            rows[list(said.faults)] = -1
            columns[key] = pick(columns[key], rows)
        faults = said.faults | faults
    by_column = {key: said.faults for key, said in remarks.items() if said.faults}
    doubted = tuple((key, words) for key, said in remarks.items() for words in said.doubts)
    table = Table(source, columns, raw.lines, faults, tuple(notes), by_column, doubts=doubted)
    orders = {order for said in remarks.values() for order in said.date_orders}
    return replace(table, filled_down=unnamed, date_order=orders.pop() if len(orders) == 1 else None)


def _add_numbers(
    columns: dict[str, Column],
    numeric: Mapping[str, tuple[Field, Cells, Remarks]],
    source: Source,
    owner: Any,
    decimal: str | None,
    separator: str | None,
) -> Source:
    """Read the numeric columns, which settle one another's doubts. The source gains their cells' units."""
    units, unscaled = dict(source.units), []
    for key, (values, signed, unit) in read_numbers(numeric, decimal, separator).items():
        field, _, remarks = numeric[key]
        if unit and not same_unit(units.setdefault(key, unit), unit):
            raise InputError(f"{remarks.cite()}: the header says {units[key]}, but the cells say {unit}.")
        columns[key] = values
        unscaled.append(Unscaled(field, values, ~signed, remarks))
    return replace(source, units=units, per_cent=scale_shares(unscaled, owner))
