"""A sheet to be read rather than computed with: headings, wrapped sentences and small tables."""

from collections.abc import Callable, Sequence
from typing import Any

from maxrel.core.document import SheetRow

_WIDTHS = (50, 40, *[14] * 4)
"""In characters: the columns that a sentence spans."""

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 13},
    "heading": {"bold": True, "font_size": 12, "valign": "bottom"},
    "finding": {"bold": True, "bg_color": "#F3F5F8"},
    "text": {},
    "header": {"bold": True, "bg_color": "#E8ECF1", "bottom": 1},
    "row": {},
}


def fill_findings(book: Any, sheet: Any, rows: Sequence[SheetRow], put_text: Callable[..., None]) -> None:
    """Write the rows, and make this the sheet on which the workbook opens."""
    styles = {
        key: book.add_format({"text_wrap": True, "valign": "top", **own}) for key, own in _STYLES.items()
    }
    sheet.set_column(0, 0, _WIDTHS[0])
    sheet.set_column(1, 1, _WIDTHS[1])
    sheet.set_column(2, max([len(_WIDTHS), *(len(cells) for _, cells in rows)]) - 1, _WIDTHS[2])
    for at, (kind, cells) in enumerate(rows):
        spanning = kind not in ("header", "row")
        widths = [sum(_WIDTHS)] if spanning else [_WIDTHS[min(column, 2)] for column in range(len(cells))]
        # A spreadsheet does not fit a row to merged cells.
        lines = max(
            (1 + int(1.1 * len(text)) // width for text, width in zip(cells, widths, strict=True)), default=1
        )
        sheet.set_row(at, min(15 * lines + 14 * (kind in ("title", "heading")) + 3 * spanning, 409))
        if spanning:
            sheet.merge_range(at, 0, at, len(_WIDTHS) - 1, "", styles[kind])
        for column, text in enumerate(cells):
            put_text(sheet, at, column, text[:32_000], styles[kind])
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.activate()
