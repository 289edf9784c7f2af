"""Readings that a meter cannot have shown: mistyped ones, and those of a meter that stood still."""

from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.history.units import DAY

LEEWAY = 0.5
"""A step fits the asset's usual rate of use if it is within this share of what that rate gives."""

_LONGEST_IDLE = 31 * DAY
_LONGEST_RUN = 3
"""Of mistyped readings in a row."""

DIGIT = 5
"""A digit added or lost changes a reading by more than this factor."""


class Readings(NamedTuple):
    """Arrays in order of asset and date."""

    machine: Ints
    date: Floats
    reading: Floats
    rate: Floats
    """The asset's usual use in a unit of time."""

    def take(self, at: Ints | Bools) -> "Readings":
        return Readings(*(column[at] for column in self))  # type: ignore[arg-type]

    def steps(self, back: int = 1) -> tuple[Floats, Floats]:
        """The use since an earlier reading of the asset, as shown and as usual. NaN if it has none."""
        follows = (self.machine == np.roll(self.machine, back)) & (np.arange(len(self.machine)) >= back)
        step = np.where(follows, self.reading - np.roll(self.reading, back), np.nan)
        return step, np.where(follows, self.rate * (self.date - np.roll(self.date, back)), np.nan)


def stale(readings: Readings, failure: Bools) -> Bools:
    """The repeats of a reading at which a part fails long after it was first shown.

    An asset may stand idle, but its parts do not fail meanwhile.
    """
    new = readings.steps()[0] != 0
    run = np.cumsum(new) - 1
    waited = readings.date - readings.date[new][run]
    late = failure & (waited > _LONGEST_IDLE) & np.isfinite(waited * readings.rate)
    return np.asarray((np.bincount(run, late)[run] > 0) & ~new)


def mistyped(readings: Readings) -> Bools:
    """The readings that are out of line with those on both sides, or a digit out at either end."""
    at = np.arange(len(readings.machine))
    for width in (*range(1, _LONGEST_RUN + 1), 1):
        if (readings.take(at).steps()[0] < 0).any():
            at = at[~_out_of_line(readings.take(at), width)]
    wrong = np.ones(len(readings.machine), bool)
    wrong[at[~_a_digit_out(readings.take(at))]] = False
    return wrong


def _out_of_line(readings: Readings, width: int) -> Bools:
    """Runs of readings outside the two that flank them, where the meter then goes on as before.

    After a swap it does not: the step over the run is then as far from the usual as the fall itself.
    """
    reading, (over, usual) = readings.reading, readings.steps(width + 1)
    surprise = np.abs(np.subtract(*readings.steps()))
    misfit = np.abs(over - usual)
    fits = (over >= 0) & (misfit <= LEEWAY * np.fmax(usual, np.fmax(surprise, np.roll(surprise, width))))
    for back in range(1, width + 1):
        fits &= (np.roll(reading, back) > reading) | (np.roll(reading, back) < reading - over)
    # Either side of one fall may be to blame: the better fit decides.
    misfit = np.where(fits & np.isfinite(misfit), misfit, np.inf)
    best = (misfit < np.roll(misfit, width)) & (misfit <= np.roll(misfit, -width))
    return np.asarray(np.any([np.roll(best, -back) for back in range(1, width + 1)], axis=0))


def _a_digit_out(readings: Readings) -> Bools:
    """A first reading far too low or a last one far too high, which makes no fall.

    So too a first one far above the next, if that is more than a new meter would show.
    """
    machine, date, reading, rate = readings
    step, usual = readings.steps()
    leap = (step > DIGIT * np.maximum(usual, rate * _LONGEST_IDLE)) & (reading > DIGIT * (reading - step))
    drop = (reading - step > DIGIT * reading) & (reading > (1 + LEEWAY) * usual) & (np.roll(step, -1) >= 0)
    first = np.isnan(step)
    # A start or an end with no date shows no pace, so the dated reading beside it is at the end too.
    last = np.roll(first | ((date == np.inf) & (step < 0)), -1)
    out = ((first | (np.roll(date, 1) == -np.inf)) & np.roll(leap | drop, -1)) | (leap & last)
    return np.asarray(out & (np.bincount(machine)[machine] > 3))
