"""A result of ``markov`` in words."""

from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.cases import Cases
from maxrel.core.document import Block, Grid, Heading, Medium, Overview, Paragraph
from maxrel.core.result import Result, record_of, rows_of
from maxrel.core.text import some
from maxrel.report.excerpts import ROOM, filled, key_columns, left_out
from maxrel.report.given import unit_given
from maxrel.report.standard import describe_standard, describe_summary
from maxrel.report.words import in_unit, number, per_time, percent
from maxrel.tables.spelling import folded
from maxrel.tables.values.rate_units import SECONDS, per_what

_UP = ("up", "ok", "working", "operating", "operational", "running", "available", "good", "inservice")
_DOWN = ("down", "failed", "broken", "repair", "inrepair", "underrepair", "unavailable", "outofservice")


def describe(result: Result, medium: Medium) -> list[Block]:
    """One chain: its availability or peak, its cheapest period, its states. Several: a table of each."""
    transitions = _transitions(result) if medium == "page" and len(result.summary) else []
    if len(result.summary) != 1:
        return [
            *describe_summary(result, medium),
            *_states(result, medium, key_columns(result)),
            *transitions,
        ]
    row = result.summary.iloc[0]
    if row["status"] != "ok":
        return describe_standard(result, medium)
    blocks: list[Block] = [Paragraph(_finding(result, 0), "finding")]
    blocks += [Paragraph(text) for text in (*_besides(result, 0), _options(row), row["message"]) if text]
    if not np.isnan(row["availability"]):
        blocks.append(_availability_figures(result))
    return [*blocks, *_states(result, medium, []), *transitions]


def overview(result: Result) -> Overview:
    """Availability and cost. The watched state too, if one was asked for or a case names no down states."""
    cases, answered = record_of(result).cases, result.summary[result.summary["status"] == "ok"]
    unit, watches = time_unit(cases), list(answered["watch"].unique())
    titles = {
        "unavailability": "Unavailability\nin the long run",
        "mttf": in_unit("Mean time to failure", unit),
        "failure_frequency": in_unit("Failure frequency", per_time(unit)),
        "mean_unavailability": "Mean unavailability\nto the time asked for (at)",
        "unreliability": "Probability of a failure\nby the time asked for (at)",
        "cheapest_period": in_unit("Cheapest inspection period", unit),
        "cost_rate": in_unit("Cost at the best period", _cost_unit(result)),
    }
    state = f"“{watches[0]}”" if len(watches) == 1 else "the watched state"
    watched = {
        "watch": "",
        "period": f"{in_unit('Time', unit, ' ')} to peak of\n{state}",
        "peak_probability": f"Peak probability of\n{state}",
        "probability": f"Probability (time at) of\n{state}",
        "mean_time": f"{in_unit('Mean time', unit, ' ')} to\n{state}",
        "steady": f"Long-run probability of\n{state}",
        "reach_probability": f"Probability of reaching\n{state}",
    }

    def finding(position: int) -> str:
        return " ".join([_finding(result, position), *_besides(result, position)])

    if answered["availability"].notna().all() and pd.isna(cases.values["watch"]).all():
        return Overview(titles, finding, [*watched, "cost_rate_at_peak"])
    note = f"period, steady, mean_time and the probabilities beside them are those of {state}"
    if len(watches) > 1 and "watch" not in record_of(result).swept:
        pairs = dict.fromkeys(
            f'"{watch}" in {case}' for case, watch in answered[["case", "watch"]].to_numpy()
        )
        note += f": {some(list(pairs), ROOM['page'].cases, quote='')}"
    return Overview(titles | watched, finding, note=f"{note}." * bool(watches))


def time_unit(cases: Cases) -> str:
    """The unit of time after a space, or "" if the table names none."""
    unit = per_what(cases.source.units.get("rate", ""))
    return f" {unit}" if unit else ""


def _cost_unit(result: Result) -> str:
    return f"{unit_given(result, 'cost_inspection')} {per_time(time_unit(record_of(result).cases))}".strip()


def _transitions(result: Result) -> list[Block]:
    """The input, with each rate also as a mean time, in which a slip is easier to see."""
    cases, most = record_of(result).cases, ROOM["page"].rows
    labels = key_columns(result) if len(cases) > 1 else []
    frame = result.summary[labels].iloc[cases.owner[:most]].reset_index(drop=True)
    frame = frame.assign(**{key: cases.rows[key][:most] for key in ("from", "to", "rate")})
    frame["1 / rate" + (time_unit(cases) and f", in{time_unit(cases)}")] = 1 / frame["rate"]
    for key in ("cost_repair", "cost_per_time"):
        frame[in_unit(key, unit_given(result, key), " ")] = cases.rows[key][:most]
    rest = f"Showing the first {len(frame):,} of {len(cases.lines):,} transitions."
    return [
        Heading("Transitions"),
        Grid(filled(frame), keys=len(labels) + 2),
        *[Paragraph(rest, "aside")] * (len(frame) < len(cases.lines)),
    ]


def _finding(result: Result, position: int) -> str:
    row, cases = result.summary.iloc[position], record_of(result).cases
    if np.isnan(row["availability"]):
        return _two_states(rows_of(result, position)) or _peak(row, time_unit(cases))
    return _availability(row, cases.values["at"][position], time_unit(cases))


def _besides(result: Result, position: int) -> list[str]:
    """What else was asked for: the peak of a watched state beside availability, and the cheapest period."""
    row, cases = result.summary.iloc[position], record_of(result).cases
    watched = pd.notna(row["availability"]) and pd.notna(cases.values["watch"][position])
    return list(
        filter(
            None,
            [watched and _peak(row, time_unit(cases)), _costs(row, time_unit(cases), _cost_unit(result))],
        )
    )


def _availability(row: Any, at: float, unit: str) -> str:
    sentences = []
    if row["availability"] > 0:
        sentences.append(
            f"In the long run the availability is {number(row['availability'])}, "
            f"and the unavailability {number(row['unavailability'])}{_downtime(row['unavailability'])}."
        )
    if not np.isnan(row["mean_unavailability"]):
        hidden = not row["availability"] > 0  # nothing but a proof test restores the system
        sentences.append(
            f"From time 0 to {number(at)}{unit} the mean unavailability{' (PFDavg)' * hidden} is "
            f"{number(row['mean_unavailability'])}."
        )
    if np.isfinite(row["mttf"]):
        sentences.append(f'From "{row["start"]}", the mean time to failure is {number(row["mttf"])}{unit}.')
    return " ".join(sentences) or "In the long run the system is down."


def _downtime(unavailability: float) -> str:
    """The time down in a year of 8,760 hours of service."""
    if not unavailability > 0:
        return ""
    seconds = unavailability * SECONDS["years"]
    unit = next((unit for unit in ("days", "hours", "minutes") if seconds >= 2 * SECONDS[unit]), "seconds")
    return f", or {number(seconds / SECONDS[unit], 3)} {unit} in a year of continuous service"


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


def _peak(row: Any, unit: str) -> str:
    opening = f'Starting from "{row["start"]}", the probability of "{row["watch"]}"'
    if np.isnan(row["period"]):
        return f"{opening} tends to {percent(row['steady'])}."
    return (
        f"{opening} peaks at time {number(row['period'])}{unit}, at {percent(row['peak_probability'])}, "
        f"and tends to {percent(row['steady'])}."
    )


def _costs(row: Any, unit: str, per: str) -> str:
    if np.isnan(row["cost_rate"]):
        return ""
    choice = "never" if np.isinf(row["cheapest_period"]) else f"every {number(row['cheapest_period'])}{unit}"
    text = f"It is cheapest to inspect {choice}, at {number(row['cost_rate'])} {per}."
    if np.isnan(row["cost_rate_at_peak"]):
        return text
    return f'{text} Inspecting at the peak time of "{row["watch"]}" costs {number(row["cost_rate_at_peak"])}.'


def _options(row: Any) -> str:
    if np.isnan(row["h1"]):
        return ""
    return f"The entropy method's weights are h = {', '.join(number(row[h]) for h in ('h1', 'h2', 'h3'))}."


def _states(result: Result, medium: Medium, keys: list[str]) -> list[Block]:
    shown = result.detail.head(ROOM[medium].rows)
    if shown.empty:
        return []
    frame = filled(shown[[*keys, "name", *record_of(result).model.detail]])
    return [
        Heading("States"),
        Grid(frame, sortable=len(shown) > ROOM["terminal"].rows, keys=len(keys) + 1),
        *left_out(len(shown), len(result.detail), "state", table="detail"),
        Paragraph(_legend(result, frame), "aside"),
    ]


def _legend(result: Result, frame: pd.DataFrame) -> str:
    at = record_of(result).cases.values["at"]
    when = number(at[0]) if (at == at[0]).all() else "at"
    return (
        "A state with no peak_time has no peak. " * ("peak_time" in frame)
        + "steady is the long run. mean_time is to the first visit, and infinite if that may never come."
        + ("" if np.isnan(at).all() else f" probability is at time {when}.")
        + " The workbook (--out results.xlsx) has the probabilities over time."
    )
