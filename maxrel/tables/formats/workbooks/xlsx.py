"""xlsx workbooks.

Calamine reads the values. It gives error cells as blanks and says nothing of formats, so where a sheet
may have either, a second pass over its XML finds them.
"""

import io
import posixpath
import re
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from maxrel.core.table import Upload
from maxrel.tables.cells import NO_VALUE
from maxrel.tables.formats.grid import check_area
from maxrel.tables.formats.workbooks.sheet import Merge, Rows, Sheet, formatted, is_percent, scan, unmerge

_WORTH_A_PASS = re.compile(rb"""["']e["']|[<:]f[ >/]|mergeCell|r=["'](?:[A-Za-z]{2}|[A-Za-z]?\d{7})""")


def xlsx_sheets(upload: Upload, archive: ZipFile) -> list[Sheet]:
    """The worksheets, in the order of their tabs."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(upload.content))
    links = {link["Id"]: link for _, link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")}
    formats = _formats(archive)

    def rows(name: str, part: str) -> Rows:
        marks = _Marks(formats)
        content = archive.read(part)
        if formats or _WORTH_A_PASS.search(content):
            scan(content, marks.start, marks.end, marks.text)
            check_area(marks.height, marks.width, f"{upload.name}, sheet {name}")
        return marks.applied(book.get_sheet_by_name(name).to_python(skip_empty_area=False))

    sheets = []
    for _, tab in _elements(archive, "xl/workbook.xml", "sheet"):
        link = links[next(value for key, value in tab.items() if key.endswith(":id"))]
        if link["Type"].endswith("/worksheet"):
            part = posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
            visible = tab.get("state", "visible") == "visible"
            sheets.append(Sheet(tab["name"], visible, partial(rows, tab["name"], part)))
    return sheets


def _elements(archive: ZipFile, part: str, *tags: str) -> list[tuple[str, dict[str, str]]]:
    found: list[tuple[str, dict[str, str]]] = []
    scan(archive.read(part), lambda tag, attributes: found.append((tag.rpartition(":")[2], attributes)))
    return [element for element in found if element[0] in tags]


def _formats(archive: ZipFile) -> dict[str, str]:
    """The number format of each cell style, where it bears on the meaning."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    codes, styles, section = {"9": "0%", "10": "0.00%"}, [], ""
    tags = ("numFmts", "numFmt", "cellStyleXfs", "cellXfs", "xf", "dxfs")
    for tag, attributes in _elements(archive, "xl/styles.xml", *tags):
        if tag not in ("numFmt", "xf"):
            section = tag
        elif section == "numFmts":
            codes[attributes["numFmtId"]] = attributes["formatCode"]
        elif section == "cellXfs":
            styles.append(codes.get(attributes.get("numFmtId", "0"), ""))
    return {str(at): code for at, code in enumerate(styles) if is_percent(code) or re.fullmatch("00+", code)}


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


class _Marks:
    """What one pass over a sheet's XML finds: its extent, errors, formats and merged cells."""

    def __init__(self, formats: dict[str, str]) -> None:
        self.formats = formats
        self.height = self.width = 0
        self.codes: list[tuple[int, int, str]] = []
        self.errors: list[tuple[int, int, str]] = []
        self.merges: list[Merge] = []
        self.row = self.column = -1
        self.cell: dict[str, str] = {}
        self.inside = self.value = ""
        self.formula = self.filled = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.inside = tag = tag.rpartition(":")[2]
        if tag == "c":
            self.row, self.column = (
                _place(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
            )
            self.cell, self.value, self.formula, self.filled = attributes, "", False, False
        elif tag in ("v", "is", "f"):
            self.filled = True
            self.formula |= tag == "f"
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.merges.append((_place(first)[0], _place(last or first)[0] + 1, _place(first)[1]))

    def text(self, text: str) -> None:
        if self.inside in ("v", "t"):
            self.value += text.strip()

    def end(self, tag: str) -> None:
        if not (self.filled and (tag == "c" or tag.endswith(":c"))):
            return
        self.height, self.width = max(self.height, self.row + 1), max(self.width, self.column + 1)
        kind = self.cell.get("t")
        if kind == "e":
            self.errors.append((self.row, self.column, self.value or "#N/A"))
        elif self.formula and not self.value and kind not in ("str", "inlineStr"):
            self.errors.append((self.row, self.column, NO_VALUE))
        elif self.value and (code := self.formats.get(self.cell.get("s", "0"))):
            self.codes.append((self.row, self.column, code))

    def applied(self, rows: list[list[Any]]) -> Rows:
        rows += [[] for _ in range(max((row + 1 for row, _, _ in self.errors), default=0) - len(rows))]
        for row, column, code in self.codes:
            rows[row][column] = formatted(rows[row][column], code)
        for row, column, word in self.errors:
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = word
        return unmerge(rows, self.merges)
