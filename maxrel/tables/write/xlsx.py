"""Results as a workbook: real numbers, text that stays text, and as many sheets as it takes."""

import io
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter

from maxrel.core.errors import InputError
from maxrel.core.result import Result, record_of
from maxrel.core.version import __version__
from maxrel.tables.write.arrow_tables import PIECE, arrow_table, label_keys

SHEET_ROWS = 1_048_575
"""What a sheet holds beneath its header."""
SHEET_COLUMNS = 16_384
CELL_CHARACTERS = 32_767
_COMMON = {
    "case": "the name of the case, such as a contract",
    "name": "the name of the row within its case",
    "status": "ok; infeasible if nothing meets the conditions; invalid for faulty input; or failed",
    "message": "the finding and its caveats, or why there is none",
}
_SHARE = re.compile(r"(^|_)share($|_)")


def write_xlsx(result: Result, stream: BinaryIO, summary_only: bool) -> None:
    """Sheets for the summary, the detail, each extra table, what the columns mean, and the notes."""
    frames = [("summary", result.summary)]
    if not summary_only:
        frames += [("detail", result.detail), *result.extra.items()]
    frames += [("columns", _meanings(result, summary_only)), ("notes", _notes(result))]
    packed = io.BytesIO()  # a zip file needs to seek, and a failing stream should raise its own error
    with xlsxwriter.Workbook(packed, {"constant_memory": True, "use_zip64": True}) as book:
        for name, frame in frames:
            for part in _sheetfuls(arrow_table(frame), [*label_keys(result), "name"]):
                _fill(book, book.add_worksheet(_free_name(book, name)), part)
    stream.write(packed.getbuffer())


def _sheetfuls(table: Any, labels: list[str]) -> Iterator[Any]:
    """The table in parts that a sheet can hold. Each has the columns that name its rows."""
    names = table.column_names
    labels = [key for key in names if key in labels]
    rest, room = [key for key in names[SHEET_COLUMNS:] if key not in labels], SHEET_COLUMNS - len(labels)
    for keys in (names[:SHEET_COLUMNS], *(labels + rest[at : at + room] for at in range(0, len(rest), room))):
        for start in range(0, max(len(table), 1), SHEET_ROWS):
            yield table.select(keys)[start : start + SHEET_ROWS]


def _notes(result: Result) -> pd.DataFrame:
    record = record_of(result)
    rows = [("note", note) for note in result.notes]
    rows += [("model", result.model), ("maxrel", __version__)]
    for file in (file for source in record.sources.values() for file in source.files):
        rows.append(("input", file.name + (f" (SHA-256 {file.sha256})" if file.sha256 else "")))
    rows += [("option", f"{key} = {value!s:.1000}") for key, value in record.options.items()]
    return pd.DataFrame(rows, columns=["about", "text"])


def _meanings(result: Result, summary_only: bool) -> pd.DataFrame:
    model = record_of(result).model
    tables = [("summary", result.summary, model.summary), ("detail", result.detail, model.detail)]
    rows = [
        (sheet, key, meaning)
        for sheet, frame, declared in tables[: 1 if summary_only else 2]
        for key in frame.columns
        if (meaning := declared.get(key) or _COMMON.get(key))
    ]
    return pd.DataFrame(rows, columns=["sheet", "column", "meaning"])


def _free_name(book: Any, name: str) -> str:
    """A name that a sheet may have and no other has: ``detail``, then ``detail 2``."""
    stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", name).strip()[:26] or "table"
    taken = {sheet.name.lower() for sheet in book.worksheets()}
    names = (stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name.lower() not in taken)


def _fill(book: Any, sheet: Any, table: Any) -> None:
    heading = book.add_format({"bold": True, "bg_color": "#E8ECF1", "bottom": 1})
    for at, (key, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
        width, code = _look(key, column)
        sheet.set_column(at, at, max(width, len(key) + 4), book.add_format({"num_format": code}))
        _put_text(sheet, 0, at, key, heading)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), max(table.num_columns - 1, 0))
    for start in range(0, len(table), PIECE):
        columns = [_values(column) for column in table[start : start + PIECE].columns]
        for row, values in enumerate(zip(*columns, strict=True), start + 1):
            for at, value in enumerate(values):
                if isinstance(value, str):
                    _put_text(sheet, row, at, value)
                elif value is not None:
                    sheet.write(row, at, value)


def _values(column: Any) -> list[Any]:
    values: list[Any] = column.to_pylist()
    if pa.types.is_floating(column.type):
        return [str(value) if value in (np.inf, -np.inf) else value for value in values]
    if pa.types.is_timestamp(column.type):
        return [value and value.replace(tzinfo=None) for value in values]
    return values


def _put_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if len(text) > CELL_CHARACTERS:
        raise InputError(
            f"Row {row + 1} of the sheet {sheet.name} has text longer than the {CELL_CHARACTERS:,} "
            "characters that a cell holds. Write the result as CSV, JSON or Parquet."
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for the markup of rich text. In two runs it is escaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)


def _look(key: str, column: Any) -> tuple[int, str]:
    """A column's width and number format. A cell keeps full precision whatever it shows."""
    if pa.types.is_temporal(column.type):
        return 18, "yyyy-mm-dd hh:mm"
    if not (pa.types.is_floating(column.type) or pa.types.is_integer(column.type)):
        longest = pc.max(pc.utf8_length(column.cast(pa.large_string()))).as_py() or 0
        return min(longest + 2, 90), "General"
    sizes = np.abs(column.cast(pa.float64(), safe=False).to_numpy())
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if _SHARE.search(key) and np.all(sizes <= 1 + 1e-9):
        return 10, "0.0%"
    if np.all(sizes == np.floor(sizes)) and np.all(sizes < 1e12):
        return 14, "#,##0"
    if sizes.max() >= 1e12:
        return 12, "0.000E+00"
    if np.any((sizes > 0.9999) & (sizes < 1)):
        return 16, "0.0###########"  # a high reliability must not show as 1
    if sizes.min() < 1e-3:
        return 12, "[=0]0;[<0.001]0.000E+00;#,##0.0000"
    return 14, f"#,##0.{'0' * int(np.clip(3 - np.floor(np.log10(sizes.min())), 1, 6))}"
