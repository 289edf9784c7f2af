"""A formula that was never calculated is a fault of its cell, and one that was keeps its value."""

import io

import pytest
import xlsxwriter
import xlwt

from tests.tables.samples import RAIL, as_ods, as_xls, as_xlsx, cases_of, edited, plain

CELL = b'office:value-type="float" office:value="0.05"'


def by_xlsxwriter(*stored, array=False):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(RAIL):
            sheet.write_row(at, 0, row)
        if array:
            sheet.write_array_formula("E4:E5", "{=C4:C5/80}")
        else:
            sheet.write_formula("E4", "=1/20", None, *stored)
    return stream.getvalue()


def in_ods(cell):
    content = edited(as_ods(RAIL), "content.xml", CELL, b'table:formula="of:=1/20" ' + cell)
    return edited(content, "content.xml", b"<text:p>0.05</text:p>", b"")


@pytest.mark.parametrize(
    "content",
    [
        by_xlsxwriter(),
        by_xlsxwriter(""),
        by_xlsxwriter(array=True),
        as_xlsx(RAIL, lambda sheet: sheet.cell(4, 5, "=1/20")),
        as_xls(RAIL, change=lambda sheet: sheet.write(3, 4, xlwt.Formula("1/20"))),
        in_ods(b""),
        in_ods(b'office:value-type="float" office:value="0"'),
    ],
    ids=["zero", "empty", "array", "no value", "xls", "ods", "ods zero"],
)
def test_the_cell_is_named(content):
    fault = cases_of(content).faults[0]
    assert fault.startswith("file, row 4, max_share: this formula was saved without its value. Open the file")


def test_calculated_values_are_kept():
    saved_by_excel = edited(by_xlsxwriter(0), "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    blank = edited(as_ods(RAIL), "content.xml", b"<text:p>0.05</text:p>", b"<text:p/>")
    blank = edited(blank, "content.xml", CELL, b'table:formula="of:=T(1)"')
    for content, value in ((by_xlsxwriter(0.05), 0.05), (saved_by_excel, 0), (blank, None)):
        cases = cases_of(content)
        assert (cases.faults, plain(cases.rows["max_share"])[2]) == ({}, value)
