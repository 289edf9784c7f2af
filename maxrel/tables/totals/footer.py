"""The block of figures that closes a sheet of life data: a total, with such rows as Failures and Target."""

import re
from collections.abc import Mapping

import numpy as np

from maxrel.core.schema import Field
from maxrel.tables.cells import RawTable
from maxrel.tables.spelling import folded
from maxrel.tables.totals.labels import Labels
from maxrel.tables.values.columns import NUMERIC

_LONGEST = 12
_COMPARED = 2000
"""A label is compared with those of so many rows above it."""


def footer_rows(
    table: RawTable, used: Mapping[int, Field], labels: Labels
) -> tuple[list[int], dict[int, str]]:
    """The rows of the footer that name no statistic: those that are surely no data, and the others' labels.

    A footer is the last few rows, from a blank row or a total on, none of which has a status or a label like
    that of another row. If it holds a total, a row goes that lacks what all the data has, or that follows
    the only totals of rows labelled alike, as P1 and P2 are. Any other may belong to a last group of units.
    """
    size = len(table.lines)
    beside = [at for at in range(len(table.columns)) if at not in used or used[at].kind not in NUMERIC]
    rows = np.arange(max(size - _COMPARED, 0), size)
    tail = [table.columns[at].take(rows).text for at in beside]
    words = [[(word or "").strip() for word in text.to_pylist()] for text in tail if text is not None]
    shapes = [[re.sub(r"\d+", "", folded(word)) for word in column] for column in words]
    own: dict[int, str] = {}
    first = size
    for row in range(size - 1, max(size - _LONGEST, 2) - 1, -1):
        at = row - size
        filled = [(column[at], its) for column, its in zip(words, shapes, strict=True) if column[at]]
        if row not in labels.said:
            if (
                labels.records[row]
                or not filled
                or not all(its[at] and its.count(its[at]) == 1 for _, its in filled)
            ):
                break
            own[row] = filled[0][0]
        if row in labels.said or table.lines[row] > table.lines[row - 1] + 1:
            first = row
    own = {row: label for row, label in sorted(own.items()) if row >= first}
    totals = [row for row in labels.said if row >= first]
    alike = any(len(set(its[: first - size or None])) <= len(its) / 3 and any(its[:2]) for its in shapes)
    if not totals:
        return [], {row: label for row, label in own.items() if labels.bare[row] or alike}
    lacking = labels.bare & (set(np.flatnonzero(labels.bare[:first]).tolist()) <= set(labels.said))
    closed = alike and len(totals) == len(labels.said)
    sure = [row for row in own if lacking[row] or (closed and row > min(totals))]
    return sure, {row: label for row, label in own.items() if row not in sure}
