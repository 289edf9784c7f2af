"""Sentences for many cases at once, built as Arrow columns with no Python object a case."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from string import Formatter
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Floats

Texts: TypeAlias = Any
"""A ``pyarrow`` array of large strings."""

_TEXT = pa.large_string()
TEXT: Any = (
    pd.api.types.pandas_dtype("string[pyarrow_numpy]")
    if pd.__version__.startswith("2.2.")
    else pd.StringDtype("pyarrow", na_value=np.nan)
)
"""The type of a pandas column of text. Use it and not "str", which means Python objects before pandas 3."""


def texts(values: Any) -> Texts:
    """Any column of text as an Arrow column, with "" for a blank."""
    values = values.array if isinstance(values, pd.Series | pd.Index) else values
    array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    array = array if array.type == _TEXT else array.cast(_TEXT)
    return array.fill_null("") if array.null_count else array


def figures(values: Floats, digits: Any = 4) -> Texts:
    """Numbers to so many significant digits, with no trailing zeros. Whole digits are kept up to 1e9."""
    with np.errstate(all="ignore"):
        values = np.asarray(values, dtype=float) * (1 + 1e-14 * (digits < 10))  # halves round away from zero
        power = np.floor(np.log10(np.abs(values)))
        places = np.where(np.isfinite(power), digits - 1 - power, 0)
        places = np.where(power < 9, np.maximum(places, 0), places)
        shift = 10.0 ** np.abs(places)
        rounded = np.where(places >= 0, np.rint(values * shift) / shift, np.rint(values / shift) * shift)
    inexact = np.abs(places) > 22  # beyond the powers of ten that a float holds exactly
    if inexact.any():
        wanted = np.broadcast_to(digits, values.shape)[inexact]
        rounded[inexact] = [float(f"{x:.{int(d)}g}") for x, d in zip(values[inexact], wanted, strict=True)]
    return pa.array(rounded + 0.0).cast(_TEXT)


def digits_apart(first: Floats, second: Floats) -> Floats:
    """The significant digits, four or more, at which two different numbers also look different."""
    with np.errstate(all="ignore"):
        needed = np.ceil(np.log10(np.abs(first) / np.abs(first - second))) + 2
    return np.where(np.isfinite(needed), np.clip(needed, 4, 15), 4)


def sentences(template: str, where: Bools, **columns: Any) -> Texts:
    """Fill a template for the cases marked in ``where``. The others get "".

    A column is one string, a column of text, or an array of numbers. ``{x}`` writes a number to four
    significant digits, ``{x:2}`` to two, ``{x:d}`` to those in column ``d``, and ``{x:%}`` as per cent.
    """
    at = np.flatnonzero(where)
    if not len(at):
        return pa.repeat(pa.scalar("", _TEXT), len(where))
    parts: list[Any] = [pa.repeat(pa.scalar("", _TEXT), len(at))]
    for literal, key, spec, _ in Formatter().parse(template):
        parts.append(pa.scalar(literal, _TEXT))
        if key is None:
            continue
        column = columns[key]
        if isinstance(column, str):
            parts.append(pa.scalar(column, _TEXT))
        elif not (isinstance(column, np.ndarray) and column.dtype.kind in "fiu"):
            parts.append(texts(column.take(at)))
        elif spec == "%":
            parts += [figures(100 * column[at]), pa.scalar("%", _TEXT)]
        else:
            parts.append(figures(column[at], columns[spec][at] if spec in columns else int(spec or 4)))
    return placed(pc.binary_join_element_wise(*parts, pa.scalar("", _TEXT)), where)


def placed(column: Texts, where: Bools) -> Texts:
    """A column for all cases from one for those marked in ``where``. The others get ""."""
    if len(column) == len(where):
        return column
    return pa.concat_arrays([pa.array([""], _TEXT), column]).take(np.cumsum(where) * where)


def joined(*parts: Texts) -> Texts:
    """Columns of text put end to end, case by case, with no space at either end."""
    return pc.utf8_trim_whitespace(pc.binary_join_element_wise(*parts, pa.scalar("", _TEXT)))


def spaced(*parts: Texts) -> Texts:
    """Columns of sentences put end to end, case by case, with a space between any two."""
    whole, space = joined(parts[0]), pa.scalar(" ", _TEXT)
    for part in parts[1:]:
        whole = pc.utf8_trim_whitespace(pc.binary_join_element_wise(whole, part, space))
    return whole


def as_column(column: Texts) -> Any:
    """An Arrow column of text as a pandas one."""
    return TEXT.__from_arrow__(pa.chunked_array([column], _TEXT))


def listed(words: Iterable[str], last: str = "and") -> str:
    """``a, b and c``."""
    *first, final = list(words) or [""]
    return f"{', '.join(first)} {last} {final}" if first else final


def some(names: Sequence[str], most: int = 5, last: str = "and", quote: str = '"') -> str:
    """``"a", "b" and 7 more``."""
    shown = [f"{quote}{name}{quote}" for name in names[:most]]
    return listed([*shown, f"{len(names) - most:,} more"] if len(names) > most else shown, last)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, after a space; or "" if none is near."""
    near = get_close_matches(word, list(known), n=1, cutoff=0.7)
    return f" Did you mean {near[0]}?" if near else ""
