"""The tables of a web page, which many systems export under the name .xls. Nothing is run or fetched."""

from contextlib import suppress
from html.parser import HTMLParser
from typing import Any

from maxrel.tables import limits
from maxrel.tables.cells import NO_VALUE, Percent
from maxrel.tables.formats.grid import check_width
from maxrel.tables.formats.workbooks.sheet import Sheet, SparseSheet
from maxrel.tables.headers import is_figure

_BREAKS = {"br": " ", "p": " ", "div": " ", "li": " ", "sup": "^"}
"""What keeps the text on either side of a tag apart, so that 12 and a footnote's 1 do not make 121."""


def html_sheets(text: str, file: str) -> list[Sheet]:
    """Each table as a sheet, named by its number."""
    page = _Page(file)
    page.feed(text)
    page.close()
    if page.open and "</table" not in text[-2000:].lower() and "</html" not in text[-2000:].lower():
        raise ValueError("it ends within a table")
    for table in page.open:
        table.close_cell()
    return [Sheet(str(number), True, table.sheet.rows) for number, table in enumerate(page.tables, 1)]


class _Table:
    """One table as it is read. HTML may leave out the closing tag of a cell or a row."""

    def __init__(self, name: str) -> None:
        self.sheet = SparseSheet(name)
        self.row, self.column = -1, 0
        self.cell: dict[str, str | None] | None = None
        self.words: list[str] = []
        self.covered: dict[int, int] = {}
        """For each column, the first row that a cell from above does not reach."""

    def close_cell(self) -> None:
        if self.cell is None:
            return
        self.row = max(self.row, 0)
        while self.covered.get(self.column, 0) > self.row:
            self.column += 1
        down, across = _span(self.cell.get("rowspan")), min(_span(self.cell.get("colspan")), limits.COLUMNS)
        check_width(self.column + 1, self.sheet.name)
        self.sheet.put(self.row, self.column, _value(self.cell, "".join(self.words).strip()), span=down)
        if down > 1:
            self.covered.update(dict.fromkeys(range(self.column, self.column + across), self.row + down))
        self.cell, self.column = None, self.column + across


class _Page(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self.in_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.in_code = tag in ("script", "style")
        if tag == "table":
            self.tables.append(_Table(f"{self.file}, table {len(self.tables) + 1}"))
            self.open.append(self.tables[-1])
        elif self.open and tag in ("tr", "td", "th"):
            table = self.open[-1]
            table.close_cell()
            if tag == "tr":
                table.row, table.column = table.row + 1, 0
            else:
                table.cell, table.words = dict(attrs), []
        elif tag in _BREAKS:
            self.handle_data(_BREAKS[tag])

    def handle_endtag(self, tag: str) -> None:
        self.in_code = False
        if self.open and tag in ("table", "tr", "td", "th"):
            (self.open.pop() if tag == "table" else self.open[-1]).close_cell()

    def handle_data(self, data: str) -> None:
        if self.open and not self.in_code:
            self.open[-1].words.append(data)


def _span(text: str | None) -> int:
    return max(int(text), 1) if text and text.strip().isdecimal() else 1


def _value(cell: dict[str, str | None], shown: str) -> Any:
    """Excel gives a number's full value in ``x:num``, beside the rounded one that the page shows."""
    if is_figure(shown):
        with suppress(ValueError):
            number = float(cell.get("x:num") or "")
            if shown.endswith("%"):
                return Percent(number)
            if not shown.isdecimal() and shown.count(".") < 2:  # 007 and 31.03.2024 are better as shown
                return number
    return NO_VALUE if "x:fmla" in cell and not shown and "x:str" not in cell else shown
