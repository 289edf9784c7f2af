"""Typed columns: making them, and finding the cells that are blank or out of bounds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Column, Floats, Ints
from maxrel.core.schema import Field
from maxrel.core.text import TEXT

NUMERIC = ("number", "share", "count")


def categorical(codes: Ints, words: Any) -> Column:
    """A column of text from its distinct words and each row's place among them, -1 for a blank."""
    categories = pd.Index(pd.array(words, dtype=TEXT))
    # The public constructor proves again that the words are distinct, which costs more than finding them.
    unchecked = getattr(pd.CategoricalDtype, "_from_fastpath", pd.CategoricalDtype)
    return pd.Categorical.from_codes(codes, dtype=unchecked(categories, ordered=False), validate=False)


def constant(field: Field, value: Any, size: int) -> Column:
    """A column that holds one value throughout, or is blank for None."""
    if field.kind in NUMERIC:
        return np.full(size, np.nan if value is None else value, dtype=float)
    if field.kind == "date":
        return np.full(size, "NaT" if value is None else value, dtype="datetime64[us]")
    words = [] if value is None else [str(value)]
    return categorical(np.full(size, len(words) - 1, dtype=np.int8), words)


def is_blank(column: Column) -> Bools:
    """Which cells hold nothing."""
    return np.asarray(column.codes < 0 if isinstance(column, pd.Categorical) else np.isnan(column))


def with_default(column: Column, default: Any) -> Column:
    """The column with its blanks filled."""
    if default is None or not (blank := is_blank(column)).any():
        return column
    if isinstance(column, pd.Categorical):
        known = column if str(default) in column.categories else column.add_categories([str(default)])
        return known.fillna(str(default))
    return np.where(blank, np.array(default, dtype=column.dtype), column)


def pick(column: Column, rows: Ints) -> Column:
    """The cells in these rows, and a blank for each -1."""
    if isinstance(column, pd.Categorical):
        return column.take(rows, allow_fill=True)
    return pd.api.extensions.take(column, rows, allow_fill=True)


def shown(value: Any) -> str:
    """A cell's value as a message gives it."""
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, unit="auto"))
    text = " ".join(str(value).split())
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def out_of_bounds(field: Field, values: Floats) -> Iterator[tuple[Ints, str]]:
    """For each rule of a numeric field, the positions that break it and the words that follow the value."""
    if not field.infinite:
        yield np.flatnonzero(np.isinf(values)), "is not allowed. Give a finite number."
    if field.kind == "share":
        outside = np.isfinite(values) & ((values < min(field.at_least or 0, 0)) | (values > 1))
        yield np.flatnonzero(outside), "is not a share, which lies from 0 to 1 (100%)."
    if field.kind == "count":
        yield np.flatnonzero(np.floor(values) < values), "is not a count. Give a whole number."
    rules = (
        (field.above, np.less_equal, "above"),
        (field.at_least, np.less, "at least"),
        (field.at_most, np.greater, "at most"),
        (field.below, np.greater_equal, "below"),
    )
    for bound, breaks, words in rules:
        if bound is not None:
            yield np.flatnonzero(breaks(values, bound)), f"is not allowed. It must be {words} {bound:g}."
