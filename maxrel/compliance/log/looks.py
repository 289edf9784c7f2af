"""Pocock's bound: one test, made again and again on evidence that grows by equal steps."""

from functools import lru_cache

import numpy as np
from scipy import fft, special

from maxrel.core.arrays import Floats
from maxrel.core.schema import Field

LOOKS = Field(
    "looks",
    "how many times this evidence is audited as it grows; the confidence holds over all of them",
    kind="count",
    per="case",
    default=1,
    at_least=1,
    at_most=1000,
)

_BOUNDS = np.r_[-2:0:0.5, 0:6.51:0.25]
_STEP = 0.25
_GREGORY = np.array([95 / 288, 317 / 240, 23 / 30, 793 / 720, 157 / 160])
"""The weights that make the trapezoid rule exact to the fifth order at the end of a grid."""


def over_looks(p: Floats, looks: Floats) -> Floats:
    """The chance that at least one of so many looks gives a p-value as small as this."""
    return _converted(p, looks, to_overall=True)


def each_look(level: Floats, looks: Floats) -> Floats:
    """The inverse of ``over_looks``: the level at which to test each time."""
    return _converted(level, looks, to_overall=False)


def _converted(p: Floats, looks: Floats, to_overall: bool) -> Floats:
    """Interpolate between normal quantiles. Beyond the table, the two chances keep their last ratio."""
    converted = np.array(p, dtype=float)
    for count in np.unique(looks[looks > 1]):
        at = np.flatnonzero(looks == count)
        given, wanted = (_BOUNDS, _overall(int(count)))[:: 1 if to_overall else -1]
        z = -special.ndtri(p[at])
        ratio = special.ndtr(-wanted[-1]) / special.ndtr(-given[-1])
        within = special.ndtr(-np.interp(z, given, wanted) - np.minimum(z - given[0], 0))
        converted[at] = np.where(z > given[-1], ratio * p[at], within)
    return converted


@lru_cache
def _overall(looks: int) -> Floats:
    """For each z of the table, the normal quantile of the chance that S_k < z √k at every look k.

    S_k is a sum of k standard normal steps. Its density, where it has not yet crossed, is held on a grid of
    distances below the bound, and each look convolves it with one more step.
    """
    z = _BOUNDS[:, None]
    size = fft.next_fast_len(int((12 * np.sqrt(looks) + 12) / _STEP), real=True)
    below, frequency = _STEP * np.arange(size), 2 * np.pi * fft.rfftfreq(size, _STEP)
    weight = _STEP * np.r_[_GREGORY, np.ones(size - len(_GREGORY))]
    weight[-int(8 / _STEP) :] = 0  # where the paths that have crossed wrap round
    density = np.exp(-((z - below) ** 2) / 2) / np.sqrt(2 * np.pi)
    crossed, near = special.ndtr(-_BOUNDS), int(12 / _STEP)
    for look in range(1, looks):
        mass, rise = density * weight, z * (np.sqrt(look + 1) - np.sqrt(look))
        crossed += (mass[:, :near] * special.ndtr(-below[:near] - rise)).sum(axis=1)
        step = np.exp(-(frequency**2) / 2) / _STEP * np.exp(-1j * frequency * rise)
        density = fft.irfft(fft.rfft(mass) * step, size)
    stayed = (density * weight).sum(axis=1)
    return np.asarray(np.where(crossed < 0.5, -special.ndtri(crossed), special.ndtri(stayed)))
