"""Schemas and files that the tests of the reader share."""

import io
import zipfile

import numpy as np
import pandas as pd
import xlwt

from maxrel.core.schema import Field, Schema
from maxrel.core.table import Reading, Upload
from maxrel.tables.cases.grouping import make_cases
from maxrel.tables.read import read_table

CONTRACTS = Schema(
    (
        Field("life", required=True, above=0, measure="time", synonyms=("mean_life",)),
        Field("min_share", kind="share"),
        Field("max_share", kind="share"),
        Field("observed_mean", per="case", measure="time"),
        Field("replacements", kind="count", per="case"),
        Field("price"),
    ),
    case=Field("contract", kind="text"),
    name=Field("class", kind="text", required=True),
)
LIVES = Schema(
    (
        Field("time", required=True, at_least=0, measure="time", synonyms=("hours", "age")),
        Field(
            "status",
            kind="choice",
            default="failed",
            choices={"failed": ("f", "failure"), "suspended": ("s", "censored")},
            flags={"failed": ("suspended", "failed"), "censored": ("failed", "suspended")},
        ),
        Field("date", kind="date"),
    ),
    bare="time",
)
HEADER = ["contract", "class", "life", "min_share", "max_share", "observed_mean"]
RAIL = [
    HEADER,
    ["007", "original", 12, 0.8, None, 10.25],
    ["007", "non-original", 8, None, 0.15, None],
    ["007", "restored", 4, None, 0.05, None],
]


def as_csv(rows, separator=","):
    return "".join(separator.join("" if x is None else str(x) for x in row) + "\n" for row in rows)


def as_xlsx(sheets, change=None):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def as_xls(rows, styles=None, change=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1", cell_overwrite_ok=True)
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value, xlwt.easyxf(num_format_str=(styles or {}).get((r, c), "General")))
    if change:
        change(sheet)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def as_ods(rows):
    pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).to_excel(
        stream := io.BytesIO(), engine="odf", header=False, index=False
    )
    return stream.getvalue()


def edited(content, part, old, new):
    source, stream = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert old in source.read(part)
    with zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new, name == part))
    return stream.getvalue()


def table_of(content, schema=CONTRACTS, **reading):
    if isinstance(content, str | bytes):
        content = Upload("file", content.encode() if isinstance(content, str) else content, "0" * 64)
    return read_table(content, schema, Reading(**reading))


def cases_of(content, schema=CONTRACTS, keywords=None, **reading):
    return make_cases(table_of(content, schema, **reading), schema, keywords, {}, Reading(**reading))


def plain(column):
    """A typed column as a list, with None for a blank."""
    return [None if pd.isna(value) else value for value in np.asarray(column, dtype=object)]


def assert_rail(cases):
    assert cases.faults == {}
    assert list(cases.names) == ["007"]
    assert plain(cases.rows["name"]) == ["original", "non-original", "restored"]
    assert plain(cases.rows["life"]) == [12, 8, 4]
    assert plain(cases.rows["min_share"]) == [0.8, None, None]
    assert plain(cases.rows["max_share"]) == [None, 0.15, 0.05]
    assert plain(cases.values["observed_mean"]) == [10.25]


def noted(found, words):
    return any(words in note for note in found.notes)
