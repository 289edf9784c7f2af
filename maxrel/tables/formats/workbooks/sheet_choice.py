"""Opening a workbook, and choosing its sheet."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from maxrel.core.errors import InputError
from maxrel.core.schema import Schema
from maxrel.core.table import Upload
from maxrel.core.text import listed, some, suggestion
from maxrel.tables import limits
from maxrel.tables.cells import RawTable
from maxrel.tables.formats.grid import from_rows
from maxrel.tables.formats.workbooks.sheet import Rows, Sheet, open_archive
from maxrel.tables.headers import Headers


def read_workbook(upload: Upload, headers: Headers, wanted: str | None, option: str) -> tuple[str, RawTable]:
    """The name by which messages cite the sheet, and its table. ``option`` is the flag that names one."""
    with _damage_explained(upload.name):
        sheets = _sheets(upload)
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
    if wanted is None and len(filled) == 1:
        return upload.name, from_rows(next(iter(filled.values())), headers, upload.name)
    chosen = _fitting(filled, headers, upload.name, option) if wanted is None else next(iter(filled))
    name = f"{upload.name}, sheet {chosen}"
    table = from_rows(filled[chosen], headers, name)
    if wanted is None:
        note = (
            f'{upload.name}: sheet "{chosen}" was read, as the one whose header fits. Choose with {option}.'
        )
        table = replace(table, notes=(note, *table.notes))
    return name, table


def _sheets(upload: Upload) -> list[Sheet]:
    if not upload.content.startswith(b"PK"):
        if "EncryptedPackage".encode("utf-16-le") in upload.content:
            raise InputError(f"{upload.name} is protected by a password. Save a copy without one.")
        from maxrel.tables.formats.workbooks.xls import xls_sheets

        return xls_sheets(upload)
    archive = open_archive(upload)
    if "xl/workbook.xml" in archive.namelist():
        from maxrel.tables.formats.workbooks.xlsx import xlsx_sheets

        return xlsx_sheets(upload, archive)
    if "content.xml" in archive.namelist():
        from maxrel.tables.formats.workbooks.ods import ods_sheets

        return ods_sheets(upload, archive)
    raise InputError(
        f"{upload.name} is not an xlsx, xls or ods workbook. Unpack it, or save it as xlsx or CSV."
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
