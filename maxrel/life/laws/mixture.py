"""The mixture of two Weibull lives, at the highest peak of its likelihood that is no artefact.

The likelihood has no greatest value: it grows without end as one group shrinks onto one failure age, and
has a small peak at every chance cluster. So searches start from several splits of the failures, and a peak
counts only if each group holds three failures, and if a group whose life is far narrower than the whole's
and the other's gains more than chance would. One more search lets the second group outlive every record, as
the sound units do beside a weak batch.

A point is (logit share, ln shape₁, place₁, ln shape₂, place₂), with shapes and log ages in the single fit's
units: ln H = shape · (x · the single shape − place).
"""

import numpy as np
from scipy.special import expit, log_expit, logit

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.life.laws.bfgs import curvatures, maximise
from maxrel.life.laws.likelihood import Sample, Terms, middle_ages
from maxrel.survival.records import Records
from maxrel.survival.weibull.distribution import WeibullLife

FEWEST_FAILURES, FEWEST_FOR_TWO_LIVES = 6, 10
"""Two failures for each parameter: three where only the weak group has failed, and otherwise five."""
_FEWEST_IN_GROUP = 2.5
_NARROW, _NARROWEST = 3, 100
"""Shapes, as multiples of the single fit's or of 2, whichever is greater."""
_SPLITS = (0.12, 0.3, 0.5, 0.7, 0.88)
_NEVER = 1e6
"""A place so late that its group has no failures, and no gradient."""
_LEAST_GAIN, _PLAIN_GAIN = 1e-3, 8.0
"""Gains in log-likelihood over one Weibull life. Chance clusters seldom reach the second."""
_UNFIXED = 0.04
"""A curvature of the log-likelihood that leaves a standard error of 5."""


def fit_mixture(records: Records, sample: Sample, weibull: WeibullLife, single: Floats) -> dict[str, Floats]:
    """Both groups' parameters and ``loglik``, or NaN; and ``unfixed``, 1 where the peak is a flat ridge.

    ``single`` is the log-likelihood of the one Weibull life, which the mixture must better.
    """
    starts = _starts(records, sample, weibull)
    starts[1:, records.failures < FEWEST_FOR_TWO_LIVES] = np.nan
    kind, owner = np.nonzero(np.isfinite(starts).all(axis=2))
    if not len(owner):
        return dict.fromkeys(("scale", "loglik"), np.nan * single)
    usual = np.maximum(2 / weibull.shape, 1)[owner]

    def objective(point: Floats, at: Ints) -> tuple[Floats, Floats]:
        sums = _sums(sample.take(owner[at]), weibull.shape[owner[at]], point) / sample.failures[owner[at]]
        return sums[0], sums[1:6].T

    reach = np.full((len(owner), 5), np.inf)
    reach[:, 0], reach[:, 1::2] = 25, np.log(_NARROWEST * usual)[:, None]
    point = maximise(objective, starts[kind, owner], 1e-11, reach)
    sums = _sums(sample.take(owner), weibull.shape[owner], point)
    loglik, failures = sums[0] - sample.log_exact_ages[owner], sample.failures[owner]
    held, unseen = np.array([sums[6], failures - sums[6]]), point[:, 4] > _NEVER / 2
    sizes = held[0], np.where(unseen, records.units[owner] * expit(-point[:, 0]), held[1])
    gentler, steeper = np.sort(np.exp([point[:, 1], np.where(unseen, -np.inf, point[:, 3])]), axis=0)
    narrow = steeper > _NARROW * np.maximum(usual, gentler)
    sound = (np.minimum(*sizes) >= _FEWEST_IN_GROUP) & (
        loglik - single[owner] > np.where(narrow, _PLAIN_GAIN, _LEAST_GAIN)
    )
    sound &= (np.abs(point) < reach).all(axis=1) & (np.abs(sums[1:6]).max(axis=0) < 1e-3 * failures)
    heights = np.full(starts.shape[:2], -np.inf)
    heights[kind, owner] = np.where(sound, loglik, -np.inf)
    # Of peaks that are equally high, the first start's is taken, whatever the rounding.
    first = (heights >= heights.max(axis=0) - 1e-6).argmax(axis=0)
    best = np.flatnonzero((kind == first[owner]) & np.isfinite(heights[kind, owner]))
    bends = curvatures(objective, point[best], best)[0] * failures[best, None]
    found = _parameters(point[best], weibull.shape[owner[best]], sample.centre[owner[best]], unseen[best])
    found |= {"loglik": loglik[best], "unfixed": 1.0 * ((bends < _UNFIXED).sum(axis=1) > 2 * unseen[best])}
    columns = {key: np.full(len(single), np.nan) for key in found}
    for key, values in found.items():
        columns[key][owner[best]] = values
    return columns


def _parameters(point: Floats, shape: Floats, centre: Floats, unseen: Bools) -> dict[str, Floats]:
    """Shares, shapes and scales, with the group of the shorter median life first."""
    shapes, scales = shape * np.exp(point[:, 1::2].T), centre * np.exp(point[:, 2::2].T / shape)
    shapes[1, unseen], scales[1, unseen] = np.nan, np.inf
    swap = np.greater(*(scales * np.log(2) ** (1 / shapes)))
    shapes, scales = np.where(swap, shapes[::-1], shapes), np.where(swap, scales[::-1], scales)
    share = expit(np.where(swap, -point[:, 0], point[:, 0]))
    return {
        "share": share,
        "shape": shapes[0],
        "scale": scales[0],
        "shape_2": shapes[1],
        "scale_2": scales[1],
    }


def _starts(records: Records, sample: Sample, weibull: WeibullLife) -> Floats:
    """Points as (start, case, parameter); NaN where a start does not apply."""
    groups, ages = records.groups, middle_ages(records)
    order = groups.argsort(ages)
    x = groups.repeat(weibull.shape) * np.log(np.maximum(ages[order] / groups.repeat(sample.centre), 1e-300))
    failed, spared = (records.count * records.failed)[order], (records.count * ~records.failed)[order]
    before = groups.cumsum(failed) - failed
    seen = -np.expm1(-weibull.cumulative_hazard(groups.max(np.where(records.failed, ages, 0))))

    def group(own: Floats, others: Floats | float = 0) -> tuple[Floats, Floats]:
        """A shape from the spread of some failures, and the place that fits them and other survivors."""
        size = groups.total(own)
        mean = groups.weighted(x, own) / size
        apart = x - groups.repeat(mean)
        shape = 1.2 / np.sqrt(groups.weighted(apart**2, own) / size + 0.02)
        exposure = groups.weighted(np.exp(np.minimum(groups.repeat(shape) * apart, 200)), own + others)
        return np.log(shape), mean + np.log(exposure / size) / shape

    zero, place = np.zeros(len(seen)), weibull.shape * np.log(weibull.scale / sample.centre)
    never = np.where(records.failures < records.units, _NEVER, np.nan)
    starts: list[tuple[Floats, ...]] = [(logit(np.minimum(seen, 0.9)), *group(failed), zero, never)]
    for split in _SPLITS:
        early = np.clip(split * groups.repeat(records.failures) - before, 0, failed)
        starts.append((logit(split * seen), *group(early), *group(failed - early, spared)))
    starts.append((zero, zero - 0.6, place, zero + 0.9, np.minimum(place, group(failed, spared)[1])))
    return np.transpose(np.array(starts), (0, 2, 1))


def _sums(sample: Sample, shape: Floats, point: Floats) -> Floats:
    """Rows: the log-likelihood of x, its five derivatives, and the failures that the first group holds."""
    sums = np.zeros((7, len(point)))
    own = np.vstack(
        [log_expit([point[:, 0], -point[:, 0]]), shape * np.exp(point[:, 1::2].T), point[:, 2::2].T / shape]
    )
    kinds = (
        (sample.exact, _density),
        (sample.intervals, _between),
        (sample.survivors, _survival),
        (sample.entries, _survival),
    )
    for terms, formula in kinds:
        if len(terms.count):
            rows = np.repeat(own, terms.groups.sizes, axis=1)
            log_share, shapes = rows[:2], rows[2:4]
            z = np.maximum(shapes * (terms.x[:, None] - rows[4:]), -1e9)
            value, by_shape, by_level = formula(z, np.exp(np.clip(z, -600, 40)), shapes)
            value += log_share
            top = value.max(axis=0)
            weight = np.exp(value - top)
            total = weight[0] + weight[1]
            weight /= total
            by_shape, by_place = weight * by_shape, -weight * by_level * shapes
            columns = [top + np.log(total), weight[0] - np.exp(log_share[0]), by_shape[0], by_place[0]]
            columns += [by_shape[1], by_place[1], weight[0] * (formula is not _survival)]
            sums += _totals(terms, columns) * (-1 if terms is sample.entries else 1)
    sums[3:6:2] /= shape
    return sums


def _totals(terms: Terms, columns: list[Floats]) -> Floats:
    totals, filled = np.zeros((len(columns), len(terms.groups))), terms.groups.sizes > 0
    totals[:, filled] = np.add.reduceat(
        np.array(columns) * terms.count, terms.groups.offsets[:-1][filled], axis=1
    )
    return totals


Term = tuple[Floats, Floats, Floats]
"""Each group's log-likelihood of a record, with its derivatives by ln shape and by a rise in every ln H."""


def _density(z: Floats, hazard: Floats, shapes: Floats) -> Term:
    slope = 1 - hazard[0]
    return np.log(shapes) + z[0] - hazard[0], 1 + z[0] * slope, slope


def _survival(z: Floats, hazard: Floats, _shapes: Floats) -> Term:
    return -hazard[0], -z[0] * hazard[0], -hazard[0]


def _between(z: Floats, hazard: Floats, _shapes: Floats) -> Term:
    within = np.maximum(hazard[1] - hazard[0], 1e-270)
    odds = 1 / np.expm1(within)
    low, high = -hazard[0] * (1 + odds), hazard[1] * odds
    return np.log(-np.expm1(-within)) - hazard[0], z[0] * low + z[1] * high, low + high
