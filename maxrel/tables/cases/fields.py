"""Giving cases their columns, and finding the cases whose cells are at fault."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.arrays import Column, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Table
from maxrel.core.text import as_column, texts
from maxrel.tables.cases.keywords import per_cent_hint
from maxrel.tables.cases.row_names import if_several_cases
from maxrel.tables.values.columns import (
    NUMERIC,
    categorical,
    constant,
    is_blank,
    out_of_bounds,
    pick,
    shown,
    with_default,
)


def filled(frame: Cases, schema: Schema, table: Table, owner: Ints, given: Mapping[str, Any]) -> Cases:
    """The cases with every field of the schema. ``owner`` is each table row's case."""
    order: Any = np.argsort(owner, kind="stable") if np.any(owner[1:] < owner[:-1]) else slice(None)
    frame = replace(frame, lines=table.lines[order], unused=table.unused, tags=table.tags)
    faults = {int(owner[row]): table.faults[row] for row in sorted(table.faults, reverse=True)}
    rows: dict[str, Column] = {}
    values: dict[str, Column] = {}
    for key, field in schema.keyed().items():
        if key == "case":
            continue
        size = len(frame) if field.per == "case" else len(frame.lines)
        if key in given:
            column = _spread(frame, field, given[key], size, faults)
        elif key in table.columns:
            column = _checked(frame, key, field, table.columns[key][order], faults)
        else:
            column = constant(field, field.default, size)
        (values if field.per == "case" else rows)[key] = with_default(column, field.default)
    rows["name"] = _numbered(frame, rows["name"])
    return replace(frame, rows=rows, values=values, faults=faults)


def _spread(cases: Cases, field: Field, value: Any, size: int, faults: Faults) -> Column:
    """A keyword as a column. A list holds for each case, row by row."""
    if not value.ndim:
        return constant(field, value[()], size)
    for case in np.flatnonzero(cases.sizes != len(value)).tolist():
        faults.setdefault(
            case,
            f"{field.name} is given as {len(value)} values, but this case has {cases.sizes[case]} rows. "
            "Give one value for each row, or put them in a column.",
        )
    within = _places(cases)
    column = categorical(*pd.factorize(value)) if value.dtype == object else value
    return pick(column, np.where(within < len(value), within, -1))


def _checked(cases: Cases, key: str, field: Field, column: Column, faults: Faults) -> Column:
    if field.kind in NUMERIC:
        for rows, words in out_of_bounds(field, column):
            for case, row in _firsts(cases, rows):
                hint = per_cent_hint(field, column[row])
                faults.setdefault(case, f"{cases.cite(row, key)}: {shown(column[row])} {words}{hint}")
    if field.per == "case":
        column = _one_a_case(cases, key, column, faults, field.caseless)
    if field.required and field.default is None:
        blank = np.flatnonzero(is_blank(column))
        rows = cases.offsets[blank[cases.sizes[blank] > 0]] if field.per == "case" else blank
        where = " on one row of this case" if field.per == "case" else ""
        for case, row in _firsts(cases, rows):
            faults.setdefault(case, f"{cases.cite(row, key)}: this cell is blank. Give {field.name}{where}.")
    return column


def _one_a_case(cases: Cases, key: str, column: Column, faults: Faults, caseless: bool) -> Column:
    """Each case's first value. A case with a second, different one is at fault."""
    given = ~is_blank(column)
    first = np.where(cases.sizes > 0, cases.offsets[:-1], -1)
    if not given.all():
        rows = np.append(np.flatnonzero(given), len(given))
        first = rows[np.searchsorted(rows, cases.offsets[:-1])]
        first[first >= cases.offsets[1:]] = -1
    cells = column.codes if isinstance(column, pd.Categorical) else column
    if caseless:
        cells = np.append(pd.factorize(column.categories.str.casefold().str.rstrip("."))[0], -1)[cells]
    differing = given & (cells != cells[np.repeat(first, cases.sizes)])
    for case, row in _firsts(cases, np.flatnonzero(differing)):
        one, other = shown(column[first[case]]), shown(column[row])
        if one == other and not isinstance(column, pd.Categorical):
            one, other = str(column[first[case]]), str(column[row])
        faults.setdefault(
            case,
            f"{cases.cite(row, key)}: {other} differs from {one} in row {cases.lines[first[case]]}. "
            "This value belongs to the whole case: give it on one row, or the same on all."
            f"{if_several_cases(cases)}",
        )
    return pick(column, first)


def _firsts(cases: Cases, rows: Ints) -> list[tuple[int, int]]:
    """Each case that has any of these ascending rows, with the first of them."""
    if not len(rows):
        return []
    which, at = np.unique(cases.owner[rows], return_index=True)
    return list(zip(which.tolist(), rows[at].tolist(), strict=True))


def _places(cases: Cases) -> Ints:
    """Each row's position within its case."""
    return np.arange(len(cases.lines)) - cases.offsets[cases.owner]


def _numbered(cases: Cases, names: Column) -> Column:
    """The names, where a row that has none takes its number within its case."""
    blank = is_blank(names)
    if not blank.any():
        return names
    places = _places(cases)
    numbers = pd.Index(as_column(texts(np.arange(1, places[blank].max() + 2))))
    if blank.all():
        return categorical(places, numbers)
    places_of, words = pd.factorize(names.categories.append(numbers))
    return categorical(places_of[np.where(blank, places + len(names.categories), names.codes)], words)
