"""Inputs whose columns have names and types already: DataFrames and Parquet files."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from maxrel.core.errors import InputError
from maxrel.tables import limits
from maxrel.tables.cells import Cells, RawTable, from_arrow, from_objects
from maxrel.tables.formats.grid import check_width
from maxrel.tables.headers import tidy


def from_frame(data: Any, name: str) -> RawTable:
    """A DataFrame, or anything that makes one. Rows are numbered as if the header were row 1."""
    try:
        if hasattr(data, "column_names") or hasattr(data, "to_arrow"):
            return _from_table(pa.table(data), name)
        frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be a DataFrame or the path of a file, not a {type(data).__name__} like this."
        ) from None
    check_width(frame.shape[1], name)
    levels = {
        level: frame.index.get_level_values(at).to_series()
        for at, level in enumerate(frame.index.names)
        if level is not None
    }
    # An index that only repeats a column is no second column. One that differs from it is.
    named = [
        (level, values)
        for level, values in levels.items()
        if level not in frame.columns or not np.array_equal(values.astype(str), frame[level].astype(str))
    ]
    named += [(header, frame.iloc[:, at]) for at, header in enumerate(frame.columns)]
    headers, columns = [tidy(header) for header, _ in named], [_cells(column) for _, column in named]
    return RawTable([""] if headers == ["0"] else headers, columns, np.arange(len(frame)) + 2)


def _cells(column: "pd.Series[Any]") -> Cells:
    kind = column.dtype.categories.dtype if isinstance(column.dtype, pd.CategoricalDtype) else column.dtype
    if column.dtype == object or isinstance(kind, pd.PeriodDtype):  # Arrow would give a Period's ordinal
        return from_objects(column.tolist())
    if column.dtype == np.float64:
        return Cells(len(column), numbers=column.to_numpy())
    try:
        return from_arrow(pa.array(column, from_pandas=True))
    except (pa.ArrowException, TypeError):
        return from_objects(column.tolist())


def read_parquet(content: bytes, name: str) -> RawTable:
    """A Parquet file, whose own account of its size is checked before it is unpacked."""
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        check_width(about.num_columns, name)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        if size > limits.UNPACKED_BYTES or about.num_rows * about.num_columns > limits.PARQUET_CELLS:
            raise InputError(
                f"{name} unpacks to more than the limit of {limits.UNPACKED_BYTES / 2**20:,.0f} MiB or "
                f"{limits.PARQUET_CELLS:,} cells. Split it into several files of whole cases."
            )
        table = file.read(use_threads=False)
        table.validate(full=True)
        return _from_table(table, name)
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{name} is a damaged Parquet file ({error}). Export it again.") from None


def _from_table(table: Any, name: str) -> RawTable:
    """An Arrow table. pandas keeps a RangeIndex, and the meaning of a Period's ordinal, in its metadata."""
    about = table.schema.pandas_metadata or {}
    kinds = {column.get("field_name"): str(column.get("numpy_type")) for column in about.get("columns", ())}
    headers, columns = [], []
    for index in about.get("index_columns", ()):
        if isinstance(index, dict) and index.get("name") not in (None, *table.column_names):
            values = range(index["start"], index["stop"], index["step"])
            if len(values) != len(table):
                raise InputError(
                    f'{name}: the index "{index["name"]}" was stored for {len(values):,} rows, but there are '
                    f"{len(table):,}. Export it again, with the index as a column."
                )
            headers.append(tidy(index["name"]))
            columns.append(Cells(len(table), numbers=np.array(values, dtype=float)))
    for header, column in zip(table.column_names, table.columns, strict=True):
        if not header.startswith("__index_level_"):
            kind = kinds.get(header, "")
            headers.append(tidy(header))
            columns.append(_periods(column, kind) if kind.startswith("period[") else from_arrow(column))
    return RawTable(headers, columns, np.arange(len(table)) + 2)


def _periods(column: Any, kind: str) -> Cells:
    ordinals = column.combine_chunks()
    ordinals = getattr(ordinals, "storage", ordinals).fill_null(np.iinfo(np.int64).min)
    return from_objects(pd.PeriodIndex.from_ordinals(ordinals.to_numpy(), freq=kind[7:-1]).tolist())
