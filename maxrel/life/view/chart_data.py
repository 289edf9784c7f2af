"""What each life model draws of a case."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.cases import Case
from maxrel.core.result import Result, record_of, rows_of
from maxrel.life.extrapolation import span
from maxrel.life.goodness_of_fit import plotting_positions
from maxrel.life.inputs.records import read_records
from maxrel.life.maxent.answers import life_of
from maxrel.life.replacement import Life
from maxrel.life.view.advice import listed_in
from maxrel.life.view.charts import ChartData, draw
from maxrel.life.view.overview import cost_unit
from maxrel.life.weibull.answers import options_of
from maxrel.life.weibull.bounds import Bounds
from maxrel.life.weibull.estimates import fit_alike, free_shapes
from maxrel.survival.observed import Observed
from maxrel.survival.records import Records
from maxrel.survival.weibull.likelihood import Likelihood

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@np.errstate(all="ignore")
def plot_life(result: Result, position: int, weibull: bool, multipliers: str | None) -> "Figure":
    """Draw a case's Weibull fit, the life whose multipliers stand in the named table, or both."""
    case = Case(record_of(result).cases.take(np.array([position])), 0)
    records = read_records(case.cases)[0]
    lives, bounds = _weibull(case, records) if weibull else ({}, None)
    if multipliers:
        lives["Maximum entropy"] = life_of(case, rows_of(result, position, multipliers))
    data = chart_data(result.summary.iloc[position].to_dict(), case, records, lives, bounds)
    return draw(replace(data, cost_unit=cost_unit(result)))


def chart_data(
    row: Mapping[Any, Any],
    case: Case,
    records: Records,
    lives: Mapping[str, Life],
    bounds: Bounds | None = None,
) -> ChartData:
    """What to draw of a case, given its row of the summary."""
    points, (first, last) = _points(records, next(iter(lives.values()))), span(records)
    suspensions, beyond = records.lower[~records.failed & records.exposed], listed_in(row, "extrapolated")
    return ChartData(case, lives, row["replace_at"], points, suspensions, (first[0], last[0]), beyond, bounds)


def _weibull(case: Case, records: Records) -> tuple[dict[str, Life], Bounds | None]:
    """The fit is made again, since the summary's scale may have overflowed."""
    options = options_of(case.cases)
    free = np.isnan(options["shape"])
    shape = free_shapes(records) if free[0] else options["shape"]
    life = fit_alike(records, options, shape)[0]
    if case["scale"] is not None:
        return {"Weibull, as stated": life}, None
    if not records.failures[0]:
        return {"Weibull, lower bound on life": life}, None
    calibrated = options["calibrated"] > 0
    return {"Weibull": life}, Bounds(
        records, Likelihood.of(records), shape, free, options["confidence"], calibrated
    )


def _points(records: Records, life: Life) -> tuple[Floats, Floats]:
    if not records.failures[0]:
        return np.empty(0), np.empty(0)
    observed = Observed(records)
    if records.has_intervals[0]:
        curve, alive = observed.turnbull, np.exp(-life.cumulative_hazard(observed.start))
        position = 1 - alive * (1 - curve.failed[curve.last - 1])
    else:
        position = plotting_positions(observed, life)[0]["position"]
    return records.upper[records.failed], position[records.failed]
