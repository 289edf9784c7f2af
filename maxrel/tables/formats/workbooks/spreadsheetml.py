"""SpreadsheetML, the XML workbook of Excel 2003, which many systems export under the name .xls."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from maxrel.tables.cells import DAY_ZERO, DAY_ZERO_1904, NO_VALUE
from maxrel.tables.formats.workbooks.sheet import Sheet, SparseSheet, formatted, is_duration
from maxrel.tables.formats.xml import Handler


def spreadsheetml_sheets(text: str, file: str) -> list[Sheet]:
    """The worksheets, in the order of their tabs."""
    book = _Workbook(file)
    book.read(text)
    if not book.calculated:  # every formula gave 0, which is what a script stores for want of a value
        for sheet, row, column in book.zeros:
            sheet.put(row, column, NO_VALUE)
    return [Sheet(name, name not in book.hidden, sheet.rows, book.day_zero) for name, sheet in book.sheets]


class _Workbook(Handler):
    def __init__(self, file: str) -> None:
        super().__init__(file)
        self.sheets: list[tuple[str, SparseSheet]] = []
        self.hidden: set[str] = set()
        self.formats: dict[str, str] = {}
        self.zeros: list[tuple[SparseSheet, int, int]] = []
        self.calculated = self.in_comment = False
        self.day_zero = DAY_ZERO
        self.style = self.row_style = self.kind = ""
        self.column_styles: list[tuple[range, str]] = []
        self.row = self.column = self.height = 0
        self.cell: dict[str, str] = {}
        self.words: list[str] = []
        self.shown = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        own = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        if tag == "Cell":
            self.cell, self.kind, self.shown = own, "", ""
            self.column = _index(own, self.column)
        elif tag in ("Data", "Visible") and not self.in_comment:
            self.kind, self.words = own.get("Type", "String"), []
        elif tag == "Comment":
            self.in_comment = True
        elif tag == "Row":
            self.row, self.column, self.row_style = _index(own, self.row), 0, own.get("StyleID", "")
            self.height = 1 + _count(own, "Span")
        elif tag == "Column":
            first = _index(own, self.column_styles[-1][0].stop if self.column_styles else 0)
            self.column_styles.append((range(first, first + 1 + _count(own, "Span")), own.get("StyleID", "")))
        elif tag == "Worksheet":
            name = own.get("Name", str(len(self.sheets) + 1))
            self.sheets.append((name, SparseSheet(f"{self.file}, sheet {name}")))
            self.row, self.column_styles = 0, []
        elif tag == "Style":
            self.style = own.get("ID", "")
            self.formats[self.style] = self.formats.get(own.get("Parent", ""), "")
        elif tag == "NumberFormat":
            self.formats[self.style] = own.get("Format", "").replace("Percent", "0%")
        elif tag == "Date1904":
            self.day_zero = DAY_ZERO_1904

    def text(self, text: str) -> None:
        self.words.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "Data" and not self.in_comment:
            self.shown = "".join(self.words).strip()
        elif tag == "Comment":
            self.in_comment = False
        elif tag == "Cell":
            sheet, value = self.sheets[-1][1], self._value()
            sheet.put(self.row, self.column, value, span=1 + _count(self.cell, "MergeDown"))
            if "Formula" in self.cell:
                self.calculated |= self.shown not in ("", "0")
                self.zeros += [(sheet, self.row, self.column)] * (self.shown in ("", "0"))
            self.column += 1 + _count(self.cell, "MergeAcross")
        elif tag == "Row":
            self.row += self.height
        elif tag == "Visible" and self.sheets and "Hidden" in "".join(self.words):
            self.hidden.add(self.sheets[-1][0])

    def _value(self) -> Any:
        if "Formula" in self.cell and not self.shown and self.kind != "String":
            return NO_VALUE
        of_column = (style for columns, style in self.column_styles if self.column in columns)
        code = self.formats.get(self.cell.get("StyleID") or self.row_style or next(of_column, ""), "")
        with suppress(ValueError, OverflowError):
            if self.kind == "Number":
                number = float(self.shown)
                return timedelta(number) if is_duration(code) else formatted(number, code)
            if self.kind == "DateTime":
                moment = datetime.fromisoformat(self.shown)
                return self._elapsed(moment) if is_duration(code) else moment
        return self.shown == "1" if self.kind == "Boolean" else self.shown

    def _elapsed(self, moment: datetime) -> timedelta:
        """A duration is stored as a date, in a calendar that has a 29 February 1900."""
        return moment - datetime.fromisoformat(self.day_zero) - timedelta(moment < datetime(1900, 3, 1))


def _index(attributes: dict[str, str], otherwise: int) -> int:
    return max(int(attributes.get("Index", otherwise + 1)), 1) - 1


def _count(attributes: dict[str, str], key: str) -> int:
    return max(int(attributes.get(key, 0)), 0)
