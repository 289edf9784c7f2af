"""From a typed table and keywords to cases."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.arrays import Column, Ints, offsets_of
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.shell import quoted
from maxrel.core.table import Reading, Source, Table
from maxrel.core.text import TEXT, listed, suggestion
from maxrel.tables import limits
from maxrel.tables.cases.fields import filled
from maxrel.tables.cases.keywords import read_keywords
from maxrel.tables.cases.row_names import refuse_suppliers_of_rows
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import NUMERIC, categorical, constant, is_blank, shown


def make_cases(
    table: Table | None,
    schema: Schema,
    keywords: Mapping[str, Any] | None = None,
    shared: Mapping[str, Any] | None = None,
    reading: Reading | None = None,
) -> Cases:
    """Split a table into cases, in order of first appearance, and give each the keywords.

    With no table, the keywords that are lists form the rows of one case.
    """
    notes = list(table.notes if table else ())
    given = read_keywords(schema, keywords or {}, reading or Reading(), notes)
    fields = schema.keyed()
    named = frozenset(given)
    if table is None:
        _require(schema, None, {*given, *(shared or {})})
        table, given = _from_keywords(schema, given, bool(shared))
    else:
        _require(schema, table, {*table.columns, *given, *(shared or {})})
        table = _overridden(table, given, notes)
    arrays = {key: value for key, value in given.items() if value.ndim and fields[key].shaped}
    names, owner = _owners(table, given.pop("case", None))
    labels: tuple[str, ...] = ()
    if schema.subcase and schema.subcase in table.columns:
        has_rows = any(field.per == "row" and field.name in table.columns for field in schema.fields)
        table, names, owner = _split_further(table, schema.subcase, names, owner, notes, has_rows)
        labels = (schema.subcase,) * (schema.subcase in table.columns)
    frame = replace(
        _frame(table, names, owner),
        shared={**(shared or {}), **arrays},
        keywords=named,
        notes=tuple(notes),
        labels=labels,
    )
    cases = filled(frame, schema, table, owner, {key: given[key] for key in given if key not in arrays})
    refuse_suppliers_of_rows(cases, schema)
    return cases


def places_among(names: "pd.Index[str]", words: "pd.Index[str]") -> Ints:
    """Each word's place among the names, or -1. Case and width count only where they tell names apart."""
    places = names.get_indexer(words)
    if (places < 0).any():
        small = names.str.normalize("NFKC").str.casefold()
        lone = np.flatnonzero(~small.duplicated(keep=False))
        places = np.where(
            places < 0,
            np.append(lone, -1)[small[lone].get_indexer(words.str.normalize("NFKC").str.casefold())],
            places,
        )
    return places


def _frame(table: Table, names: "pd.Index[str]", owner: Ints) -> Cases:
    """Cases that have their names and sizes, and no columns yet."""
    sizes = np.bincount(owner, minlength=len(names))
    if sizes.max(initial=0) > limits.CASE_ROWS:
        raise InputError(
            f'{table.source.name}: case "{names[int(sizes.argmax())]}" has {sizes.max():,} rows, above the '
            f"limit of {limits.CASE_ROWS:,}. If it is really several cases, name them in a column."
        )
    return Cases(names, offsets_of(sizes), {}, {}, table.source, table.lines)


def _owners(table: Table, name: Any) -> tuple["pd.Index[str]", Ints]:
    """The names of the cases, and the case of each row."""
    if "case" not in table.columns:
        if name is not None and name.ndim:
            raise InputError("The name of a case cannot be a list. Put the names in a column of the table.")
        only = "1" if name is None else str(name)
        return pd.Index([only], dtype=TEXT), np.zeros(len(table.lines), dtype=np.intp)
    column = table.columns["case"]
    if is_blank(column).any():
        raise InputError(f"{table.source.cite(None, 'case')}: some rows have no name. Name every row's case.")
    codes = column.codes.astype(np.intp)
    highest = np.maximum.accumulate(column.codes)
    if (
        len(codes)
        and (codes[0], highest[-1]) == (0, len(column.categories) - 1)
        and np.all(np.diff(highest) <= 1)
    ):
        return column.categories, codes
    owner, order = pd.factorize(codes)
    return column.categories[order], owner


def _split_further(
    table: Table, key: str, names: "pd.Index[str]", owner: Ints, notes: list[str], has_rows: bool
) -> tuple[Table, "pd.Index[str]", Ints]:
    """A case for each name and value of a column, in which a blank takes the value above it in its case.

    A column that would leave a row by itself, where no name is repeated, describes the rows, as a part
    number does. It is dropped, unless the table holds only options (``has_rows`` is false).
    """
    column = table.columns[key]
    group, words = pd.factorize(column.categories.map(folded))
    codes = pd.Series(np.append(group, np.nan)[column.codes]).groupby(owner).ffill().fillna(-1).to_numpy(int)
    split, pairs = pd.factorize(owner * (len(words) + 1) + codes + 1)
    others = {name: other for name, other in table.columns.items() if name != key}
    named = pd.DataFrame({"case": owner, "name": table.columns.get("name", np.arange(len(owner)))})
    if (codes < 0).all() or (has_rows and np.bincount(split).min() == 1 and not named.duplicated().any()):
        notes.append(f"{table.source.name}: the column {shown(table.source.headers[key])} was not used.")
        return replace(table, columns=others), names, owner
    spelt = categorical(codes, column.categories[np.unique(group, return_index=True)[1]])
    return replace(table, columns={**others, key: spelt}), names[pairs // (len(words) + 1)], split


def _require(schema: Schema, table: Table | None, present: set[str]) -> None:
    missing = [
        field.name
        for key, field in schema.keyed().items()
        if field.required and key not in present and (table is not None or key not in ("case", "name"))
    ]
    if not missing and table is not None and table.unused and not table.columns:
        missing = [field.name for field in schema.fields[:1]]
    if not missing:
        return
    first = missing[0]
    if table is None:
        raise InputError(
            f"Nothing gives {listed(missing)}. Give a table with such a column, or --set {first}=VALUE."
        )
    found = [*table.source.headers.values(), *table.unused]
    for ours, theirs in table.reading.choices():
        if folded(theirs) == folded(first) and folded(theirs) in map(folded, found):
            raise InputError(
                f'{table.source.name}: --column takes "{theirs}" for {ours}, so nothing gives {first}. Leave '
                f"that option out; or, if the column is both, add --column {quoted(f'{first}={theirs}')}."
            )
    near = suggestion(first, table.unused).removeprefix(" Did you mean ").removesuffix("?")
    raise InputError(
        f"{table.source.name} has no column {listed(missing, 'or')}. Its columns are {listed(found[:30])}. "
        f"Add the column, name yours with --column {quoted(first + '=' + (near or 'HEADER'))}, "
        f"or give one value for all with --set {first}=VALUE."
    )


def _overridden(table: Table, given: Mapping[str, Any], notes: list[str]) -> Table:
    """The table without the columns that keywords replace, and without their faults."""
    replaced = [key for key in given if key in table.columns]
    if not replaced:
        return table
    if "case" in replaced:
        raise InputError(f"{table.source.name} names its cases in a column, so a keyword cannot name them.")
    notes += [
        f"{table.source.cite(None, key)}: this column was not used, since {key} is given as an option."
        for key in replaced
    ]
    dropped = {message for key in replaced for message in table.column_faults.get(key, {}).values()}
    faults = {row: message for row, message in table.faults.items() if message not in dropped}
    for key in table.column_faults:
        if key not in replaced:
            faults = {**table.column_faults[key], **faults}
    columns = {key: column for key, column in table.columns.items() if key not in replaced}
    return replace(table, columns=columns, faults=faults)


def _from_keywords(
    schema: Schema, given: Mapping[str, Any], has_shared: bool
) -> tuple[Table, dict[str, Any]]:
    """The table that lists make, and the keywords that are left."""
    fields = schema.keyed()
    lists = {key: value for key, value in given.items() if value.ndim == 1 and fields[key].per == "row"}
    if len({len(value) for value in lists.values()}) > 1:
        lists = {key: value for key, value in lists.items() if not fields[key].shaped}
    lengths = {len(value) for value in lists.values()}
    if len(lengths) > 1:
        counts = listed(f"{key} has {len(value)}" for key, value in lists.items())
        raise InputError(f"Lists need one value for each row, but {counts}.")
    rest = {key: value for key, value in given.items() if key not in lists}
    one_row = any(not value.ndim and fields[key].per == "row" for key, value in rest.items() if key != "case")
    size = lengths.pop() if lengths else int(one_row)
    if not size and schema.needs_rows and not has_shared and not any(value.ndim for value in rest.values()):
        raise InputError("This model needs a table. Give a file, or give its columns as lists with --set.")
    columns = {key: _as_column(fields[key], value) for key, value in lists.items()}
    return Table(Source("the options"), columns, np.arange(1, size + 1)), rest


def _as_column(field: Field, values: Any) -> Column:
    if field.kind in (*NUMERIC, "date"):
        return values
    return categorical(*pd.factorize(values)) if len(values) else constant(field, None, 0)
