"""A result of ``markov`` in words."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.cases import Cases
from maxrel.core.document import Block, Grid, Heading, Medium, Paragraph
from maxrel.core.result import Result, record_of
from maxrel.report.excerpts import ROOM, filled, left_out
from maxrel.report.standard import describe_standard, describe_summary
from maxrel.report.words import number, percent
from maxrel.tables.spelling import folded
from maxrel.tables.values.rate_units import per_what

_UP = ("up", "ok", "working", "operating", "operational", "running", "available", "good", "inservice")
_DOWN = ("down", "failed", "broken", "repair", "inrepair", "underrepair", "unavailable", "outofservice")


def describe(result: Result, medium: Medium) -> list[Block]:
    """One chain: its availability or peak, its cheapest period, its states. Several: a table of each."""
    if len(result.summary) != 1:
        return [*describe_summary(_as_asked(result), medium), *_states(result, medium, ["case", "name"])]
    row = result.summary.iloc[0]
    if row["status"] != "ok":
        return describe_standard(result, medium)
    values = record_of(result).cases.values
    unit = time_unit(record_of(result).cases)
    has_down = not np.isnan(row["availability"])
    finding = (
        _availability(row, values["at"][0], unit) if has_down else _two_states(result.detail) or _peak(row)
    )
    peak = _peak(row) if has_down and pd.notna(values["watch"][0]) else ""
    blocks: list[Block] = [Paragraph(finding, "finding")]
    blocks += [Paragraph(text) for text in (peak, _costs(row), _options(row), row["message"]) if text]
    if has_down:
        blocks.append(_availability_figures(result))
    blocks += [*_states(result, medium, ["name"]), Paragraph(_legend(result), "aside")]
    return blocks + (_transitions(record_of(result).cases) if medium == "page" else [])


def time_unit(cases: Cases) -> str:
    """The unit of time after a space, or "" if the table names none."""
    unit = per_what(cases.source.units.get("rate", ""))
    return f" {unit}" if unit else ""


def _transitions(cases: Cases) -> list[Block]:
    """The input, with each rate also as a mean time, in which a slip is easier to see."""
    frame = pd.DataFrame({key: cases.rows[key][: ROOM["page"].rows] for key in ("from", "to", "rate")})
    frame["1 / rate" + (time_unit(cases) and f", in{time_unit(cases)}")] = 1 / frame["rate"]
    rest = f"Showing the first {len(frame):,} of {len(cases.lines):,} transitions."
    return [
        Heading("Transitions"),
        Grid(frame, keys=2),
        *[Paragraph(rest, "aside")] * (len(frame) < len(cases.lines)),
    ]


def _as_asked(result: Result) -> Result:
    """Without the figures of the watched state, if every case names its down states and none a watch."""
    record, summary = record_of(result), result.summary
    lacks_down = summary["availability"].isna() & (summary["status"] == "ok")
    if lacks_down.any() or pd.notna(record.cases.values["watch"]).any():
        return result
    watched = ["period", "watch", *record.model.detail]
    return replace(result, summary=summary.drop(columns=watched, errors="ignore"))


def _availability(row: Any, at: float, unit: str) -> str:
    sentences = []
    if row["availability"] > 0:
        sentences.append(
            f"In the long run the availability is {number(row['availability'])}, "
            f"and the unavailability {number(row['unavailability'])}."
        )
    if not np.isnan(row["mean_unavailability"]):
        sentences.append(
            f"From time 0 to {number(at)}{unit} the mean unavailability (PFDavg) is "
            f"{number(row['mean_unavailability'])}."
        )
    if np.isfinite(row["mttf"]):
        sentences.append(f'From "{row["start"]}", the mean time to failure is {number(row["mttf"])}{unit}.')
    return " ".join(sentences) or "In the long run the system is down."


def _availability_figures(result: Result) -> Block:
    row, meanings = result.summary.iloc[0], record_of(result).model.summary
    keys = list(meanings)
    figures = [
        (key, row[key], meanings[key]) for key in keys[keys.index("availability") :] if pd.notna(row[key])
    ]
    return Grid(
        pd.DataFrame(figures, columns=["figure", "value", "meaning"], dtype=object), {"value": "figure"}
    )


def _two_states(states: Any) -> str:
    """The shares of time of a system that goes to and fro. Only the names can tell which is availability."""
    if len(states) != 2 or not (states["steady"] > 0).all():
        return ""
    names = [folded(name) for name in states["name"]]
    shares = [
        f'{percent(share, 2)} of the time in "{name}"'
        + " (its availability)" * (own in _UP and other in _DOWN)
        for name, share, own, other in zip(states["name"], states["steady"], names, names[::-1], strict=True)
    ]
    return f"In the long run the system spends {shares[0]}, and {shares[1]}."


def _peak(row: Any) -> str:
    opening = f'Starting from "{row["start"]}", the probability of "{row["watch"]}"'
    if np.isnan(row["period"]):
        return f"{opening} tends to {percent(row['steady'])}."
    return (
        f"{opening} peaks at time {number(row['period'])}, at {percent(row['peak_probability'])}, "
        f"and tends to {percent(row['steady'])}."
    )


def _costs(row: Any) -> str:
    if np.isnan(row["cost_rate"]):
        return ""
    choice = "never" if np.isinf(row["cheapest_period"]) else f"every {number(row['cheapest_period'])}"
    text = f"It is cheapest to inspect {choice}, at {number(row['cost_rate'])} per unit of time."
    if np.isnan(row["cost_rate_at_peak"]):
        return text
    return f"{text} Inspecting at the peak time costs {number(row['cost_rate_at_peak'])}."


def _options(row: Any) -> str:
    if np.isnan(row["h1"]):
        return ""
    return f"The entropy method's weights are h = {', '.join(number(row[h]) for h in ('h1', 'h2', 'h3'))}."


def _states(result: Result, medium: Medium, keys: list[str]) -> list[Block]:
    shown = result.detail.head(ROOM[medium].rows)
    if shown.empty:
        return []
    frame = filled(shown[[*keys, *record_of(result).model.detail]])
    return [
        Heading("States"),
        Grid(frame, sortable=len(shown) > ROOM["terminal"].rows, keys=len(keys)),
        *left_out(len(shown), len(result.detail), "state", table="detail"),
    ]


def _legend(result: Result) -> str:
    at = record_of(result).cases.values["at"][0]
    return (
        "A state with no peak_time has no peak. steady is the long run. mean_time is to the first visit, "
        "and infinite if that may never come."
        + ("" if np.isnan(at) else f" probability is at time {number(at)}.")
        + ' For probabilities over time use --out results.xlsx, or result.extra["probabilities"] in Python.'
    )
