"""xls workbooks, as Excel saved them until 2003."""

import io
from functools import partial
from typing import Any

import xlrd

from maxrel.core.table import Upload
from maxrel.tables.formats.workbooks.sheet import Rows, Sheet, formatted, unmerge


def xls_sheets(upload: Upload) -> list[Sheet]:
    """The worksheets, in the order of their tabs."""
    book = xlrd.open_workbook(
        file_contents=upload.content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [Sheet(sheet.name, not sheet.visibility, partial(_rows, book, sheet)) for sheet in book.sheets()]


def _rows(book: Any, sheet: Any) -> Rows:
    rows = [[_value(book, cell) for cell in row] for row in sheet.get_rows()]
    return unmerge(rows, (merged[:3] for merged in sheet.merged_cells))


def _value(book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode) if 0 <= cell.value < 2.9e6 else "#NUM!"
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return formatted(cell.value, (style and style.format_str) or "")
