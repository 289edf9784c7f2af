"""How much of a result each medium shows, and the words for what it leaves out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from maxrel.core.document import Block, Bullets, Heading, Mark, Medium, Paragraph
from maxrel.core.result import Result, record_of
from maxrel.report.cells import cell
from maxrel.report.words import counted

STATUSES: dict[str, Mark] = {"failed": "void", "invalid": "void", "infeasible": "doubtful", "ok": "good"}


@dataclass(frozen=True)
class Room:
    rows: int
    """Rows of one table."""
    cases: int
    """Cases that get a section of their own."""
    messages: int


ROOM: dict[Medium, Room] = {"terminal": Room(20, 3, 5), "page": Room(1000, 10, 50)}


def left_out(shown: int, total: int, noun: str, which: str = "first", table: str = "summary") -> list[Block]:
    """A note that only some of ``total`` are shown, and where the rest are; nothing if all are."""
    if shown >= total:
        return []
    text = f"Showing the {which} {shown:,} of {counted(total, noun)}; {total - shown:,} left out."
    return [Paragraph(f"{text} {whereabouts(table)}", "aside")]


def whereabouts(table: str) -> str:
    """How to get all of "summary", "detail" or an extra table."""
    if table in ("summary", "detail"):
        return f"For all of them use --out results.csv, or result.{table} in Python."
    return f'For all of them use --out results.xlsx, or result.extra["{table}"] in Python.'


def case_name(result: Result, position: int) -> str:
    """A case's name, with any further labels that tell it from others."""
    swept, values = (
        record_of(result).swept,
        {k: result.summary[k].iloc[position] for k in key_columns(result)},
    )
    name, *labels = (f"{key} {exact(value)}" if key in swept else str(value) for key, value in values.items())
    labels = [label for label in labels if label not in (name, "")]
    return f"{name} ({', '.join(labels)})" if labels else name


def exact(value: object) -> str:
    """A swept value, with the digits that tell it from its neighbours."""
    return f"{value:.14g}" if isinstance(value, float) else cell(value)


def is_named(result: Result) -> bool:
    """False where the input named no case, so that its only one is called "1"."""
    return len(result.summary) != 1 or case_name(result, 0) != "1"


def key_columns(result: Result) -> list[str]:
    """The columns that name a case."""
    return ["case", *record_of(result).model.labels]


def filled(frame: pd.DataFrame) -> pd.DataFrame:
    """A table without the columns that are blank throughout."""
    return frame.loc[:, [any(map(cell, column)) for _, column in frame.items()]]


def unanswered(result: Result, medium: Medium, noun: str = "case") -> list[Block]:
    """The cases that are invalid or failed, each with its reason."""
    found = np.flatnonzero(result.summary["status"].isin(["invalid", "failed"]))
    if not len(found):
        return []
    shown = found[: ROOM[medium].messages]
    rows = result.summary.iloc[shown]
    items = tuple(
        f"{case_name(result, int(at))}, {status}: {message}"
        for at, status, message in zip(shown, rows["status"], rows["message"], strict=True)
    )
    return [Heading("Not answered"), Bullets(items), *left_out(len(shown), len(found), f"such {noun}")]
