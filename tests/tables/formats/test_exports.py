"""What maintenance systems export: web pages and XML named .xls, printed lists, and odd workbooks."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from maxrel.core.errors import InputError
from tests.tables.samples import (
    LIVES,
    RAIL,
    as_csv,
    as_ods,
    as_xlsx,
    assert_rail,
    cases_of,
    edited,
    plain,
    table_of,
)

TEXT = [["" if cell is None else str(cell) for cell in row] for row in RAIL]
ROWS = "".join("<tr>" + "".join(f"<td>{cell or '&nbsp;'}" for cell in row) for row in TEXT)


def spreadsheetml(rows, head=""):
    def cell(at, value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell ss:Index="{at}"><Data ss:Type="{kind}">{value}</Data></Cell>'

    body = "".join(
        f"<Row>{''.join(cell(at, x) for at, x in enumerate(row, 1) if x is not None)}</Row>" for row in rows
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>{head}<Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="a"><Table>{body}</Table></Worksheet></Workbook>'
    )


def printed(bar, rule=""):
    head, *rows = (bar + bar.join(f"{cell:<15}" for cell in row) + bar for row in TEXT)
    pages = [f"31.12.2025  Parts list  {at + 1}\n{rule}\n{head}\n{rule}\n" for at in range(2)]
    return f"{pages[0]}{rows[0]}\n{rows[1]}\n{rule}\n\f{pages[1]}{rows[2]}\n{rule}\n"


def renamed(content, rename, links=()):
    for link in links:
        content = edited(content, *link)
    source = zipfile.ZipFile(io.BytesIO(content))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
        for name in source.namelist():
            (entry := zipfile.ZipInfo()).filename = rename(name)
            target.writestr(entry, source.read(name))
    return stream.getvalue()


FORMS = {
    "web page": f"<html><body><table><tr><td>Report</table><table>{ROWS}</table></body></html>",
    "bare table in UTF-16": f"<TABLE>{ROWS}</TABLE>".encode("utf-16"),
    "web page with a script": f"<table>{ROWS}</table>".replace("12", "12<script>3</script>"),
    "web archive": f"MIME-Version: 1.0\nContent-Type: text/html; charset=utf-8\n\n<table>{ROWS}</table>",
    "SpreadsheetML": spreadsheetml(RAIL),
    "list between bars": printed("|", "-" * 97),
    "list lined up by spaces": printed(""),
    "list with tabs": printed("\t"),
    "backslashes": renamed(as_xlsx(RAIL), lambda name: name.replace("/", "\\")),
    "capitals": renamed(as_xlsx(RAIL), str.upper),
    "other part names": renamed(
        as_xlsx(RAIL),
        lambda name: name.replace("workbook.xml", "book.xml").replace("sheet1", "tab"),
        [("_rels/.rels", b"workbook.xml", b"book.xml"), ("xl/_rels/workbook.xml.rels", b"sheet1", b"tab")],
    ),
    "text box": edited(
        as_ods(RAIL),
        "content.xml",
        b"<text:p>original",
        b"<draw:frame><draw:text-box><text:p>Check</text:p></draw:text-box></draw:frame><text:p>original",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_contract(form):
    assert_rail(cases_of(FORMS[form]))


def test_full_width_digits_and_letters():
    wide = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
    rows = [["Time (h)", "Status", "Date"], ["1250.5", "F", "2024/03/31"], ["90", "S", "2024/04/01"]]
    table = table_of(as_csv([[cell.translate(wide) for cell in row] for row in rows]), LIVES)
    assert plain(table.columns["time"]) == [1250.5, 90]
    assert plain(table.columns["status"]) == ["failed", "suspended"]
    assert table.columns["date"][0] == np.datetime64("2024-03-31")


def test_markup_is_read_within_the_limits():
    with pytest.raises(InputError, match="entities are never expanded"):
        table_of(spreadsheetml([["class", "life"], ["&a;", 1]], '<!DOCTYPE w [<!ENTITY a "b">]>'))
    with pytest.raises(InputError, match="above the limit"):
        table_of(spreadsheetml(RAIL).replace("<Row>", '<Row ss:Index="999999999">', 1))
    with pytest.raises(InputError, match="above the limit"):
        table_of(f"<table>{ROWS}</table>".replace("<td>", '<td colspan="999999999">', 1))
    with pytest.raises(InputError, match="ends within a table"):
        table_of(f"<table>{ROWS[:-30]}")


@pytest.mark.parametrize("form", [pd.DataFrame.copy, pd.DataFrame.to_parquet])
def test_a_named_index_is_a_column_and_a_period_is_no_date(form):
    frame = pd.DataFrame({"date": pd.period_range("2024-01", periods=3, freq="M")})
    for index in (pd.RangeIndex(10, 40, 10, name="time"), pd.Index([10.0, 20, 30], name="time")):
        table = table_of(form(frame.set_axis(index)), LIVES)
        assert plain(table.columns["time"]) == [10, 20, 30]
        assert '"2024-01" is not a date' in table.faults[0]
