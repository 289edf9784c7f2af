"""OpenDocument spreadsheets."""

import re
from datetime import datetime, timedelta
from typing import Any

from maxrel.tables.cells import DAY_ZERO, NO_VALUE, Percent
from maxrel.tables.formats.workbooks.sheet import Sheet, SparseSheet
from maxrel.tables.formats.xml import Handler

_CELLS = ("table:table-cell", "table:covered-table-cell")
_FLOATING = ("office:annotation", "draw:", "dr3d:", "table:shapes", "table:tracked-changes", "table:dde-link")
"""What may hold text or tables that are no part of a sheet: comments, text boxes, charts, old values."""
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def ods_sheets(content: bytes | str, file: str) -> list[Sheet]:
    """The sheets in a workbook's content.xml, in the order of their tabs."""
    handler = _Content(file)
    handler.read(content)
    return handler.sheets


class _Content(Handler):
    def __init__(self, file: str) -> None:
        super().__init__(file)
        self.sheets: list[Sheet] = []
        self.hidden: set[str] = set()
        self.sheet = SparseSheet(file)
        self.style, self.day_zero = "", DAY_ZERO
        self.row = self.column = self.down = self.floating = 0
        self.cell: dict[str, str] = {}
        self.words: list[str] = []
        self.has_paragraph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.floating or tag.startswith(_FLOATING):
            self.floating += 1
        elif tag in _CELLS:
            self.cell, self.words, self.has_paragraph = attributes, [], False
        elif tag in ("text:p", "text:s", "text:tab", "text:line-break"):
            self.text(" ")
            self.has_paragraph = True
        elif tag == "table:table-row":
            self.column, self.down = 0, _repeats(attributes, "rows-repeated")
        elif tag == "table:table":
            name = attributes.get("table:name", "")
            self.sheet, self.row = SparseSheet(f"{self.file}, sheet {name}"), 0
            visible = attributes.get("table:style-name") not in self.hidden
            self.sheets.append(Sheet(name, visible, self.sheet.rows, self.day_zero))
        elif tag == "table:null-date":
            self.day_zero = datetime.fromisoformat(attributes.get("table:date-value", DAY_ZERO)).isoformat()
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self.hidden.add(self.style)

    def text(self, text: str) -> None:
        if not self.floating:
            self.words.append(text)

    def end(self, tag: str) -> None:
        if self.floating:
            self.floating -= 1
        elif tag in _CELLS:
            across, span = _repeats(self.cell, "columns-repeated"), _repeats(self.cell, "rows-spanned")
            shown = "".join(self.words).strip()
            uncalculated = not shown and _never_calculated(self.cell, self.has_paragraph)
            value = NO_VALUE if uncalculated else _value(self.cell, shown)
            self.sheet.put(self.row, self.column, value, span, self.down, across)
            self.column += across
        elif tag == "table:table-row":
            self.row += self.down


def _repeats(attributes: dict[str, str], key: str) -> int:
    return max(int(attributes.get(f"table:number-{key}", 1)), 1)


def _value(cell: dict[str, str], shown: str) -> Any:
    kind = cell.get("office:value-type")
    if cell.get("calcext:value-type") == "error" or (
        "table:formula" in cell and shown.startswith(("#", "Err:"))
    ):
        return shown or "#N/A"
    if kind in ("float", "currency", "percentage") and "office:value" in cell:
        number = float(cell["office:value"])
        if kind == "percentage":
            return Percent(number)
        return shown if shown.isdecimal() and shown[0] == "0" and float(shown) == number else number
    if kind == "date":
        return datetime.fromisoformat(cell["office:date-value"])
    if kind == "boolean":
        return cell["office:boolean-value"].lower() == "true"
    if kind == "time" and "office:time-value" in cell:
        return _duration(cell["office:time-value"]) or shown
    return cell.get("office:string-value") or shown


def _duration(text: str) -> timedelta | None:
    """An ISO duration such as PT1230H30M00S."""
    if not (found := _DURATION.fullmatch(text)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if found[1] else 1)


def _never_calculated(cell: dict[str, str], has_paragraph: bool) -> bool:
    """For a cell that shows nothing. A spreadsheet stores an empty paragraph; a script, nothing or 0."""
    if "table:formula" not in cell or "calcext:value-type" in cell or "office:string-value" in cell:
        return False
    stored = {value for key, value in cell.items() if key.startswith("office:") and key.endswith("value")}
    return stored <= {"", "0", "0.0"} and bool(stored or not has_paragraph)
