"""The description that a model gets if it has none of its own."""

import numpy as np
import pandas as pd

from maxrel.core.document import Block, Bullets, Grid, Heading, Medium, Paragraph
from maxrel.core.result import Result, record_of, rows_of
from maxrel.core.text import listed
from maxrel.report.cells import cell
from maxrel.report.excerpts import (
    ROOM,
    STATUSES,
    case_name,
    filled,
    is_named,
    key_columns,
    left_out,
    overview_of,
    unanswered,
    whereabouts,
)
from maxrel.report.words import counted

_CUT_TO = {"terminal": 10, "page": ROOM["page"].rows}
"""The rows left of a summary that is too long. A terminal may have to show each in several parts."""
_LONGEST_IN_ROW = 160
_SOLVER_FIGURES = {
    "objective": "the value of the model's objective",
    "solver": "the solver that answered",
    "residual": "the largest error found in checking the answer",
}


def describe_standard(result: Result, medium: Medium) -> list[Block]:
    """One case: its figures with their meanings, then its rows. Several: a table of each."""
    if len(result.summary) == 1:
        return [*_figures(result), *case_tables(result, 0, medium)]
    return [*describe_summary(result, medium), *_all_tables(result, medium)]


def describe_summary(result: Result, medium: Medium) -> list[Block]:
    """The findings or counts by status, one row a case, and what there is to say of them."""
    summary, overview = result.summary, overview_of(result)
    shown = summary.head(_CUT_TO[medium] if len(summary) > ROOM[medium].rows else len(summary))
    leading = [key + end for key in overview.titles for end in ("", "_low", "_high", "_min", "_max")]
    order = dict.fromkeys([*key_columns(result), "status", *leading, *summary.columns])
    frame = filled(
        shown[[key for key in order if key in summary and key not in ("message", *overview.unasked)]]
    )
    prose = [str(key) for key in frame.columns[len(key_columns(result)) :] if _is_prose(frame[key])]
    note = f"Too long for this table: {listed(prose)}. {whereabouts('summary')}"
    twins = [key for key in key_columns(result)[1:] if key in frame and frame[key].eq(frame["case"]).all()]
    return [
        *_opening(result, medium),
        Grid(
            frame.drop(columns=[*prose, *twins]),
            dict.fromkeys(overview.shares, "share"),
            sortable=True,
            marks={"status": STATUSES},
            keys=len(key_columns(result)) - len(twins),
        ),
        *left_out(len(shown), len(summary), "case"),
        *[Paragraph(note, "aside")] * bool(prose),
        *[Paragraph(overview.note, "aside")] * bool(overview.note),
        *unanswered(result, medium),
        *_messages(result, medium),
    ]


def _headline(result: Result) -> str:
    """Counts by verdict, or else by status; in a comparison, under the contracts' own terms."""
    summary, scope = result.summary, ""
    if "terms" in record_of(result).model.labels and "verdict" in summary:
        summary, scope = summary[summary["terms"] == "own"], " under the contracts' own terms"
    words = summary["status"]
    if "q_value" in summary and "verdict" in summary:
        words = words.mask((words == "ok") & (summary["verdict"].fillna("") != ""), summary["verdict"])
    counts = words.value_counts()
    order = (*sorted(set(counts.index) - set(STATUSES)), *reversed(STATUSES))
    tally = listed(f"{counts[word]:,} {word}" for word in order if counts.get(word))
    return f"{counted(len(summary), 'case')}{scope}: {tally or 'nothing to answer'}."


def case_tables(result: Result, position: int, medium: Medium) -> list[Block]:
    """The rows that one case has in ``detail`` and in each extra table."""
    blocks: list[Block] = []
    for key in ("detail", *result.extra):
        rows = rows_of(result, position, key).drop(columns=key_columns(result), errors="ignore")
        blocks += _table(key, rows, 1, ROOM[medium].rows)
    return blocks


def _opening(result: Result, medium: Medium) -> list[Block]:
    """A finding for each of a few cases, and counts by status unless every case has one."""
    status, finding = result.summary["status"], overview_of(result).finding
    few = np.flatnonzero(status == "ok").tolist() if len(status) <= ROOM[medium].cases else []
    said: list[Block] = [
        Paragraph(text, "plain", case_name(result, at) * is_named(result))
        for at in few
        if (text := finding(at))
    ]
    if said and len(said) == len(status):
        return said
    return [Paragraph(_headline(result), "finding"), *said]


def _is_prose(column: "pd.Series[str]") -> bool:
    """Whether cells run to several lines, which would bury the figures beside them."""
    return any(len(cell(value)) > _LONGEST_IN_ROW for value in column)


def _figures(result: Result) -> list[Block]:
    row = result.summary.iloc[0]
    status, message = row["status"], cell(row["message"])
    meanings = {**_SOLVER_FIGURES, **record_of(result).model.summary}
    figures = row.drop([*key_columns(result), "status", "message"])
    rows = [(key, value, meanings.get(str(key), "")) for key, value in figures.items() if cell(value)]
    frame = filled(pd.DataFrame(rows, columns=["figure", "value", "meaning"], dtype=object))
    blocks: list[Block] = []
    if status != "ok":
        blocks.append(Paragraph(message, "finding", status.capitalize(), STATUSES[status]))
    elif message:
        blocks.append(Paragraph(message, "finding"))
    return [*blocks, Grid(frame, {"value": "figure"})]


def _messages(result: Result, medium: Medium) -> list[Block]:
    """What the answered cases have to say, infeasible ones first. Equal messages are given once."""
    summary = result.summary
    said = summary["status"].isin(["ok", "infeasible"]) & summary["message"].fillna("").ne("")
    found = np.flatnonzero(said)
    if not len(found):
        return []
    found = found[np.argsort(summary["status"].iloc[found].eq("ok").to_numpy(), kind="stable")]
    codes, messages = pd.factorize(summary["message"].iloc[found])
    items = []
    for code, message in enumerate(messages[: ROOM[medium].messages]):
        holders = found[codes == code]
        others = f" and {counted(len(holders) - 1, 'other case')}" if len(holders) > 1 else ""
        items.append(f"{case_name(result, int(holders[0]))}{others}: {message}")
    return [Heading("Messages"), Bullets(tuple(items)), *left_out(len(items), len(messages), "message")]


def _all_tables(result: Result, medium: Medium) -> list[Block]:
    """The rows of all cases. A terminal only names an extra table that it has no room for."""
    keys = len(key_columns(result)) + 1
    most = _CUT_TO[medium] if len(result.summary) > ROOM[medium].rows else ROOM[medium].rows
    blocks = _table("detail", result.detail, keys, most)
    for key, frame in result.extra.items():
        if medium == "terminal" and len(frame) > most:
            text = f"Left out: {counted(len(frame), 'row')} of {key.replace('_', ' ')}. {whereabouts(key)}"
            blocks.append(Paragraph(text, "aside"))
        else:
            blocks += _table(key, frame, keys, most)
    return blocks


def _table(key: str, frame: pd.DataFrame, keys: int, most: int) -> list[Block]:
    """The first rows that hold any figure, under a heading."""
    if key == "detail":
        frame = frame[frame.iloc[:, keys:].notna().any(axis=1)]
    shown = filled(frame.head(most))
    if shown.empty:
        return []
    return [
        Heading(key.replace("_", " ").capitalize()),
        Grid(shown, sortable=len(shown) > ROOM["terminal"].rows, keys=keys),
        *left_out(len(shown), len(frame), "row", table=key),
    ]
