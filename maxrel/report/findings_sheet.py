"""The page's findings as the rows of a sheet, on which an audit's workbook opens."""

from collections.abc import Iterator

from maxrel.core.document import Block, Bullets, Chart, Grid, Heading, Paragraph, SheetRow
from maxrel.core.result import Result, record_of
from maxrel.report.cells import columns_of
from maxrel.report.description import describe
from maxrel.report.excerpts import case_name, is_named
from maxrel.report.provenance import provenance
from maxrel.report.words import one_line


def findings_sheet(result: Result, summary_only: bool) -> list[SheetRow]:
    """All that the page says in words and tables, but for the long lists, which have sheets of their own."""
    record = record_of(result)
    rows: list[SheetRow] = [("title", [one_line(record.model.doc.strip().partition("\n")[0])])]
    if len(result.summary) == 1 and is_named(result):
        rows.insert(0, ("title", [one_line(case_name(result, 0))]))
    blocks = [
        block
        for block in describe(result, "page", summary_only)
        if not isinstance(block, Chart) and not getattr(block, "listing", False)
    ]
    blocks += [Heading("Notes on the input"), Bullets(result.notes[:50])] * bool(result.notes)
    for block, after in zip(blocks, [*blocks[1:], Heading("")], strict=True):
        if not (isinstance(block, Heading) and isinstance(after, Heading) and after.level <= block.level):
            rows += _rows(block)
    rows.append(("heading", ["To get the same figures"]))
    for entry in provenance(record):
        rows.append(
            ("text", [f"{entry.term}: {entry.text}" + f" (SHA-256 {entry.sha256})" * bool(entry.sha256)])
        )
    return rows


def _rows(block: Block) -> Iterator[SheetRow]:
    if isinstance(block, Heading):
        yield "heading", [one_line(block.text)]
    elif isinstance(block, Paragraph):
        text = one_line(f"{block.lead}: {block.text}" if block.lead else block.text)
        yield "finding" if block.tone == "finding" else "text", [text]
    elif isinstance(block, Bullets):
        yield from (("text", [f"• {one_line(item)}"]) for item in block.items)
    elif isinstance(block, Grid) and not block.frame.empty:
        columns = columns_of(block)
        yield "header", [column.header for column in columns]
        yield from (("row", cells) for cells in zip(*(column.texts for column in columns), strict=True))
        yield "row", []
