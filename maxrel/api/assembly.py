"""Laying a model's answers out as a Result, a whole column at a time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from maxrel.core.answers import Answers, Columns
from maxrel.core.result import Record, Result
from maxrel.core.text import TEXT, as_column, texts

_NO_DETAIL = pd.DataFrame({"case": np.empty(0, np.intp), "name": pd.array([], dtype=TEXT)})


def assemble(answers: Answers, record: Record, notes: tuple[str, ...]) -> Result:
    """The Result, with each case's position replaced by its name and the declared figures always present."""
    model, cases = record.model, record.cases
    labels = {"case": _text(cases.names), **{key: _label(cases.values[key]) for key in model.labels}}
    summary = _laid_out(labels, ("status", "message"), model.summary, answers.summary)
    owners, tables = {}, {}
    for key, frame in {"detail": _NO_DETAIL, **answers.tables}.items():
        owners[key] = np.asarray(frame["case"], dtype=np.intp)
        row_labels = {label: column.take(owners[key]) for label, column in labels.items()}
        if key == "detail":
            tables[key] = _laid_out(row_labels, ("name",), model.detail, frame)
        else:
            tables[key] = _laid_out(row_labels, (), {}, frame)
    detail = tables.pop("detail")
    return Result(model.name, summary, detail, tables, notes, replace(record, owners=owners))


def _laid_out(
    labels: Mapping[str, Any], words: tuple[str, ...], declared: Mapping[str, str], frame: Columns
) -> pd.DataFrame:
    """Labels, then the columns of text named in ``words``, the declared figures, and any others."""
    columns = {**labels, **{key: _text(frame[key]) for key in words}}
    for key in (*declared, *frame):
        if key not in columns:
            columns[key] = _figures(frame[key]) if key in frame else np.full(len(labels["case"]), np.nan)
    return pd.DataFrame(columns, copy=False)


def _label(column: Any) -> Any:
    """Swept numbers and dates stay what they are."""
    return column if isinstance(column, np.ndarray) and column.dtype.kind in "fM" else _text(column)


def _figures(column: Any) -> Any:
    if not isinstance(column, pd.Series):
        return column
    return (column.infer_objects() if column.dtype == object else column).array


def _text(column: Any) -> Any:
    column = column.array if isinstance(column, pd.Series | pd.Index) else column
    if column.dtype == TEXT and not pa.array(column).null_count:
        return column  # joining its pieces would hold a large batch's messages twice
    return as_column(texts(column))
