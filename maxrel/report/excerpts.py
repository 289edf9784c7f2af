"""How much of a result each medium shows, and the words for what it leaves out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from maxrel.core.document import Block, Bullets, Heading, Mark, Medium, Overview, Paragraph
from maxrel.core.result import Result, record_of
from maxrel.core.text import listed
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
    """Where all of "summary", "detail" or an extra table is, for a reader who may have no Python."""
    if table in ("summary", "detail"):
        return "The files of results (--out results.csv) have them all."
    return "The workbook (--out results.xlsx) has them all."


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


def overview_of(result: Result) -> Overview:
    """What the model leads with; nothing, if it does not say."""
    own = record_of(result).model.overview
    return own(result) if own else Overview({}, lambda _: "")


def filled(frame: pd.DataFrame) -> pd.DataFrame:
    """A table without the columns that are blank throughout."""
    return frame.loc[:, [any(map(cell, column)) for _, column in frame.items()]]


def unanswered(result: Result, medium: Medium, noun: str = "case") -> list[Block]:
    """The cases that are invalid or failed. Those whose reasons differ only in the row are put together.

    The commonest reason comes first.
    """
    found = np.flatnonzero(result.summary["status"].isin(["invalid", "failed"]))
    if not len(found):
        return []
    reasons = result.summary["message"].iloc[found].str.replace(r"\brow \d+", "", regex=True)
    group, distinct = pd.factorize(reasons)
    group = np.argsort(np.argsort(-np.bincount(group), kind="stable"))[group]
    items = []
    for reason in range(shown := min(len(distinct), ROOM[medium].messages)):
        first, *rest = found[group == reason].tolist()
        names = [case_name(result, at) for at in rest[: ROOM[medium].messages]]
        names += [f"{len(rest) - len(names):,} more"] * (len(rest) > len(names))
        status, message = (result.summary[key].iloc[first] for key in ("status", "message"))
        items.append(
            f"{case_name(result, first)}, {status}: {message}" + f" Likewise {listed(names)}." * bool(rest)
        )
    more = left_out(int((group < shown).sum()), len(found), f"such {noun}")
    return [Heading("Not answered"), Bullets(tuple(items)), *more]
