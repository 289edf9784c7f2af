"""What each life model draws of a case."""

from typing import TYPE_CHECKING

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.cases import Case
from maxrel.core.result import Result, record_of, rows_of
from maxrel.life.goodness_of_fit import plotting_positions
from maxrel.life.inputs.records import read_records
from maxrel.life.maxent.answers import life_of
from maxrel.life.replacement import Life
from maxrel.life.view.charts import ChartData, draw
from maxrel.life.weibull.answers import options_of
from maxrel.life.weibull.estimates import confidence_region, fit_alike, free_shapes
from maxrel.survival.records import Records
from maxrel.survival.weibull.distribution import WeibullLife
from maxrel.survival.weibull.likelihood import Likelihood

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@np.errstate(all="ignore")
def plot_life(result: Result, position: int, weibull: bool, multipliers: str | None) -> "Figure":
    """Draw a case's Weibull fit, the life whose multipliers stand in the named table, or both."""
    case = Case(record_of(result).cases.take(np.array([position])), 0)
    records = read_records(case.cases)[0]
    lives, outline = _weibull(case, records) if weibull else ({}, None)
    if multipliers:
        lives["Maximum entropy"] = life_of(case, rows_of(result, position, multipliers))
    points = _points(records, next(iter(lives.values())))
    suspensions = records.lower[~records.failed & records.exposed]
    return draw(
        ChartData(case, lives, result.summary["replace_at"].iloc[position], points, suspensions, outline)
    )


def _weibull(case: Case, records: Records) -> tuple[dict[str, Life], Life | None]:
    """The fit is made again, since the summary's scale may have overflowed."""
    options = options_of(case.cases)
    free = np.isnan(options["shape"])
    shape = free_shapes(records) if free[0] else options["shape"]
    life = fit_alike(records, options, shape)[0]
    if case["scale"] is not None:
        return {"Weibull, as stated": life}, None
    if not records.failures[0]:
        return {"Weibull, lower bound on life": life}, None
    region = confidence_region(Likelihood.of(records), shape, free, options["confidence"], records.failures)
    shapes, upper, lower = region.outline(np.linspace(0, np.pi, 61))
    return {"Weibull": life}, WeibullLife(np.r_[shapes, shapes][:, 0], life.unit, np.r_[upper, lower][:, 0])


def _points(records: Records, life: Life) -> tuple[Floats, Floats]:
    if not records.failures[0]:
        return np.empty(0), np.empty(0)
    position = plotting_positions(records, life)[0]["position"]
    return records.upper[records.failed], position[records.failed]
