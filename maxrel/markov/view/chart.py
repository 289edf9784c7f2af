"""The chart of one chain: its unavailability, its states' probabilities, and the cost of each period."""

from typing import TYPE_CHECKING, Any

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.core.cases import Case
from maxrel.core.result import Result, record_of, rows_of
from maxrel.markov.inputs import System, read_system
from maxrel.markov.transient.inspection_cost import CostCurve
from maxrel.markov.transient.solution import NEARLY_SETTLED
from maxrel.markov.transient.time_stepping import MARGIN, time_segments
from maxrel.markov.view.text import time_unit
from maxrel.report.charts import label, new_figure
from maxrel.report.palette import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from maxrel.report.words import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = (ORANGE, BLUE, RED, GREEN, PURPLE, GREY)
_DASHES = ("-", "--", ":", "-.", (0, (7, 2)), (0, (4, 1, 1, 1, 1, 1)))


def plot(result: Result, position: int) -> "Figure":
    """The watched state and the most probable others, with the peak and the cheapest period marked."""
    system = read_system(Case(record_of(result).cases, position))
    row, detail = result.summary.iloc[position], rows_of(result, position)
    limit = detail["steady"].to_numpy()
    weight = np.fmax(detail["peak_probability"].to_numpy(), limit)
    weight[system.start], weight[system.watch] = 2, 3
    shown = np.argsort(-weight, kind="stable")[: len(_COLOURS)]
    if system.down is not None and Case(record_of(result).cases, position)["watch"] is None:
        row = row.mask(row.index.isin(["period", "cost_rate_at_peak"]), np.nan)  # nobody asked for a peak
    marks = [time for time in (row["period"], row["cheapest_period"]) if np.isfinite(time)]
    times, curves, curve = _trace(system, limit, shown, 2 * max(marks, default=0))
    count = 1 + (curve is not None) + (system.down is not None)
    figure = new_figure(height=1.6 + 1.8 * count + 0.4 * (system.down is not None))
    panels = figure.subplots(count, squeeze=False)[:, 0]
    if system.down is not None:
        at = Case(record_of(result).cases, position)["at"]
        _draw_unavailability(panels[0], system, limit, row, at or times[-1])
        panels = panels[1:]
    if curve is not None:
        panels[0].sharex(panels[1])
        panels[0].tick_params(labelbottom=False)
    for state, values, colour, dashes in zip(shown, curves.T, _COLOURS, _DASHES, strict=False):
        width, name = 2.2 if state == system.watch else 1.3, label(system.names[state], 20)
        panels[0].plot(times, values, color=colour, linestyle=dashes, linewidth=width, label=name)
    _mark(panels[0], row["period"], row["peak_probability"], _peak_of(row))
    some = f" ({len(shown)} of {len(limit):,} states)" if len(shown) < len(limit) else ""
    panels[0].set(title=f"State probabilities from “{label(row['start'])}”{some}", ylabel="probability")
    panels[0].set_ylim(0, 1.03)
    heights = curves.max(axis=0)
    if system.down is not None and (lowest := heights[heights > 0].min()) < 0.01:
        panels[0].set(ylim=(max(lowest / 100, 1e-30), 2), yscale="log", ylabel="probability (logarithmic)")
    if curve is not None:
        _draw_costs(panels[1], times[1:], curve, row)
    for axes in figure.axes:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    _scale_time(panels[-1], times, min([*marks, 2 / system.whole.exit_rate[system.start]]))
    if unit := time_unit(record_of(result).cases):
        for axes in figure.axes:
            axes.set_xlabel(axes.get_xlabel().replace("time", f"time in {label(unit.strip())}"))
    return figure


def _trace(
    system: System, limit: Floats, shown: Ints, until: float
) -> tuple[Floats, Floats, CostCurve | None]:
    """The times, and the shown states' probabilities, until they have settled and ``until`` is past."""
    curve = None if system.costs is None else CostCurve(system.costs)
    times: list[Floats] = []
    curves: list[Floats] = []
    for segment in time_segments(system.chain, limit[system.reached]):
        kept = slice(MARGIN if times else 0, -MARGIN - 1)
        times.append(segment.times[kept])
        curves.append(system.over_all_states(segment.probability[kept], 0)[:, shown])
        if curve is not None:
            curve.add(segment)
        if segment.gap < NEARLY_SETTLED and segment.span[1] > until:
            break
    time, values = np.concatenate(times), np.concatenate(curves)
    moving = (np.abs(values - limit[shown]) > 0.01 * values.max(axis=0)).any(axis=1) | (time < until)
    end = np.flatnonzero(moving).max(initial=MARGIN) + 2
    return time[:end], values[:end], curve


def _draw_unavailability(axes: "Axes", system: System, limit: Floats, row: Any, until: float) -> None:
    assert system.down is not None
    down = system.down[system.reached]
    times = np.linspace(0, until, 401)
    values = np.full(len(times), row["unavailability"])
    done = 0
    for segment in time_segments(system.chain, limit[system.reached]):
        covered = int(np.searchsorted(times, segment.span[1], "right"))
        values[done:covered] = [segment.at(time)[down].sum() for time in times[done:covered]]
        if (done := covered) == len(times):
            break
    if not segment.settled:
        values[done:] = np.nan
    axes.plot(times, values, color=RED, linewidth=2.2, label="at each time")
    mean = row["mean_unavailability"]
    name, level = ("mean", mean) if mean > 0 else ("long run", row["unavailability"])
    axes.axhline(level, color=INK, linestyle="--", linewidth=1, label=f"{name} {number(level)}")
    axes.set(title="Unavailability", ylabel="probability", xlabel="time", xlim=(0, until))
    axes.set_ylim(bottom=0)


def _draw_costs(axes: "Axes", times: Floats, curve: CostCurve, row: Any) -> None:
    periods = np.geomspace(np.fmin(times[0], row["cheapest_period"] / 4), times[-1], 600)
    rates = curve.rate(periods)
    axes.plot(periods, rates, color=BLUE, label="cost rate")
    _mark(axes, row["cheapest_period"], row["cost_rate"], "cheapest at", "D")
    _mark(axes, row["period"], row["cost_rate_at_peak"], _peak_of(row))
    top = np.nanmax([1.5 * row["cost_rate"], row["cost_rate_at_peak"], rates[-1]])
    axes.set(title="Cost of inspecting at each period", ylabel="cost per unit of time", ylim=(0, 1.5 * top))


def _peak_of(row: Any) -> str:
    return f"“{label(row['watch'], 20)}”\npeaks at"


def _mark(axes: "Axes", time: float, height: float, text: str, marker: str = "o") -> None:
    if np.isfinite(time):
        axes.plot([time], [height], marker, color=INK, markersize=5, label=f"{text} {number(time)}")


def _scale_time(axes: "Axes", times: Floats, earliest: float) -> None:
    """A logarithmic axis if the first thing worth seeing would be lost on a linear one."""
    if times[-1] > 40 * earliest:
        axes.set(xscale="log", xlim=(max(times[1], earliest / 50), times[-1]), xlabel="time (logarithmic)")
    else:
        axes.set(xlim=(0, times[-1]), xlabel="time")
