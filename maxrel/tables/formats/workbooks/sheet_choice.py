"""Opening a workbook, and choosing its sheet."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from maxrel.core.errors import InputError
from maxrel.core.schema import Schema
from maxrel.core.table import Reading, Upload
from maxrel.core.text import listed, some, suggestion
from maxrel.tables import limits
from maxrel.tables.cells import RawTable
from maxrel.tables.formats.encoding import markup_text
from maxrel.tables.formats.grid import from_rows
from maxrel.tables.formats.workbooks.archive import Archive
from maxrel.tables.formats.workbooks.html import html_sheets
from maxrel.tables.formats.workbooks.ods import ods_sheets
from maxrel.tables.formats.workbooks.sheet import Rows, Sheet
from maxrel.tables.formats.workbooks.spreadsheetml import spreadsheetml_sheets
from maxrel.tables.headers import Headers


def read_workbook(upload: Upload, headers: Headers, reading: Reading, option: str) -> tuple[str, RawTable]:
    """The name by which messages cite the sheet, and its table. ``option`` is the flag that names one."""
    wanted = reading.sheet
    with _damage_explained(upload.name):
        sheets, notes = _sheets(upload, reading.encoding)
        shown = [sheet for sheet in sheets if sheet.visible] if wanted is None else []
        candidates = shown or (
            [_named(sheets, str(wanted), upload.name, option)] if wanted is not None else sheets
        )
        contents = {sheet.name: sheet.rows() for sheet in candidates}
    filled = {
        name: rows for name, rows in contents.items() if any(cell != "" for row in rows for cell in row)
    }
    if not filled:
        raise InputError(f"{upload.name}: {listed(f'sheet {name}' for name in contents)} holds nothing.")
    chosen = _fitting(filled, headers, upload.name, option) if len(filled) > 1 else next(iter(filled))
    name = upload.name if wanted is None and len(filled) == 1 else f"{upload.name}, sheet {chosen}"
    table = from_rows(filled[chosen], headers, name)
    if len(filled) > 1:
        notes += (
            f'{upload.name}: sheet "{chosen}" was read, as the one whose header fits. Choose with {option}.',
        )
    return name, replace(table, notes=notes + table.notes, day_zero=sheets[0].day_zero)


def _sheets(upload: Upload, encoding: str | None) -> tuple[list[Sheet], tuple[str, ...]]:
    """The sheets of any kind of workbook, and a note if its encoding had to be guessed."""
    if upload.content.startswith(b"PK"):
        return _zipped_sheets(Archive(upload)), ()
    if upload.content.startswith(b"\xd0\xcf"):
        if "EncryptedPackage".encode("utf-16-le") in upload.content:
            raise InputError(f"{upload.name} is protected by a password. Save a copy without one.")
        from maxrel.tables.formats.workbooks.xls import xls_sheets

        return xls_sheets(upload.content), ()
    text, notes = markup_text(upload, encoding)
    first = re.search(r"<(?![?!])(?:\w+:)?([\w-]+)", text)
    root = first[1] if first else ""
    if root == "Workbook":
        return spreadsheetml_sheets(text, upload.name), notes
    if root == "document" and "<office:spreadsheet" in text:
        return ods_sheets(text, upload.name), notes
    if sheets := html_sheets(text, upload.name):
        return sheets, notes
    raise InputError(f"{upload.name} is XML or a web page, not a table. Save it as CSV or xlsx.")


def _zipped_sheets(archive: Archive) -> list[Sheet]:
    named = [part for kind, part in archive.links("").values() if kind == "officeDocument"]
    for part in (*named, "xl/workbook.xml"):
        if part in archive and not part.lower().endswith(".bin"):
            from maxrel.tables.formats.workbooks.xlsx import xlsx_sheets

            if sheets := xlsx_sheets(archive, part):
                return sheets
    if "content.xml" in archive and (sheets := ods_sheets(archive.read("content.xml"), archive.name)):
        return sheets
    raise InputError(
        f"{archive.name} is not an xlsx, xls or ods workbook. Unpack it, or save it as xlsx or CSV."
    )


def _named(sheets: list[Sheet], wanted: str, name: str, option: str) -> Sheet:
    names = [sheet.name for sheet in sheets]
    for spellings in (names, [word.strip().casefold() for word in names], map(str, range(1, len(names) + 1))):
        for sheet, spelling in zip(sheets, spellings, strict=True):
            if spelling in (wanted, wanted.strip().casefold()):
                return sheet
    raise InputError(
        f'{name} has no sheet "{wanted}".{suggestion(wanted, names)} Give {option} one of {_quoted(names)}.'
    )


def _fitting(sheets: dict[str, Rows], headers: Headers, name: str, option: str) -> str:
    """The one sheet that has every required column; failing that, the one that has any."""
    required = {key for key, field in headers.fields.items() if field.required}
    keys = {sheet: headers.find(rows[: limits.HEADER_ROWS])[1] for sheet, rows in sheets.items()}
    partly = [sheet for sheet in keys if keys[sheet] & (required or keys[sheet] - {"case", "name"})]
    fitting = [sheet for sheet in partly if required <= keys[sheet]] or partly
    for key in () if required else _telling(headers.schema):
        fitting = [sheet for sheet in fitting if key in keys[sheet]] or fitting
    has = f"{name} has the sheets {_quoted(list(sheets))}"
    if not fitting:
        raise InputError(
            f"{has}, and none has the columns needed: {_needed(headers)}. Rename your headers, or name them "
            f'with --column "OURS=THEIRS". To see the headers found on a sheet, give {option} NAME.'
        )
    if len(fitting) > 1:
        raise InputError(
            f"{has}, and {_quoted(fitting)} could each be the table. Choose one with {option} NAME."
        )
    return fitting[0]


def _needed(headers: Headers) -> str:
    required = [field.name for field in headers.fields.values() if field.required]
    others = some([field.name for field in headers.fields.values() if not field.required], 8, quote="")
    return f"{listed(required)}, with some of {others}" if required else f"some of {others}"


def _telling(schema: Schema) -> list[str]:
    """What marks a table that requires no column: its own word for a case, then its first field."""
    return ["case"] * (schema.case.name != "case") + [field.name for field in schema.fields[:1]]


def _quoted(names: list[str]) -> str:
    return listed(f'"{name}"' for name in names)


@contextmanager
def _damage_explained(name: str) -> Iterator[None]:
    """A damaged workbook can raise nearly anything in the libraries that unpack it."""
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"{name} cannot be opened as a workbook ({error}). "
            "It may be damaged or cut short: open it in a spreadsheet and save it again."
        ) from None
