"""Telling a file's format by its content, since names mislead and standard input has none."""

import re
from dataclasses import replace

from maxrel.core.errors import InputError
from maxrel.core.table import Reading, Upload
from maxrel.tables.cells import RawTable
from maxrel.tables.formats.dataframe import read_parquet
from maxrel.tables.formats.delimited import read_delimited
from maxrel.tables.formats.encoding import to_utf8
from maxrel.tables.formats.json_records import is_json, read_json
from maxrel.tables.formats.printed_list import read_printed_list
from maxrel.tables.headers import Headers

_WORKBOOKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_MARKUP = re.compile(
    rb"\s*(<(\?xml|!--|!doctype|(html|head|body|meta|link|style|title|table|div|span|font|center|form|h\d|p|br?"
    rb"|(\w+:)?workbook|opsa-mef)[\s/>])|mime-version:)",
    re.I,
)
_OTHERS = {b"\x1f\x8b": "compressed", b"%PDF": "a PDF document", b"\x89PNG": "a picture"}


def raw_table(upload: Upload, headers: Headers, reading: Reading, sheet_option: str) -> tuple[str, RawTable]:
    """The name by which messages cite a file's table, and that table."""
    name, content = upload.name, upload.content
    opening = content[:4000].lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")
    if content.startswith(_WORKBOOKS) or _MARKUP.match(opening):
        from maxrel.tables.formats.workbooks.sheet_choice import read_workbook

        return read_workbook(upload, headers, reading, sheet_option)
    for signature, kind in _OTHERS.items():
        if content.startswith(signature):
            raise InputError(f"{name} is {kind}. Give the table itself, as CSV or a workbook.")
    notes: tuple[str, ...] = ()
    if content.startswith(b"PAR1") and b"\0" in content:
        table = read_parquet(content, name)
    else:
        content, notes = to_utf8(upload, reading.encoding)
        if is_json(content, name):
            table = read_json(content, name)
        else:
            printed = read_printed_list(content, headers, name)
            table = printed or read_delimited(content, headers, name, reading.decimal)
    if reading.sheet is not None:
        notes += (f"{name} is not a workbook, so {sheet_option} was not used.",)
    return name, replace(table, notes=notes + table.notes)
