"""The part of a page that lets the other party check a log: what it covers, and every interval."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from maxrel.core.arrays import Ints
from maxrel.core.document import Block, Bullets, Grid, Heading, Medium, Paragraph
from maxrel.core.result import Result, record_of, rows_of
from maxrel.core.text import listed
from maxrel.history.answers import listed_cases
from maxrel.history.remarks import written_times
from maxrel.history.rows.left_out import Reason
from maxrel.report.excerpts import ROOM, filled, left_out, whereabouts
from maxrel.report.words import counted

_MOST_INTERVALS = 5_000
"""On one page, over all its cases."""

_HOW_TO_READ = (
    "Each line is one part. A suspended part had not failed: it was changed by plan or after outside damage, "
    "or was in place when its asset's watch ended, so its life is at least the time shown. "
    "Rows are those of {file}."
)
_WORKBOOK = whereabouts("intervals")
_ON_READINGS = (
    " Readings are shown as they were logged. Where the time is not their difference, the meter rolled over, "
    "or the use was estimated from the dates. A part in place runs to its meter's last reading, which may be "
    "estimated, or be that of a row which changed no part and is listed as left out."
)


def describe_log(result: Result, medium: Medium) -> list[Block]:
    """A section for each of the first cases. A terminal has the messages, which cite what was left out."""
    record = record_of(result)
    if medium == "terminal" or not len(cases := np.flatnonzero(listed_cases(record.cases))):
        return []
    shown = cases[: ROOM[medium].cases].tolist()
    blocks: list[Block] = [Heading("The log behind these figures")]
    if record.swept:
        first = listed(f"{key} = {result.summary[key].iloc[shown[0]]}" for key in record.swept)
        text = f"This is the log for one point of the sweep only, {first}. {_WORKBOOK}"
        blocks.append(Paragraph(text, "aside"))
    for position in shown:
        if len(cases) > 1:
            name = result.summary.iloc[position][["case", *record.cases.labels]]
            blocks.append(Heading(", ".join(map(str, name)), 2))
        blocks += [
            Grid(coverage(result, position)),
            *_intervals(result, position, _MOST_INTERVALS // len(shown)),
        ]
    return [*blocks, *left_out(len(shown), len(cases), "log", table="intervals")]


def remarks_apart(result: Result, position: int, text: str) -> tuple[str, list[Block]]:
    """A case's message without what it says of the log, and that as a list."""
    log = record_of(result).cases.linked.get("log")
    if not (log and (said := log.values["caveats"][position]) and said in text):
        return text, []
    lines = Bullets(tuple(log.values["caveat_lines"][position].splitlines()))
    return " ".join(text.replace(said, "").split()), [Paragraph("Remarks on the log:", "aside"), lines]


def coverage(result: Result, position: int) -> pd.DataFrame:
    """The period, the assets, and the rows that were used and left out."""
    log = record_of(result).cases.linked["log"].take(np.array([position]))
    dated = log.values["dated"]
    spans = {"Period": ("first_day", "last_day")} if np.isfinite(log.values["first_day"][0]) else {}
    spans |= {"Period" if dated[0] else "Readings": ("from", "to")}
    reasons = rows_of(result, position, "left_out").groupby("reason", sort=False)["row"]
    unused = sum(len(rows) for reason, rows in reasons if reason != Reason.UNKNOWN_LENGTH.value[0])
    failed, planned = int(log.rows["finished"].sum()), int(log.rows["planned"].sum())
    damaged, ended = int(log.rows["damaged"].sum()), int(log.rows["ended"].sum())
    lines = {
        name: " to ".join(
            written_times(log.values[key], dated | (name == "Period"))[0].as_py() for key in keys
        )
        for name, keys in spans.items()
    }
    lines |= {
        "Assets": f"{log.values['assets'][0]:,}",
        "Parts that failed or wore out": f"{failed:,}",
        "Parts changed by plan": f"{planned - damaged:,}",
        **({"Parts changed after outside damage": f"{damaged:,}"} if damaged else {}),
        "Parts in place when watching stopped": f"{len(log.lines) - failed - planned:,}",
        **(
            {"Of those, at an asset's own end, such as a sale or a last reading": f"{ended:,}"}
            if ended
            else {}
        ),
        "Rows used": f"{log.values['rows'][0] - unused:,} of {log.values['rows'][0]:,}",
    }
    for reason, rows in reasons:
        more = f" and {len(rows) - 20:,} more" * (len(rows) > 20)
        unknown = reason == Reason.UNKNOWN_LENGTH.value[0]
        name = (
            "Of the rows used, those that fitted a part of unknown life" if unknown else f"Left out: {reason}"
        )
        lines[name] = f"{counted(len(rows), 'row')}: {', '.join(map(str, rows[:20]))}{more}"
    if filtered := log.shared["filtered_out"]:
        lines["Other rows of the file, which --where did not keep"] = f"{filtered:,}"
    return pd.DataFrame(lines.items(), columns=["in the log", "found"])


def with_order(rows: "pd.Series[str]", orders: "pd.Series[str]") -> "pd.Series[str]":
    """Numbers of rows, each with its work order in brackets if it has one."""
    return rows.where(orders.fillna("") == "", rows + " (" + orders.astype(str) + ")")


def _by_place(intervals: pd.DataFrame, place: Ints) -> Ints:
    """The order by asset and position, in which car 9 comes before car 10. Each place's parts keep theirs."""
    _, first, place = np.unique(place, return_index=True, return_inverse=True)
    keys = [
        intervals[key].iloc[first].fillna("").str.lower().str.replace(r"[\W_]+(\d)", r"\1", regex=True)
        for key in ("position", "asset")
        if key in intervals
    ]
    padded = [[re.sub(r"\d+", lambda digits: digits[0].zfill(20), name) for name in key] for key in keys]
    return np.argsort(np.argsort(np.lexsort(padded))[place], kind="stable")


def _intervals(result: Result, position: int, most: int) -> list[Block]:
    log = record_of(result).cases.linked["log"]
    whole = rows_of(result, position, "intervals")
    order = _by_place(whole, log.rows["asset"][log.offsets[position] :][: len(whole)])[:most]
    frame = whole.loc[:, "asset":].iloc[order].copy()
    seen = log.rows["last_seen"][log.offsets[position] + order]
    if frame["removed"].dtype.kind in "fM":
        seen = seen.astype(frame["removed"].dtype) if frame["removed"].dtype.kind == "M" else seen
        frame["removed"] = frame["removed"].mask(pd.notna(seen), seen)
    for key in ("fitted", "removed"):
        if frame[key].dtype.kind == "M":
            timed = (frame[key].dropna().dt.normalize() != frame[key].dropna()).any()
            frame[key] = frame[key].dt.strftime("%Y-%m-%d %H:%M" if timed else "%Y-%m-%d").fillna("")
    for key in ("row", "last_row"):
        frame[key] = frame[key].astype("string").fillna("").astype(str)
    for key, order_key in (("row", "work_order"), ("last_row", "last_work_order")):
        if order_key in frame:
            frame[key] = with_order(frame[key], frame.pop(order_key))
    unit = log.values["unit"][position]
    names = {"time": f"time, {unit}" if unit else "time", "row": "fitted in row", "last_row": "ended in row"}
    formats: dict[str, Literal["share", "figure"]] = dict.fromkeys(list(names.values())[1:], "figure")
    more = f" Only the first {len(frame):,} of {len(whole):,} are listed here. {_WORKBOOK}"
    text = _HOW_TO_READ.format(file=log.source.name)
    text += " The work order stands in brackets." * ("work_order" in log.rows)
    if not log.values["dated"][position] and np.isfinite(log.values["first_day"][position]):
        text += _ON_READINGS
    text += more * (len(frame) < len(whole))
    return [
        Paragraph(text, "aside", listing=True),
        Grid(
            filled(frame).rename(columns=names | {"removed": "removed or last seen"}), formats, listing=True
        ),
    ]
