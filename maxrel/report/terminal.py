"""Blocks as text for a terminal."""

import io
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from maxrel.core.document import Block, Bullets, Grid, Heading, Mark, Paragraph
from maxrel.core.result import Result
from maxrel.report.cells import Cells, columns_of, split
from maxrel.report.description import describe
from maxrel.report.words import one_line, printable

__all__ = ["as_text", "print_result", "printable"]

WIDEST_PROSE = 100
_GAP = 2
_MARKS: dict[Mark | None, str] = {
    "bad": "bold red",
    "doubtful": "yellow",
    "good": "green",
    "void": "magenta",
    "notable": "yellow",
}
_TONES = {"plain": "", "finding": "bold", "aside": "dim"}


def print_result(result: Result, summary_only: bool = False, file: IO[str] | None = None) -> None:
    """Write a result for a person to read, by default to standard output."""
    console = Console(file=file, force_jupyter=False)
    if not console.is_terminal:
        console.width = _width()
    _print(describe(result, "terminal", summary_only), console)


def as_text(blocks: Iterable[Block], width: int | None = None) -> str:
    """Blocks as plain text."""
    stream = io.StringIO()
    _print(blocks, Console(file=stream, width=width or _width(), color_system=None, force_jupyter=False))
    return stream.getvalue().rstrip("\n")


def _width() -> int:
    return shutil.get_terminal_size((WIDEST_PROSE, 24)).columns


def _print(blocks: Iterable[Block], console: Console) -> None:
    """Print with a blank line between blocks, except after a heading, and no space at the ends of lines."""
    apart = False
    for block in blocks:
        width = console.width if isinstance(block, Grid) else min(console.width, WIDEST_PROSE)
        for piece in _pieces(block, width):
            room = max(width, getattr(piece, "width", None) or 0)
            lines = console.render_lines(piece, console.options.update(width=room), pad=False)
            segments = [part for line in lines for part in _ended(line, console.encoding)]
            console.print(Segments([Segment.line()] * apart + segments), crop=False)
            apart = not isinstance(block, Heading)


def _ended(line: list[Segment], encoding: str) -> Iterator[Segment]:
    """A line with no trailing space, in the characters that the stream can take."""
    length = len("".join(part.text for part in line).rstrip(" "))
    for part in line:
        text = part.text[: max(length, 0)]
        length -= len(part.text)
        yield Segment(text.encode(encoding, "backslashreplace").decode(encoding), part.style)
    yield Segment.line()


def _pieces(block: Block, width: int) -> Iterator[RenderableType]:
    match block:
        case Heading():
            yield Text(one_line(block.text), "bold underline" if block.level == 1 else "bold")
        case Paragraph():
            lead = (f"{one_line(block.lead)}: " if block.lead else "", _MARKS.get(block.mark, "bold"))
            yield Text.assemble(lead, (one_line(block.text), _TONES[block.tone]))
        case Bullets() if block.items:
            table = Table.grid(padding=(0, 1))
            table.add_column()
            table.add_column(overflow="fold")
            for item in block.items:
                table.add_row("-", Text(one_line(item)))
            yield table
        case Grid() if not block.frame.empty:
            for part in split(columns_of(block), block.keys, width, _GAP):
                yield _table(part, width)


def _table(columns: Sequence[Cells], width: int) -> Table:
    widths = _widths(columns, width)
    total = sum(widths) + _GAP * (len(widths) - 1)
    table = Table(box=None, padding=(0, _GAP, 0, 0), pad_edge=False, width=total, header_style="italic")
    for column, room in zip(columns, widths, strict=True):
        justify = "right" if column.numeric else "left"
        table.add_column(Text(_wrapped(column.header, room)), justify=justify, width=room, overflow="fold")  # type: ignore[arg-type]
    styled = [[Text(text, _MARKS.get(c.marks.get(text), "")) for text in c.texts] for c in columns]
    for row in zip(*styled, strict=True):
        table.add_row(*row)
    return table


def _wrapped(header: str, room: int) -> str:
    """A header that is too long, on lines that end at its underscores."""
    return header if cell_len(header) <= room else re.sub(r"(?<=\w_)(?=\w)", "\n", header)


def _widths(columns: Sequence[Cells], width: int) -> list[int]:
    """Give each column what it must have, then share what is left: first for cells, then for headers."""
    widths = [column.narrowest for column in columns]
    spare = width - sum(widths) - _GAP * (len(columns) - 1)
    for wanted in ([c.widest for c in columns], [cell_len(c.header) for c in columns]):
        for at in sorted(
            range(len(columns)), key=[w - h for w, h in zip(wanted, widths, strict=True)].__getitem__
        ):
            more = max(0, min(spare, wanted[at] - widths[at]))
            widths[at] += more
            spare -= more
    return widths
