"""The Weibull shape by maximum likelihood, with its bounds and its correction for small samples."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from maxrel.core.arrays import Floats, Ints
from maxrel.survival.records import Records
from maxrel.survival.weibull.distribution import WeibullLife
from maxrel.survival.weibull.likelihood import FixedShape, Likelihood

LEAST_SHAPE = 1e-7
"""A shape this small stands for 0: over all the ages that a float can hold, H changes by 0.01%."""
_LOG_LEAST, _LOG_MOST = np.log(LEAST_SHAPE), np.log(1e30)
_SCAN = 0.25


@np.errstate(all="ignore")
def fit_weibull(records: Records, shapes: tuple[float, float] = (0, np.inf)) -> WeibullLife:
    """The most likely lives with a shape in this range. Each case needs a failure, and a unit that lived."""
    data = Likelihood.of(records)
    shape = np.clip(best_shape(data), *shapes)
    return WeibullLife(shape, data.oldest, FixedShape(data, shape).best_intercept)


def best_shape(data: Likelihood) -> Floats:
    """The shape of greatest likelihood: 0 or inf where the likelihood rises all the way to that end."""
    shape = _search(data, _slope, np.zeros(len(data)), np.ones(len(data)))
    at, shapes, heights = _peaks(data)
    order = np.lexsort((-heights, at))
    cases, highest = np.unique(at[order], return_index=True)
    shape[cases] = shapes[order[highest]]
    return shape


def shape_bounds(data: Likelihood, shape: Floats, floor: Floats, failures: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest shape at which the profile log-likelihood reaches ``floor``."""
    first, last, step = shape.copy(), shape.copy(), 2 / np.sqrt(failures)
    at, shapes, heights = _peaks(data)
    within = heights > floor[at]
    np.minimum.at(first, at[within], np.maximum(shapes[within], LEAST_SHAPE))
    np.maximum.at(last, at[within], shapes[within])
    low = _search(data, lambda fixed, at: floor[at] - fixed.profile, np.log(first), step)
    high = _search(data, lambda fixed, at: fixed.profile - floor[at], np.log(last), step)
    return low, high


def corrected_shape(data: Likelihood, records: Records, shape: Floats) -> Floats:
    """The shape that maximises the profile likelihood divided by shape^k, which has almost no bias.

    The likelihood has a factor shape^r for r failures. Fitting the scale uses up one of these, and a test
    that runs until a failure ends it uses up another: k = 2 for a complete sample or one stopped at a
    failure, and k falls to 1 as the share of units that fail falls to 0. A further 0.14 × share²,
    set by simulation, removes what is left in small samples. The shape is given for three or more exact
    failures among units watched from new.
    """
    which = np.flatnonzero((records.failures >= 3) & ~records.has_intervals & ~records.has_entries)
    share = records.failures / records.units
    k = (np.where(records.stopped_at_failure, 2, 1 + share) + 0.14 * share**2)[which]
    corrected = np.full(len(data), np.nan)
    corrected[which] = _search(
        data.take(which),
        lambda fixed, at: fixed.profile_slope - k[at],
        np.log(shape[which]),
        3 / records.failures[which],
    )
    return corrected


def _slope(fixed: FixedShape, _at: Ints) -> Floats:
    return fixed.profile_slope


def _peaks(data: Likelihood) -> tuple[Ints, Floats, Floats]:
    """The case, shape and height of every peak of those profiles that may have more than one.

    A profile has one peak unless the case has both intervals and late entry.
    """
    which = np.flatnonzero(data.multimodal)
    if not len(which):
        return which, np.empty(0), np.empty(0)
    some, grid = data.take(which), np.arange(_LOG_LEAST, 12, _SCAN)
    rising = np.array([FixedShape(some, np.full(len(some), np.exp(u))).profile_slope > 0 for u in grid])
    node, at = np.nonzero(np.vstack([~rising[0], rising[:-1] & ~rising[1:], rising[-1]]))
    some = some.take(at)
    shapes = _search(some, _slope, grid[np.maximum(node - 1, 0)], np.full(len(at), _SCAN))
    return which[at], shapes, FixedShape(some, np.maximum(shapes, LEAST_SHAPE)).profile


def _search(
    data: Likelihood, falling: Callable[[FixedShape, Ints], Floats], start: Floats, step: Floats
) -> Floats:
    """The shape at which a falling function is zero, sought from ln shape = ``start`` in doubling steps."""

    def function(log_shape: Floats, at: Ints) -> Floats:
        return falling(FixedShape(data.take(at), np.exp(log_shape)), at)

    at = np.arange(len(data))
    near, far = start.copy(), start.copy()
    side = np.where(function(start, at) > 0, 1, -1)
    shape = np.full(len(data), np.nan)
    while len(at):
        near[at] = far[at]
        far[at] = np.clip(far[at] + side[at] * step[at], _LOG_LEAST, _LOG_MOST)
        at = at[side[at] * function(far[at], at) >= 0]
        ended = (far[at] == _LOG_LEAST) | (far[at] == _LOG_MOST)
        shape[at[ended]] = np.where(side[at[ended]] > 0, np.inf, 0)
        at, step = at[~ended], 2 * step
    at = np.flatnonzero(np.isnan(shape) & np.isfinite(start))
    if len(at):
        bracket = np.minimum(near, far)[at], np.maximum(near, far)[at]
        root = find_root(function, bracket, args=(at,), tolerances={"xatol": 1e-12})
        shape[at] = np.where(root.success, np.exp(root.x), np.nan)
    return shape
