"""Inputs given as keywords or with ``--set``. Text is parsed, and never evaluated."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.arrays import Floats
from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Reading
from maxrel.core.text import listed, suggestion
from maxrel.tables import limits
from maxrel.tables.spelling import folded, half_width, spellings
from maxrel.tables.values.columns import NUMERIC, out_of_bounds, shown
from maxrel.tables.values.dates import read_date
from maxrel.tables.values.durations import in_hours, takes_durations
from maxrel.tables.values.percentages import per_cent_model, relative_error

_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,4})?%?|inf|infinity)", re.I | re.A)
_ITEM = re.compile(r"[^\[\],]+")


def read_keywords(
    schema: Schema, keywords: Mapping[str, Any], reading: Reading, notes: list[str]
) -> dict[str, Any]:
    """Each keyword that was given, by its key, as a checked array (of no dimensions for one value)."""
    fields = schema.keyed()
    keys = {folded(field.name): key for key, field in fields.items()}
    given, signed = {}, set[str]()
    for word, value in keywords.items():
        key = word if word in fields else keys.get(folded(word))
        if key is None:
            known = [field.name for field in schema.fields]
            raise InputError(
                f'This model has no input "{word}".{_meant(word, schema)} It takes {listed(known) or "none"}.'
            )
        if value is not None:
            if key in given:
                raise InputError(f"{key} is given twice. Give it once.")
            given[key] = _typed(fields[key], value, reading, notes)
            signed |= {key} if fields[key].kind in NUMERIC and _has_sign(value) else set()
    for key in sorted(signed):
        field, fraction = fields[key], float(np.nanmax(given[key]))
        if field.error_of and field.error_of not in signed and fraction:
            raise InputError(f"{field.name}: {relative_error(field, fraction)}")
        notes += [f"{field.name}: {per_cent_model(field)}"] if field.whole else []
    return given


def read_number(text: str, option: str) -> float:
    """One number given as an option."""
    return _number(Field(option), text)


def per_cent_hint(field: Field, value: float, below: float = 2) -> str:
    """After a space, how to write a refused share that may have been meant as per cent; or ""."""
    if field.kind != "share" or not 1 <= value < below or value / 100 < (field.at_least or 0):
        return ""
    return f" If you mean {value:g} per cent, write {value:g}% or {value / 100:g}."


def _meant(word: str, schema: Schema) -> str:
    """A suggestion for an unknown keyword: the input with that synonym, a near name, or part of a synonym."""
    others = [(other, field.name) for field in schema.fields for other in field.synonyms]
    whole = [name for other, name in others if folded(other) == folded(word)]
    partly = [name for other, name in others if folded(word) in other.split("_")]
    near = suggestion(word, [field.name for field in schema.fields])
    return f" Did you mean {[*whole, *partly][0]}?" if whole or (partly and not near) else near


def _typed(field: Field, value: Any, reading: Reading, notes: list[str]) -> Any:
    if field.kind in NUMERIC:
        array = _checked(field, _numbers(field, value, reading, notes), notes, _has_sign(value))
    else:
        if isinstance(value, str) and field.per == "row" and "," in value:
            value = value.split(",")
        items = np.array(value, dtype=object)
        cells = [_word(field, item, reading) for item in items.flat]
        array = np.array(cells, dtype="datetime64[us]" if field.kind == "date" else object).reshape(
            items.shape
        )
    if not array.size:
        raise InputError(f"{field.name} is empty. Give it a value, or leave it out.")
    if not field.shaped and array.ndim > (field.per == "row"):
        if array.size == 1:
            return array.reshape(())
        wanted = "one value" if field.per == "case" else "one value, or a list of one for each row"
        hint = " Write a number as 1250.5, with no comma." if field.kind in NUMERIC else ""
        hint += f" To try each in turn, use --sweep {field.name}=VALUES." * (field.per == "case")
        raise InputError(f"{field.name} takes {wanted}, but {array.size} were given.{hint}")
    return array


def _has_sign(value: Any) -> bool:
    """Whether a per cent sign was typed. Printing an array of numbers to find out would be slow."""
    return not (isinstance(value, np.ndarray) and value.dtype.kind in "fiub") and "%" in str(value)[:1000]


def _word(field: Field, item: Any, reading: Reading) -> Any:
    if item is None or item is pd.NA or item != item:
        return None
    if field.kind == "date":
        return read_date(item, field.name, reading)
    text = f"{item:.15g}" if isinstance(item, float) else str(item).strip()
    if field.kind == "text":
        return text or None
    choice = spellings(field).get(folded(text))
    if choice is None:
        raise InputError(
            f"{field.name}: {shown(text)} is not known.{suggestion(text, field.choices)} "
            f"Use {listed(field.choices, 'or')}."
        )
    return choice


def _numbers(field: Field, value: Any, reading: Reading, notes: list[str]) -> Floats:
    if isinstance(value, str):
        value = _parsed(field, value, reading, notes)
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        if array.dtype.kind in "OU":
            items = np.array(value, dtype=object).flat
            return np.array([_number(field, item) for item in items], dtype=float).reshape(array.shape)
        if array.dtype.kind in "fiub":
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{field.name} must be a number, a list of numbers, or lists of equal length.")


def _number(field: Field, item: Any) -> float:
    if not isinstance(item, str):
        return np.nan if item is None or item is pd.NA else float(item)
    text = re.sub(r"\s+%", "%", half_width(item).strip()).replace("−", "-")
    # A time with a measure of its own is converted by its column's unit, which need not be hours.
    if takes_durations(field) and field.measure in (None, "time") and not np.isnan(hours := in_hours(text)):
        return hours
    if not _NUMBER.fullmatch(text):
        raise InputError(
            f"{field.name}: {shown(item)} is not a number. Write it in the form 1250.5, 1e-3 or 15%."
        )
    return float(Decimal(text[:-1]).scaleb(-2)) if text.endswith("%") else float(text)


def _parsed(field: Field, text: str, reading: Reading, notes: list[str]) -> Any:
    """``12,8,4`` or ``[[1,2],[3,4]]`` as lists of strings. With decimal commas, ``;`` parts the items."""
    text = half_width(text).strip()
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text) and reading.decimal != "comma":
        if ",0" in text:
            raise InputError(
                f"{field.name}: {shown(text)} could be one number or a list. "
                f"Write {text.replace(',', '')}, or put a list in square brackets."
            )
        notes.append(f"{field.name}={text} was read as a list of {text.count(',') + 1} numbers.")
    if ";" in text or (reading.decimal == "comma" and "." not in text and text.count(",") == 1):
        text = (
            text.replace(",", ".").replace(";", ",")
            if reading.decimal == "comma" or "[" not in text
            else text
        )
    text = text.replace("(", "[").replace(")", "]")
    if "," in text and not text.startswith("["):
        text = f"[{text}]"
    depth = np.cumsum([1 if sign == "[" else -1 for sign in re.findall(r"[\[\]]", text)])
    if depth.max(initial=0) > limits.NESTING:
        raise InputError(f"{field.name} has brackets nested deeper than the limit of {limits.NESTING}.")
    try:
        return json.loads(_ITEM.sub(lambda item: json.dumps(item[0]) if item[0].strip() else "", text))
    except ValueError:
        raise InputError(
            f"{field.name}: {shown(text)} is not a number or a list. Write 12, 12,8,4 or [[1,2],[3,4]]."
        ) from None


def _checked(field: Field, values: Floats, notes: list[str], has_sign: bool) -> Floats:
    if np.isnan(values).any() and (values.ndim != 1 or field.per == "case" or field.required):
        raise InputError(f"{field.name} holds a missing value (NaN). Give a number, or leave it out.")
    filled = values[values > 0]
    if field.kind == "share" and not has_sign and filled.size and 2 <= filled.min() <= filled.max() <= 100:
        notes.append(f"{field.name} was read as per cent: {filled[0]:g} is {filled[0]:g}%.")
        values = np.asarray(values / 100)
    flat = values.reshape(-1)
    for positions, words in out_of_bounds(field, flat):
        if len(positions):
            hint = "" if has_sign else per_cent_hint(field, flat[positions[0]], 100)
            raise InputError(f"{field.name}: {shown(flat[positions[0]])} {words}{hint}")
    return values
