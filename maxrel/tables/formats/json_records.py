"""JSON: a list of records, one record a line, or an object of columns."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from maxrel.core.errors import InputError
from maxrel.tables import limits
from maxrel.tables.cells import RawTable, from_objects
from maxrel.tables.formats.grid import check_area
from maxrel.tables.headers import tidy

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.S)


def is_json(content: bytes, name: str) -> bool:
    """Whether text is meant as JSON."""
    opening = re.match(rb'\s*(\{\s*["}]|\[\s*([\[{\]]|[-\d][-+.\deE]*\s*,))', content)
    return bool(opening) or name.lower().endswith((".json", ".jsonl", ".ndjson"))


def read_json(content: bytes, name: str) -> RawTable:
    """The table in JSON text. The first record is row 1."""
    signs = np.frombuffer(re.sub(rb"[^\[\]{}]+", b"", _STRING.sub(b"", content)), np.uint8)
    if np.cumsum(np.where(np.isin(signs, list(b"[{")), 1, -1)).max(initial=0) > limits.NESTING:
        raise InputError(
            f"{name} is nested deeper than the limit of {limits.NESTING}. Give a flat list of records."
        )
    records = _records(_parsed(content.decode(), name), name)
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_area(len(records), len(keys), name)
    columns = [from_objects([record.get(key) for record in records]) for key in keys]
    return RawTable([tidy(key) for key in keys], columns, np.arange(len(records)) + 1)


def _parsed(text: str, name: str) -> Any:
    def record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        whole = dict(pairs)
        if len(whole) < len(pairs):
            twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f'{name}: a record gives "{twice}" twice. Keep one.')
        return whole

    decoder = json.JSONDecoder(object_pairs_hook=record, strict=False)
    gap, values, end = re.compile(r"\s*"), [], 0
    try:
        while (end := gap.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            value, end = decoder.raw_decode(text, end)
            values.append(value)
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON ({error}). Mend it there, or export it again.") from None
    return values[0] if len(values) == 1 else values


def _records(value: Any, name: str) -> list[Mapping[str, Any]]:
    if isinstance(value, dict):
        if _all(list(value.values()), dict):  # as pandas writes a frame: {column: {row: cell}}
            rows = dict.fromkeys(row for column in value.values() for row in column)
            check_area(len(rows), len(value), name)
            return [{key: column.get(row) for key, column in value.items()} for row in rows]
        tables = [item for item in value.values() if _all(item, dict)]
        if len(value) == len(tables) == 1:
            value = tables[0]
        elif tables:
            raise InputError(
                f"{name} holds more than a list of records. Give the list alone, with flat records."
            )
        elif _all(list(value.values()), list) and len(set(map(len, value.values()))) == 1:
            value = [dict(zip(value, row, strict=True)) for row in zip(*value.values(), strict=True)]
        else:
            value = [value]
    if _all(value, int | float):
        return [{"": item} for item in value]
    if value != [] and not _all(value, dict):
        raise InputError(f'{name} is not a list of records. Write it as [{{"column": value, ...}}, ...].')
    return list(value)


def _all(items: Any, kind: Any) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(item, kind) for item in items)
