"""The figures of one case of ``markov``, and what there is to say of them."""

from typing import Any

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.core.cases import Case
from maxrel.core.errors import CaseError
from maxrel.core.text import some
from maxrel.declare.each_case import Answer
from maxrel.markov.availability import availability_figures
from maxrel.markov.chain import Chain
from maxrel.markov.inputs import System, read_system
from maxrel.markov.long_run.steady_state import closed_classes, first_passage, steady_state
from maxrel.markov.three_states.closed_form import closed_form
from maxrel.markov.transient.peaks import Peaks
from maxrel.markov.transient.solution import Transient, solve_transient
from maxrel.markov.transient.time_stepping import probability_floor
from maxrel.report.words import number
from maxrel.tables.values.rate_units import assumed_unit, per_what

_EVERY_PASSAGE = 200
"""Up to this many states, the time to reach each is found. Each takes an elimination of its own."""
_FLAT_PEAK_ERROR = 1e-6


def answer_markov(case: Case, solver: str) -> Answer:
    """Read, follow and sum up one chain."""
    system = read_system(case)
    _check(case, system)
    classes = closed_classes(system.chain)
    limit = steady_state(system.chain, classes)
    transient = solve_transient(system.chain, limit, case["at"], system.costs)
    peaks, options = _peaks(case["method"], solver, system, transient)
    reach, mean_time = _passages(system, classes)
    detail = {
        "peak_time": peaks.time,
        "peak_probability": peaks.probability,
        "steady": system.over_all_states(limit, 0),
        "reach_probability": reach,
        "mean_time": mean_time,
        "probability": np.full(len(reach), np.nan)
        if transient.at is None
        else system.over_all_states(transient.at, 0),
    }
    watched = {key: float(column[system.watch]) for key, column in detail.items()}
    summary: dict[str, Any] = {"period": watched.pop("peak_time"), **watched, **options}
    summary |= _cost_figures(system, transient, limit, summary["period"])
    summary |= {"start": system.names[system.start], "watch": system.names[system.watch]}
    figures, remarks = availability_figures(system, classes, limit, case["at"])
    summary |= figures
    if system.down is None or case["watch"] is not None:
        remarks += _on_peaks(system, transient, peaks, summary)
    remarks += _on_others(system, transient, summary)
    if case["at"] is not None and (remark := assumed_unit(case.cases, "rate", "at")):
        remarks.append(remark)
    if unit := per_what(case.cases.source.units.get("rate", "")):
        remarks.append(f"Times are in {unit}.")
    history = {"probabilities": _history(system, transient)}
    return Answer(summary, {"name": system.names, **detail}, " ".join(remarks + system.notes), history)


def _check(case: Case, system: System) -> None:
    if system.chain.size == 1:
        raise CaseError(
            f'{case.cite()}: nothing leaves "{system.names[system.start]}", the start. '
            "Give it a transition with a rate above 0, or set start to another state."
        )
    if case["method"] != "numeric" and len(system.names) != 3:
        raise CaseError(
            f"method={case['method']} is for three states, and this chain has {len(system.names)}. "
            "Use method=numeric."
        )


def _peaks(method: str, solver: str, system: System, transient: Transient) -> tuple[Peaks, dict[str, float]]:
    """The peaks of all states by the chosen method, and the entropy method's h for the watched state."""
    found = transient.peaks
    numeric = Peaks(
        *(system.over_all_states(part, np.nan) for part in (found.time, found.probability, found.time_error))
    )
    if method == "numeric":
        return numeric, {}
    order = np.roll(np.arange(3), -system.start)
    back = np.argsort(order)
    peaks, options = _three_states(method, solver, system.whole.among(order), int(back[system.watch]))
    peaks = Peaks(peaks.time[back], peaks.probability[back], peaks.time_error[back])
    apart = np.abs(peaks.time / numeric.time - 1) > np.maximum(_FLAT_PEAK_ERROR, 100 * numeric.time_error)
    if np.any(apart & (numeric.time_error < 1e-3)):
        raise CaseError(f"method={method} and method=numeric disagree on this chain. Report it.", "failed")
    return peaks, options


def _three_states(method: str, solver: str, chain: Chain, watch: int) -> tuple[Peaks, dict[str, float]]:
    if method == "closed-form":
        return closed_form(chain), {}
    from maxrel.markov.three_states.variational import variational

    peaks, options = variational(chain, solver)
    return peaks, dict(zip(("h1", "h2", "h3"), options[watch].tolist(), strict=True))


def _passages(system: System, classes: Ints) -> tuple[Floats, Floats]:
    found = np.full((2, system.chain.size), np.nan)
    for place, state in enumerate(system.reached):
        if system.chain.size <= _EVERY_PASSAGE or state in (system.start, system.watch):
            found[:, place] = first_passage(system.chain, classes, {place})
    return system.over_all_states(found[0], 0), system.over_all_states(found[1], np.inf)


def _cost_figures(system: System, transient: Transient, limit: Floats, peak: float) -> dict[str, float]:
    if transient.curve is None:
        return {}
    period, rate = transient.curve.cheapest(limit)
    at_peak = np.nan if np.isnan(peak) else float(transient.curve.rate(np.array([peak]))[0])
    return {"cheapest_period": period, "cost_rate": rate, "cost_rate_at_peak": at_peak}


def _history(system: System, transient: Transient) -> dict[str, Any]:
    return {
        "name": np.tile(np.array(system.names, dtype=object), len(transient.history)),
        "time": np.repeat(list(transient.history), len(system.names)),
        "probability": system.over_all_states(np.array(list(transient.history.values())), 0).ravel(),
    }


def _on_peaks(system: System, transient: Transient, peaks: Peaks, summary: dict[str, Any]) -> list[str]:
    remarks = []
    if np.isnan(summary["period"]):
        others = [system.names[state] for state in np.flatnonzero(peaks.time > 0)]
        floor = probability_floor(system.chain)
        rare = summary["steady"] < floor and summary["reach_probability"] > 0
        scope = f" above a probability of {floor:g}" if rare and summary["watch"] != summary["start"] else ""
        scope += "" if np.isinf(transient.horizon) else " in the time followed"
        remarks.append(f'"{summary["watch"]}" has no peak{scope}, so there is no period.')
        if others:
            remarks.append(f"Set watch to a state that has one: {some(others, last='or')}.")
    if flat := [system.names[state] for state in np.flatnonzero(peaks.time_error > _FLAT_PEAK_ERROR)]:
        remarks.append(
            f"The peak of {some(flat)} is flat to the last digit: its height is right, "
            "but its time is only one of many at that height."
        )
    return remarks


def _on_others(system: System, transient: Transient, summary: dict[str, Any]) -> list[str]:
    remarks = []
    if np.isfinite(transient.horizon):
        remarks.append(
            f"The chain had not settled by time {number(transient.horizon)}, as far as it can be followed: "
            "no later peak, probability or period is covered. The long run and mean times are unaffected."
        )
    if system.chain.size > _EVERY_PASSAGE:
        remarks.append(
            f"With over {_EVERY_PASSAGE} states, "
            "only the watched one has a mean_time and a reach_probability."
        )
    if np.isinf(summary["mean_time"]) and summary["reach_probability"] == 1:
        remarks.append("mean_time is shown as infinite: it exceeds 1e308, or the state may just be missed.")
    if system.costs is not None and np.isinf(summary["cheapest_period"]):
        advice = "" if system.costs.running.any() else " Give cost_per_time for the states that do harm."
        remarks.append(f"No inspection period is cheaper than never inspecting.{advice}")
    return remarks
