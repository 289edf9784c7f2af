"""OpenDocument spreadsheets.

A few bytes of one can repeat a cell a billion times, so runs are measured before they are laid out.
"""

from datetime import datetime
from typing import Any
from zipfile import ZipFile

from maxrel.core.table import Upload
from maxrel.tables.cells import NO_VALUE, Percent
from maxrel.tables.formats.grid import check_area
from maxrel.tables.formats.workbooks.sheet import Merge, Rows, Sheet, scan, unmerge

_CELLS = ("table:table-cell", "table:covered-table-cell")


def ods_sheets(upload: Upload, archive: ZipFile) -> list[Sheet]:
    """The sheets, in the order of their tabs."""
    content = _Content(upload.name)
    scan(archive.read("content.xml"), content.start, content.end, content.text)
    return content.sheets


class _Runs:
    """One sheet's filled cells, each with its row and column, and how far down and across it repeats."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cells: list[tuple[int, int, int, int, Any]] = []
        self.merges: list[Merge] = []

    def rows(self) -> Rows:
        height = max((row + down for row, _, down, _, _ in self.cells), default=0)
        width = max((column + across for _, column, _, across, _ in self.cells), default=0)
        check_area(height, max(width, 8), self.name)
        rows: Rows = [[""] * width for _ in range(height)]
        for row, column, down, across, value in self.cells:
            for cells in rows[row : row + down]:
                cells[column : column + across] = [value] * across
        return unmerge(rows, self.merges)


class _Content:
    """The handlers of one pass over content.xml."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.sheets: list[Sheet] = []
        self.hidden: set[str] = set()
        self.runs = _Runs(name)
        self.style = ""
        self.row = self.column = self.down = self.comments = 0
        self.cell: dict[str, str] = {}
        self.words: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self.cell, self.words = attributes, []
        elif tag in ("text:p", "text:s", "text:tab", "text:line-break"):
            self.text(" ")
        elif tag == "office:annotation":
            self.comments += 1
        elif tag == "table:table-row":
            self.column, self.down = 0, _repeats(attributes, "rows-repeated")
        elif tag == "table:table":
            name = attributes.get("table:name", "")
            self.runs, self.row = _Runs(f"{self.name}, sheet {name}"), 0
            self.sheets.append(
                Sheet(name, attributes.get("table:style-name") not in self.hidden, self.runs.rows)
            )
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self.hidden.add(self.style)

    def text(self, text: str) -> None:
        if not self.comments:
            self.words.append(text)

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            across = _repeats(self.cell, "columns-repeated")
            if (value := _value(self.cell, "".join(self.words).strip())) != "":
                self.runs.cells.append((self.row, self.column, self.down, across, value))
                if (span := _repeats(self.cell, "rows-spanned")) > 1:
                    self.runs.merges.append((self.row, self.row + span, self.column))
            self.column += across
        elif tag == "office:annotation":
            self.comments -= 1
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
    if kind is None and not shown and "table:formula" in cell and "calcext:value-type" not in cell:
        return NO_VALUE
    return cell.get("office:string-value") or shown or cell.get("office:time-value", "")
