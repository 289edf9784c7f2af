"""Results as CSV and as JSON, built a column at a time."""

import json
from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Ints
from maxrel.core.result import Result, record_of
from maxrel.core.text import Texts, texts
from maxrel.core.version import __version__
from maxrel.tables.write.arrow_tables import PIECE, arrow_table, is_text, label_keys, pieces

CONTROLS = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\x{202a}-\x{202e}\x{2066}-\x{2069}]"
"""Characters that a terminal obeys instead of showing."""


def write_csv(result: Result, stream: BinaryIO, summary_only: bool) -> None:
    """UTF-8 with commas and decimal points, at full precision."""
    for number, piece in enumerate(pieces(result, summary_only)):
        if not number:
            stream.write(",".join(_csv_cells(texts(piece.column_names)).to_pylist()).encode() + b"\n")
        cells = [_csv_cells(column.combine_chunks()) for column in piece.columns]
        cells[-1] = _join(cells[-1], "\n")
        _write(stream, pc.binary_join_element_wise(*cells, _scalar(",")))


def write_json(result: Result, stream: BinaryIO, summary_only: bool) -> None:
    """Strict JSON with one case a line: a missing figure is null, and infinity is "inf"."""
    head = json.dumps({"model": result.model, "maxrel": __version__, "notes": list(result.notes)})
    stream.write(head[:-1].encode() + b', "cases": [')
    summary = arrow_table(result.summary)
    frames = {} if summary_only else {"detail": result.detail, **result.extra}
    labels = label_keys(result)
    tables = {key: arrow_table(frame.drop(columns=labels, errors="ignore")) for key, frame in frames.items()}
    for start in range(0, len(summary), PIECE // 4):
        cases = np.arange(start, min(start + PIECE // 4, len(summary)) + 1)
        parts = _members(summary[start : cases[-1]])
        for key, table in tables.items():
            name = f"{key}_table" if key in summary.column_names else key
            offsets = np.searchsorted(record_of(result).owners[key], cases)
            parts += [f", {json.dumps(name)}: [", _lists(table, offsets), "]"]
        _write(stream, _join(",\n{", *parts, "}"), skip=0 if start else 1)
    stream.write(b"\n]}\n")


def _csv_cells(column: Any) -> Texts:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    if pa.types.is_dictionary(column.type):
        return _csv_cells(column.dictionary).take(column.indices).fill_null("")
    cells = texts(column)
    if not is_text(column):
        return cells
    cells = _mended(cells, CONTROLS, _escaped_controls)
    cells = _mended(cells, r"^\s*[=+\-@]|^\t", _disarmed)
    return _mended(cells, r'[",;\t\n]', lambda some: _join('"', pc.replace_substring(some, '"', '""'), '"'))


def _disarmed(cells: Texts) -> Texts:
    return pc.if_else(pc.match_substring_regex(cells, r"^-\d+(\.\d+)?$"), cells, _join("'", cells))


def _escaped_controls(cells: Texts) -> Texts:
    def escaped(sign: str) -> str:
        return sign if sign.isprintable() or sign in "\n\t" else sign.encode("unicode_escape").decode()

    return texts(["".join(map(escaped, cell)) for cell in cells.to_pylist()])


def _json_cells(column: Any) -> Texts:
    cells = column.cast(pa.large_string())
    if pa.types.is_floating(column.type):
        whole = pc.and_(pc.equal(pc.floor(column), column), pc.invert(pc.match_substring(cells, "e")))
        cells = pc.if_else(whole, _join(cells, ".0"), cells)
        infinite = pc.is_inf(column)
        if pc.any(infinite).as_py():
            cells = pc.if_else(infinite, pc.if_else(pc.less(column, 0), '"-inf"', '"inf"'), cells)
    elif not (pa.types.is_integer(column.type) or pa.types.is_boolean(column.type)):
        cells = _join('"', _mended(cells, rf'["\\\n\t]|{CONTROLS}', _escaped_json), '"')
    return cells.fill_null("null")


def _escaped_json(cells: Texts) -> Texts:
    distinct = cells.dictionary_encode()
    return texts([json.dumps(cell)[1:-1] for cell in distinct.dictionary.to_pylist()]).take(distinct.indices)


def _members(table: Any) -> list[Any]:
    """The parts of ``"key": value, "key": value`` for each row."""
    parts: list[Any] = []
    for key in table.column_names:
        parts += [f"{', ' if parts else ''}{json.dumps(key)}: ", _json_cells(table[key].combine_chunks())]
    return parts


def _lists(table: Any, offsets: Ints) -> Any:
    """For each case, its rows as JSON objects with commas between them."""
    rows = table[offsets[0] : offsets[-1]]
    if not len(rows) or not rows.num_columns:
        return ""
    lists = pa.LargeListArray.from_arrays(offsets - offsets[0], _join("{", *_members(rows), "}"))
    return pc.binary_join(lists, _scalar(", "))


def _mended(cells: Texts, pattern: str, mend: Callable[[Texts], Texts]) -> Texts:
    """The cells, with those that match the pattern mended."""
    found = pc.match_substring_regex(cells, pattern).fill_null(False)
    return pc.replace_with_mask(cells, found, mend(cells.filter(found))) if found.true_count else cells


def _scalar(text: str) -> Any:
    return pa.scalar(text, pa.large_string())


def _join(*parts: Any) -> Texts:
    return pc.binary_join_element_wise(*(_scalar(x) if isinstance(x, str) else x for x in (*parts, "")))


def _write(stream: BinaryIO, lines: Texts, skip: int = 0) -> None:
    """Write strings end to end, straight from the buffer in which they already lie so."""
    if len(lines):
        _, offsets, content = lines.buffers()
        first, last = np.frombuffer(offsets, np.int64)[[lines.offset, lines.offset + len(lines)]]
        stream.write(memoryview(content)[first + skip : last])
