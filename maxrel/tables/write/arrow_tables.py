"""A result's tables as Arrow columns, in pieces small enough to write."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from maxrel.core.arrays import offsets_of
from maxrel.core.result import Result, record_of
from maxrel.core.text import TEXT

PIECE = 32_768
"""How many rows are written at a time."""


def arrow_column(column: "pd.Series[Any]") -> Any:
    """A column with null for each missing figure. One of mixed types becomes text."""
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        array = pa.array(column.map(str, na_action="ignore"), pa.large_string(), from_pandas=True)
    if pa.types.is_dictionary(array.type):
        array = array.cast(array.type.value_type)
    if pa.types.is_string(array.type):  # as pandas 2 gives text
        return array.cast(pa.large_string())
    if pa.types.is_nested(array.type):
        return arrow_column(column.map(str, na_action="ignore").astype(TEXT))
    return array


def arrow_table(frame: pd.DataFrame) -> Any:
    """A frame as an Arrow table, sharing its memory where it can."""
    return pa.table({str(key): arrow_column(frame[key]) for key in frame.columns})


def is_text(column: Any) -> bool:
    """Whether an Arrow column holds plain strings."""
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def label_keys(result: Result) -> list[str]:
    """The columns that name a case in every table."""
    return ["case", *record_of(result).model.labels]


def pieces(result: Result, summary_only: bool) -> Iterator[Any]:
    """The summary, or the detail joined to it, as one or more Arrow tables.

    In the join a case with no detail keeps one row, and the summary's text is dictionary-encoded.
    """
    summary = arrow_table(result.summary)
    if summary_only:
        for start in range(0, max(len(summary), 1), PIECE):
            yield summary.slice(start, PIECE)
        return
    labels = label_keys(result)
    detail = arrow_table(result.detail.drop(columns=labels, errors="ignore"))
    counts = np.bincount(record_of(result).owners["detail"], minlength=len(summary))
    starts, joined_starts = offsets_of(counts), offsets_of(np.maximum(counts, 1))
    for start in range(0, max(joined_starts[-1], 1), PIECE):
        rows = np.arange(start, min(start + PIECE, joined_starts[-1]))
        case = np.searchsorted(joined_starts, rows, side="right") - 1
        first, last = (case[0], case[-1] + 1) if len(case) else (0, 0)
        own = rows - joined_starts[case] + starts[case] - starts[first]
        left = _repeated(summary[first:last], case - first)
        right = detail[starts[first] : starts[last]].take(pa.array(own, mask=counts[case] == 0))
        yield _side_by_side(left, right, labels)


def _repeated(table: Any, rows: Any) -> dict[str, Any]:
    columns = {key: table[key].combine_chunks() for key in table.column_names}
    return {
        key: (column.dictionary_encode() if is_text(column) else column).take(rows)
        for key, column in columns.items()
    }


def _side_by_side(summary: dict[str, Any], detail: Any, labels: list[str]) -> Any:
    """Labels, the detail's columns, then the summary's, with ``case_`` before a name that both have."""
    columns = {key: summary[key] for key in labels if key in summary}
    columns |= {key: detail[key] for key in detail.column_names}
    for key, column in summary.items():
        if key not in labels:
            name = key
            while name in columns or (name != key and name in summary):
                name = f"case_{name}"
            columns[name] = column
    return pa.table(columns)
