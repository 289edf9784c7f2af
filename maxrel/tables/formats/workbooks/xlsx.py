"""xlsx workbooks.

Calamine reads the values. It gives error cells as blanks and says nothing of formats, so where a sheet
may have either, a second pass over its XML finds them.
"""

import io
import re
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from maxrel.tables.cells import DAY_ZERO, DAY_ZERO_1904, NO_VALUE
from maxrel.tables.formats.grid import check_area
from maxrel.tables.formats.workbooks.archive import Archive
from maxrel.tables.formats.workbooks.sheet import Merge, Rows, Sheet, formatted, is_percent, unmerge
from maxrel.tables.formats.xml import Handler

_WORTH_A_PASS = re.compile(rb"""["']e["']|[<:]f[ >/]|mergeCell|r=["'](?:[A-Za-z]{2}|[A-Za-z]?\d{7})""")
_YES, _NO = ("1", "true"), ("0", "false")
_LINKS = '<Relationships><Relationship Id="a" Type="{}" Target="{}"/></Relationships>'
_KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsx_sheets(archive: Archive, workbook: str) -> list[Sheet]:
    """The worksheets of the workbook in this part, in the order of their tabs."""
    links, elements = archive.links(workbook), archive.elements(workbook)
    settings = {key: value for tag, pairs in elements if tag.endswith("Pr") for key, value in pairs.items()}
    from_1904 = settings.get("date1904") in _YES
    uncalculated = settings.get("fullCalcOnLoad") in _YES or any(
        settings.get(key) in _NO for key in ("calcOnSave", "calcCompleted")
    )
    common = {
        kind: part
        for kind in ("styles", "sharedStrings")
        for part in (f"xl/{kind}.xml", *(part for other, part in links.values() if other == kind))
        if part in archive
    }
    formats = _formats(archive.elements(common["styles"])) if "styles" in common else {}

    def rows(name: str, part: str) -> Rows:
        marks = _Marks(f"{archive.name}, sheet {name}", formats, uncalculated)
        content = archive.read(part)
        if formats or _WORTH_A_PASS.search(content):
            marks.read(content)
            check_area(marks.height, marks.width, marks.file)
        parts = {kind: archive.read(other) for kind, other in common.items()}
        return marks.applied(_values({**parts, "worksheets/sheet1": content}, from_1904))

    sheets = []
    for tab in (pairs for tag, pairs in elements if tag == "sheet"):
        kind, part = links[next(value for key, value in tab.items() if key.endswith(":id"))]
        if kind == "worksheet":
            visible, read = tab.get("state", "visible") == "visible", partial(rows, tab["name"], part)
            sheets.append(Sheet(tab["name"], visible, read, DAY_ZERO_1904 if from_1904 else DAY_ZERO))
    return sheets


def _values(parts: dict[str, bytes], from_1904: bool) -> Rows:
    """One sheet's values. Calamine looks for parts under Excel's own names, so it is given them so."""
    with ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("_rels/.rels", _LINKS.format(f"{_KINDS}/officeDocument", "xl/workbook.xml"))
        archive.writestr(
            "xl/_rels/workbook.xml.rels", _LINKS.format(f"{_KINDS}/worksheet", "worksheets/sheet1.xml")
        )
        archive.writestr(
            "xl/workbook.xml",
            f'<workbook xmlns:r="{_KINDS}"><workbookPr date1904="{from_1904:d}"/>'
            '<sheets><sheet name="a" sheetId="1" r:id="a"/></sheets></workbook>',
        )
        for name, content in parts.items():
            archive.writestr(f"xl/{name}.xml", content)
    packed.seek(0)
    return CalamineWorkbook.from_filelike(packed).get_sheet_by_index(0).to_python(skip_empty_area=False)


def _formats(elements: list[tuple[str, dict[str, str]]]) -> dict[str, str]:
    """The number format of each cell style, where it bears on the meaning."""
    codes, styles, section = {"9": "0%", "10": "0.00%"}, [], ""
    for tag, attributes in elements:
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[attributes["numFmtId"]] = attributes["formatCode"]
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(codes.get(attributes.get("numFmtId", "0"), ""))
    return {str(at): code for at, code in enumerate(styles) if is_percent(code) or re.fullmatch("00+", code)}


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


class _Marks(Handler):
    """What one pass over a sheet's XML finds: its extent, errors, formats and merged cells."""

    def __init__(self, file: str, formats: dict[str, str], uncalculated: bool) -> None:
        super().__init__(file)
        self.formats = formats
        self.uncalculated = uncalculated
        """Whether the workbook asks to be calculated, so that a formula's 0 or "" only holds a place."""
        self.height = self.width = 0
        self.codes: list[tuple[int, int, str]] = []
        self.errors: list[tuple[int, int, str]] = []
        self.merges: list[Merge] = []
        self.row = self.column = -1
        self.cell: dict[str, str] = {}
        self.inside = self.value = ""
        self.formula: dict[str, str] | None = None
        self.filled = self.stored = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.inside = tag = tag.rpartition(":")[2]
        if tag == "c":
            self.row, self.column = (
                _place(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
            )
            self.cell, self.value, self.formula = attributes, "", None
            self.filled = self.stored = False
        elif tag in ("v", "is"):
            self.filled = self.stored = True
        elif tag == "f":
            self.filled, self.formula = True, attributes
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
        elif self.formula is not None and self._never_calculated():
            self._mark_results(self.formula)
        elif self.value and (code := self.formats.get(self.cell.get("s", "0"))):
            self.codes.append((self.row, self.column, code))

    def _never_calculated(self) -> bool:
        if self.value:
            return self.uncalculated and self.value in ("0", "0.0")
        return self.uncalculated or not (self.stored and self.cell.get("t") in ("str", "inlineStr"))

    def _mark_results(self, formula: dict[str, str]) -> None:
        """An array formula is written in its first cell only, and fills the others."""
        last = formula.get("ref", "").partition(":")[2] if formula.get("t") == "array" else ""
        bottom, right = _place(last) if last else (self.row, self.column)
        self.height, self.width = max(self.height, bottom + 1), max(self.width, right + 1)
        check_area(self.height, self.width, self.file)
        self.errors += [
            (row, column, NO_VALUE)
            for row in range(self.row, bottom + 1)
            for column in range(self.column, right + 1)
        ]

    def applied(self, rows: list[list[Any]]) -> Rows:
        rows += [[] for _ in range(max((row + 1 for row, _, _ in self.errors), default=0) - len(rows))]
        for row, column, code in self.codes:
            rows[row][column] = formatted(rows[row][column], code)
        for row, column, word in self.errors:
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = word
        return unmerge(rows, self.merges)
