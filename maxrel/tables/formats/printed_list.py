"""Lists laid out for a printer, as SAP writes them: columns lined up between bars, or by spaces alone."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from maxrel.tables import limits
from maxrel.tables.cells import RawTable
from maxrel.tables.formats.grid import check_area, from_rows
from maxrel.tables.headers import Headers, is_figure
from maxrel.tables.values.columns import shown

_RULE = re.compile(r"[\s|+:]*[-=_]{3}[-=_\s|+:]*")
_LINE_END = re.compile(r"\r*\n|\r")


def read_printed_list(content: bytes, headers: Headers, name: str) -> RawTable | None:
    """The table, or None if the text is not laid out so. Rows are numbered as the lines of the file."""
    top = _lines(content[:50_000].decode(errors="ignore"))[: limits.HEADER_ROWS]
    at, _ = headers.find([line.split("|") if line.lstrip().startswith("|") else [] for line in top])
    if at is not None and top[at].endswith("|") and ('"' not in top[at]):
        return _between_bars(_lines(content.decode()), at, headers, name)
    for gap in (r"\s{2,}", r"\s+"):
        words = [[] if re.search(r"[,;\t|]", line) else re.split(gap, line.strip()) for line in top]
        at, keys = headers.find(words)
        if at is not None and len(keys) > 1 and not any(re.search(r"[;\t|]", line) for line in top[at:]):
            return _between_spaces(_lines(content.decode()), at, headers, name)
    return None


def _lines(text: str) -> list[str]:
    """The lines, with those that only rule off the table left blank."""
    lines = _LINE_END.split(text.replace("\f", ""))
    return ["" if _RULE.fullmatch(line) else line.rstrip() for line in lines]


def _between_bars(lines: list[str], header: int, headers: Headers, name: str) -> RawTable:
    """A cell may hold a bar itself, so a line is cut where the header is, if it has bars there."""
    bars = [found.start() for found in re.finditer(r"\|", lines[header])]
    rows, faults, outside = [], {}, []
    for number, line in enumerate(lines, 1):
        if len(line) == bars[-1] + 1 and all(line[at] == "|" for at in bars):
            cells = [line[left + 1 : right] for left, right in pairwise(bars)]
        elif "|" in line or number <= header:
            cells = line.strip().removeprefix("|").removesuffix("|").split("|")
            if number > header and len(cells) != len(bars) - 1:
                faults[number] = (
                    f"this row has {len(cells)} cells, but the header has {len(bars) - 1}. Mend it."
                )
        else:
            cells = []
            outside += [number] * bool(line)
        rows.append([cell.strip() for cell in cells[: len(bars) - 1]])
    table = from_rows(rows, headers, name)
    if outside:
        first = f"{shown(lines[outside[0] - 1])} in row {outside[0]}"
        note = f"{name}: what stands outside the bars was not read, such as {first}."
        table = replace(table, notes=(*table.notes, note))
    return replace(table, faults=faults)


def _between_spaces(lines: list[str], header: int, headers: Headers, name: str) -> RawTable | None:
    """Columns part where the header and every row have a space. A page's title need not keep to that."""
    titles = {re.sub(r"[\d\s]+", "", line) for line in lines[:header] if line}
    in_table = [at >= header and re.sub(r"[\d\s]+", "", line) not in titles for at, line in enumerate(lines)]
    body = [line for line, inside in zip(lines, in_table, strict=True) if inside and line]
    check_area(len(body), max(map(len, body)) // 8, name)
    inked = np.array(body).view(np.uint32).reshape(len(body), -1) > ord(" ")
    data = np.asarray(inked[[line != body[0] for line in body]].any(axis=0))
    edges = np.flatnonzero(np.diff(inked.any(axis=0), prepend=False, append=False)).reshape(-1, 2)
    # Ink with no header above it, or a header's last word with nothing below it, starts no column.
    starts = [0] + [
        left
        for left, right in edges[1:].tolist()
        if inked[0, left:right].any() and (data[left:right].any() or not inked[0, left - 2])
    ]
    cuts = list(pairwise([*starts, None]))
    rows = [
        [line[left:right].strip() for left, right in cuts] if inside else [line]
        for line, inside in zip(lines, in_table, strict=True)
    ]
    if len(headers.keys_in(rows[header])) < 2:
        # Not lined up. If no name holds a space, every row has as many words as the header.
        rows = [line.split() if inside else [line] for line, inside in zip(lines, in_table, strict=True)]
        if any(len(line.split()) != len(rows[header]) for line in body) or not any(
            map(is_figure, body[-1].split())
        ):
            return None
    return from_rows(rows, headers, name)
