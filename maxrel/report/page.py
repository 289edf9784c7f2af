"""Blocks as HTML: a whole page that needs no other file, or a fragment for a notebook."""

import base64
import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from numbers import Real
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from maxrel.core.document import Block, Bullets, Chart, Grid, Heading
from maxrel.core.result import Result, bare_names, record_of, without_folders
from maxrel.report.cells import UNBROKEN, Cells, columns_of, split
from maxrel.report.description import describe
from maxrel.report.excerpts import case_name, is_named
from maxrel.report.provenance import file_name, provenance
from maxrel.report.svg import inline_svg
from maxrel.report.words import counted, one_line

ROOMY = 100
"""Characters across an A4 page, in a table's usual type."""
TIGHT = 128
"""The same in its smallest type. A wider table is split."""
PRINTED_ROWS = 100
"""Paper cannot be sorted or filtered, so it takes only the top of a sortable table."""
MOST_NOTES = 50


def as_page(result: Result, summary_only: bool = False) -> str:
    """A self-contained report. The same result always gives the same bytes."""
    record = record_of(result)
    script = _asset("tables.js")
    return _render(
        "page.html",
        [*describe(result, "page", summary_only), *_notes(result.notes)],
        title=_title(result.model),
        subject=_subject(result),
        purpose=one_line(record.model.doc.strip().partition("\n")[0]),
        entries=provenance(record),
        style=_asset("blocks.css") + _asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        interactive=True,
        file_names=bare_names(record),
    )


def as_fragment(result: Result) -> str:
    """What the terminal shows, as HTML with no script, in the notebook's own colours."""
    blocks = [block for block in describe(result, "terminal") if not isinstance(block, Chart)]
    return _render(
        "fragment.html",
        [*blocks, *_notes(result.notes)],
        style=_asset("blocks.css"),
        interactive=False,
        file_names={},
    )


def _title(model: str) -> str:
    """A model's name as words. One with no vowel is an abbreviation."""
    words = one_line(model).replace("-", " ")
    return words.upper() if re.fullmatch("[b-df-hj-np-tv-xz]+", words) else words.capitalize()


def _subject(result: Result) -> str:
    """The name of the only case, where the user gave it one; or else of the input file."""
    sources = record_of(result).sources
    source = sources.get("log" if "log" in sources and "verdict" not in result.summary else "data")
    if len(result.summary) == 1 and is_named(result):
        return one_line(case_name(result, 0))
    return file_name(source) if source and source.sha256 else ""


def _notes(notes: Sequence[str]) -> list[Block]:
    more = len(notes) - MOST_NOTES
    rest = [f"And {counted(more, 'more note')}: see the workbook (--out results.xlsx)."] if more > 0 else []
    return [Heading("Notes on the input"), Bullets((*notes[:MOST_NOTES], *rest))] if notes else []


def _asset(name: str) -> str:
    return files("maxrel.report").joinpath("assets", name).read_text(encoding="utf-8")


def _render(template: str, blocks: Sequence[Block], **values: Any) -> str:
    kinds = [(type(block).__name__, block) for block in blocks]
    return _environment().get_template(template).render(blocks=kinds, **values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("maxrel.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(line=one_line, prose=_prose, tables=_tables, drawn=_drawn, sort_key=_sort_key)
    environment.globals.update(printed_rows=PRINTED_ROWS, unbroken=UNBROKEN)
    return environment


def _prose(text: str, file_names: Mapping[str, str]) -> str:
    return one_line(without_folders(text, file_names))


def _tables(grid: Grid) -> list[tuple[list[Cells], bool]]:
    """The parts of a grid, each with whether it needs the smallest type."""
    parts = [] if grid.frame.empty else split(columns_of(grid), grid.keys, TIGHT)
    return [(part, sum(column.narrowest + 2 for column in part) > ROOMY) for part in parts]


def _sort_key(column: Cells, row: int) -> str:
    """What a cell sorts by, where that is not its text: the unrounded number, or a marked word's rank."""
    value, text = column.values[row], column.texts[row]
    if text in column.marks:
        return str(list(column.marks).index(text))
    if not isinstance(value, Real) or math.isnan(value):
        return ""
    return f"{float(value):.15g}".replace("inf", "Infinity")


def _drawn(chart: Chart, number: int) -> tuple[str, str]:
    """A chart's markup, or else why there is none: one chart's trouble must not cost the whole report."""
    try:
        return inline_svg(chart.draw(), f"c{number}"), ""
    except Exception as error:
        return "", one_line(f"A chart could not be drawn ({type(error).__name__}: {error}).")
