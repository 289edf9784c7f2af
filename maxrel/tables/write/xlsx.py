"""Results as a workbook: real numbers, text that stays text, and as many sheets as it takes."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter

from maxrel.core.document import SheetRow
from maxrel.core.errors import InputError
from maxrel.core.result import Result, bare_names, record_of, without_folders
from maxrel.core.version import __version__
from maxrel.tables.write.arrow_tables import PIECE, arrow_table, label_keys
from maxrel.tables.write.findings import fill_findings

SHEET_ROWS = 1_048_575
"""What a sheet holds beneath its header."""
SHEET_COLUMNS = 16_384
CELL_CHARACTERS = 32_767
_COMMON = {
    "case": "the name of the case, such as a contract",
    "name": "the name of the row within its case",
    "status": "ok; infeasible if nothing meets the conditions; invalid for faulty input; or failed",
    "message": "the finding and its caveats, or why there is none",
    "terms": "the set of limits that the contract is judged under; own for those that it has",
}
_OF_AN_AUDIT = {
    "{}_min": "the least {} that gives the observations",
    "{}_max": "the greatest {} that gives the observations",
    "{}_low": "the least {}, allowing for chance",
    "{}_high": "the greatest {}, allowing for chance",
    "compliant_{}": "{} at the most probable point that keeps the contract",
    "{}_relaxation": "how far {} alone must be widened to explain the observations",
    "{}_headroom": "how far {} alone could be tightened and still explain the observations",
}
"""The columns that take their names from a scenario's variables, outputs and limits."""
_SENTENCES = ("message", "model_message", "assumptions", "text")
_OF_A_LOG = ("intervals", "left_out", "inspect")
"""These follow the notes, so that a log moves no other sheet from its place."""
_SHARE = re.compile(r"(^|_)share($|_)")


def write_xlsx(result: Result, stream: BinaryIO, summary_only: bool, findings: Sequence[SheetRow]) -> None:
    """Sheets for the summary, the detail, each extra table, the columns, the notes and the findings.

    Files are named without their folders, which are no business of whoever gets the workbook.
    """
    record = record_of(result)
    tables = {} if summary_only else {"detail": result.detail, **result.extra}
    last = [(key, tables.pop(key)) for key in _OF_A_LOG if key in tables and "log" in record.sources]
    frames = [("summary", result.summary), *tables.items()]
    frames += [("columns", _meanings(result, summary_only)), ("notes", _notes(result)), *last]
    labels, bare = [*label_keys(result), "name"], bare_names(record)
    packed = io.BytesIO()  # a zip file needs to seek, and a failing stream should raise its own error
    with xlsxwriter.Workbook(packed, {"constant_memory": True, "use_zip64": True}) as book:
        for name, frame in frames:
            for part in _sheetfuls(_without_folders(arrow_table(frame), bare), labels):
                _fill(book, book.add_worksheet(_free_name(book, name)), part)
        if findings:
            rows = [(kind, [without_folders(text, bare) for text in cells]) for kind, cells in findings]
            fill_findings(book, book.add_worksheet(_free_name(book, "findings")), rows, _put_text)
    stream.write(packed.getbuffer())


def _without_folders(table: Any, bare: Mapping[str, str]) -> Any:
    for at, key in enumerate(table.column_names):
        if key in _SENTENCES and pa.types.is_large_string(table[at].type):
            for path, name in bare.items():
                table = table.set_column(at, key, pc.replace_substring(table[at], path, name))
    return table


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
        if (meaning := declared.get(key) or _COMMON.get(key) or _audited(result, key, frame.columns))
    ]
    return pd.DataFrame(rows, columns=["sheet", "column", "meaning"])


def _audited(result: Result, key: str, keys: pd.Index) -> str:
    """The only inputs that a scenario's audit repeats, beside those that it declares, are its limits."""
    record = record_of(result)
    if key in label_keys(result) and key not in record.swept:
        return "the kind of part" * (key == "part")
    if "verdict" not in record.model.summary:
        return ""
    is_input = key.removesuffix("_limit") in (*record.cases.rows, *record.cases.values)
    renamed = f"{key}_limit" in keys or f"compliant_{key}" in keys  # a variable has taken the plain name
    if "distance" in record.model.summary and is_input and not renamed and key not in record.swept:
        return "the limit that was tested; blank if none is set"
    for form, meaning in _OF_AN_AUDIT.items():
        if (found := re.fullmatch(form.format("(.+)"), key)) and found[1] in keys:
            return meaning.format(found[1])
    return "at the most probable point, found without the contract" * (f"compliant_{key}" in keys)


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
        clipped = {"text_wrap": True, "valign": "top"} if key == "assumptions" else {}
        sheet.set_column(at, at, max(width, len(key) + 4), book.add_format({"num_format": code, **clipped}))
        _put_text(sheet, 0, at, key, heading)
    if "assumptions" in table.column_names:
        sheet.set_default_row(14)  # a set height shows the first line of several, and hides the rest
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
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *[style] * bool(style))
    elif text:
        sheet.write_string(row, column, text, style)


def _look(key: str, column: Any) -> tuple[int, str]:
    """A column's width and number format. A cell keeps full precision whatever it shows."""
    if pa.types.is_timestamp(column.type):
        whole_days = pc.all(pc.equal(pc.floor_temporal(column, unit="day"), column)).as_py()
        return (12, "yyyy-mm-dd") if whole_days else (18, "yyyy-mm-dd hh:mm")
    if not (pa.types.is_floating(column.type) or pa.types.is_integer(column.type)):
        longest = pc.max(pc.utf8_length(column.cast(pa.large_string()))).as_py() or 0
        return min(longest + 2, 90), "General"
    sizes = np.abs(column.cast(pa.float64(), safe=False).to_numpy())
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if key in ("row", "last_row"):
        return 8, "0"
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
