import datetime

import numpy as np
import pytest

from maxrel.core.errors import InputError
from maxrel.tables import limits
from tests.tables.samples import (
    HEADER,
    LIVES,
    RAIL,
    as_ods,
    as_xls,
    as_xlsx,
    assert_rail,
    cases_of,
    edited,
    noted,
    plain,
    table_of,
)

WRITERS = pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods])


@WRITERS
def test_a_table_below_a_title_and_beside_a_blank_column(write):
    cases = cases_of(write([["Audit"], [], *([None, *row] for row in RAIL)]))
    assert_rail(cases)
    assert list(cases.lines) == [4, 5, 6]


@WRITERS
def test_numbers_as_names_stay_as_typed(write):
    table = table_of(write([["class", "life"], [7, 1], ["007", 2], ["1E5", 3], ["NA", 4], [1.5, "5"]]))
    assert plain(table.columns["name"]) == ["7", "007", "1E5", "NA", "1.5"]
    assert plain(table.columns["life"]) == [1, 2, 3, 4, 5]


def test_per_cent_formats_are_seen_cell_by_cell():
    rows = [
        [*HEADER[:3], "Min share (%)", "Max share (%)", HEADER[5]],
        [7, *RAIL[1][1:3], 80, None, 10.25],
        *RAIL[2:],
    ]

    def formats(sheet):
        sheet["A2"].number_format, sheet["D2"].number_format = "000", '0"%"'
        sheet["E3"].number_format, sheet["E4"].number_format = "0%", "0.0%"

    assert_rail(cases_of(as_xlsx(rows, formats)))
    assert_rail(cases_of(as_xls(rows, {(1, 0): "000", (1, 3): '0"%"', (2, 4): "0%", (3, 4): "0.0%"})))
    content = as_ods([rows[0], ["007", *rows[1][1:]], *rows[2:]])
    content = edited(
        content, "content.xml", b'"float" office:value="0.15"', b'"percentage" office:value="0.15"'
    )
    assert_rail(
        cases_of(
            edited(
                content, "content.xml", b'"float" office:value="0.05"', b'"percentage" office:value="0.05"'
            )
        )
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (as_xlsx(RAIL, lambda sheet: sheet.cell(4, 5, "#N/A")), "shows the error #N/A"),
        (as_xlsx(RAIL, lambda sheet: sheet.cell(4, 5, "=1/20")), "saved without its value"),
        (as_xls(RAIL, change=lambda sheet: sheet.row(3).set_cell_error(4, "#DIV/0!")), "error #DIV/0!"),
        (as_ods([*RAIL[:3], [*RAIL[3][:4], "#REF!"]]), "shows the error #REF!"),
        (as_xlsx(RAIL, lambda sheet: sheet.cell(4, 5, datetime.date(2024, 5, 1))), "is the date 2024-05-01"),
    ],
    ids=["error", "formula", "xls", "ods", "date"],
)
def test_a_broken_cell_is_never_no_limit(content, words):
    fault = cases_of(content).faults[0]
    assert fault.startswith("file, row 4, max_share: ")
    assert words in fault


def test_a_merged_cell_holds_for_all_its_rows():
    rows = [RAIL[0], RAIL[1], [None, *RAIL[2][1:]], [None, "restored", 4]]
    content = as_xlsx(rows, lambda sheet: (sheet.merge_cells("A2:A4"), sheet.merge_cells("E3:E4")))
    cases = cases_of(content)
    assert list(cases.names) == ["007"]
    assert plain(cases.rows["max_share"]) == [None, 0.15, 0.15]


def test_date_cells():
    rows = [["time", "date"], [1, datetime.datetime(2024, 2, 1, 6)]]
    for content in (as_xlsx(rows), as_xls(rows, {(1, 1): "dd/mm/yyyy"}), as_ods(rows)):
        assert table_of(content, LIVES).columns["date"] == [np.datetime64("2024-02-01T06")]


def test_the_sheet_that_fits_is_chosen_and_named():
    cases = cases_of(as_xlsx({"Cover": [["Audit"]], "Limits": [["class", "max_share"]], "Data": RAIL}))
    assert_rail(cases)
    assert noted(cases, 'sheet "Data" was read')


def test_rival_sheets_need_a_choice():
    content = as_xlsx({"2023": [HEADER, ["old", "a", 1]], "This year": RAIL})
    with pytest.raises(InputError, match=r'"2023" and "This year".*--sheet'):
        table_of(content)
    with pytest.raises(InputError, match="Did you mean This year"):
        table_of(content, sheet="This yaer")
    for choice in ("this year", "2", 2):
        assert_rail(cases_of(content, sheet=choice))


def test_a_hidden_sheet_is_no_rival():
    content = as_xlsx(
        {"Old": [HEADER, ["old", "a", 1]], "New": RAIL}, lambda s: setattr(s, "sheet_state", "hidden")
    )
    assert_rail(cases_of(content))


def test_sheets_past_the_limits_are_refused_before_they_are_laid_out(monkeypatch):
    with pytest.raises(InputError, match="above the limit"):
        table_of(as_xlsx(RAIL, lambda sheet: sheet.cell(1_000_000, 16_000, 1)))
    repeated = b'<table:table-row table:number-rows-repeated="999999999">'
    with pytest.raises(InputError, match="above the limit"):
        table_of(edited(as_ods(RAIL), "content.xml", b"<table:table-row>", repeated))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        table_of(as_xlsx(RAIL))


def test_entities_are_refused():
    declared = b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'
    with pytest.raises(InputError, match="declares XML entities"):
        table_of(edited(as_xlsx(RAIL), "xl/worksheets/sheet1.xml", b"<worksheet", declared))


@WRITERS
def test_a_workbook_cut_short_is_refused(write):
    with pytest.raises(InputError, match="cannot be opened"):
        table_of(write(RAIL)[:700])
