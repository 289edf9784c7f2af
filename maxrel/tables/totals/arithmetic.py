"""Whether rows of figures are the sums or means of others, and how likely that is by chance.

``values`` has a row for each row of the table, a column for each kind of figure, and NaN for a blank.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Bools, Floats

_GROUP_LENGTHS = (100, 2000)
"""How far a subtotal is looked for after another, at first and at most."""
_LIKELY = 0.01
_MOST_GROUPS = 30
"""How many groups a total may cover, unless it covers all."""
_UNFINISHED = 100
"""How much less it shows when the last rows have no total."""
_PAIR = 1e-3
"""The least chance with which one figure fits two others, since evenly spaced figures do so exactly."""


class Total(NamedTuple):
    """A row that sums up others, and the totals before it."""

    row: int
    log_chance: float
    """Of the chance that rows of data would fit as well as this total and all those before it do."""
    before: "Total | None"

    def upwards(self) -> Iterator[int]:
        """The rows of this total and of those before it."""
        total: Total | None = self
        while total:
            yield total.row
            total = total.before


def is_statistic(row: Floats, block: Floats, kind: str) -> bool:
    """Whether a row that is labelled as a "sum", a "mean" or some "other" statistic of a block is one.

    One figure that fits is enough, since such rows mix sums, means and ratios.
    """
    for value, column in zip(row, block.T, strict=True):
        column = column[np.isfinite(column)]
        if not (np.isfinite(value) and value and len(column)):
            continue
        wanted = [column.mean()] if kind == "mean" else [column.sum()]
        if kind == "other":
            spreads = [column.std(ddof=ddof) for ddof in (0, 1) if len(column) > ddof]
            wanted = [
                np.median(column),
                column.min(),
                column.max(),
                len(column),
                *spreads,
                *np.square(spreads),
            ]
        rounding = _last_place(np.array([value]))[0] * (0.5 + 0.5 * np.sqrt(len(column)) * (kind == "sum"))
        if np.any(
            np.abs(np.array(wanted) - value) <= np.clip(rounding, 1e-3 * abs(value), 0.03 * abs(value))
        ):
            return True
    return False


def best_totals(values: Floats, allowed: Bools, marked: Bools) -> Total | None:
    """The least likely run of groups from the top, each followed by its sum or its mean.

    Only ``allowed`` rows can be totals. A total that is ``marked`` had fewer places in which to be found.
    """
    size = len(values)
    reached: dict[int, Total | None] = {0: None}
    for start in (start for start in range(size) if start in reached):
        last = reached[start]
        for length in _GROUP_LENGTHS if last else (size,):
            rows = slice(start, start + length)
            chances = _next_total(values[rows], marked[rows], start + length >= size)
            if (chances[allowed[rows]] < _LIKELY).any() or start + length >= size:
                break
        if last:
            chances[0] = _of_groups(values, last)
        for step in np.flatnonzero((chances < 1) & allowed[rows]).tolist():
            total = Total(start + step, (last.log_chance if last else 0) + np.log(chances[step]), last)
            rival = reached.get(total.row + 1)
            if rival is None or total.log_chance < rival.log_chance:
                reached[total.row + 1] = total
    ends = (
        total._replace(log_chance=total.log_chance + np.log(_UNFINISHED) * (total.row < size - 1))
        for total in reached.values()
        if total
    )
    return min(ends, key=lambda total: total.log_chance, default=None)


def _next_total(values: Floats, marked: Bools, to_the_end: bool) -> Floats:
    """For each row, the chance that it or a row before it would pass for the total of those above."""
    tries = np.maximum(np.where(marked, np.cumsum(marked), np.arange(len(values))), 1)
    if to_the_end:
        tries[-1] = 1
    chances: Floats = _chances(values) * tries
    if marked[1:2].any() and np.array_equal(values[0], values[1], equal_nan=True):
        chances[1] = 0.5  # the subtotal of a group of one
    return chances


def _of_groups(values: Floats, last: Total) -> float:
    """The chance that the row after a total fits the data of the last few groups, or of them all."""
    row, at_foot = last.row + 1, len(values) - last.row < _MOST_GROUPS
    totals = list(islice(last.upwards(), None if at_foot else _MOST_GROUPS))
    top = 0 if at_foot or len(totals) < _MOST_GROUPS else totals[-1]
    data = np.setdiff1d(np.arange(top, row), totals)
    starts = np.unique(np.searchsorted(data, [top, *totals[:_MOST_GROUPS]]))[:-1]
    # Most rows here open the next group, and are told from a total by their size alone.
    upwards = values[data[::-1]]
    sums, counts = (np.nancumsum(part, axis=0)[::-1][starts] for part in (upwards, ~np.isnan(upwards)))
    near = np.isclose(values[row], [sums, sums / counts], rtol=0.03, atol=0).any(axis=(0, 2))
    return float(
        min((_chances(values[[*data[at:], row]])[-1] * len(starts) for at in starts[near]), default=1)
    )


def _chances(values: Floats) -> Floats:
    """For each row, the chance that data would come as close to the sum or mean of all the rows above it."""
    chances = np.array([_column_chances(column) for column in values.T])
    combined: Floats = np.where(np.isinf(chances).any(axis=0), 1, np.min(chances, axis=0))
    return combined


def _column_chances(values: Floats) -> Floats:
    """The same for one column: 1 where it shows nothing, and infinity where the figure is neither.

    Figures lie on a grid, such as hundreds. A sum falls on one of the points up to its own size, and data
    seldom lie far beyond their largest. A mean falls on one of the points within the spread.
    """
    given = np.isfinite(values)
    figures = np.where(given, values, 0.0)
    count, total, squares = (np.cumsum(part) - part for part in (1.0 * given, figures, figures**2))
    largest = np.maximum.accumulate(np.append(0, np.abs(figures)))[:-1]
    quantum = 10.0 ** (np.floor(np.log10(max(np.abs(figures).max(), 1e-200))) - 12)
    grid = np.gcd.accumulate(np.rint(figures / quantum).astype(np.int64)) * quantum
    place, own_place = np.maximum(_last_place(grid), 10 * quantum), _last_place(figures)
    mean = total / count
    spread = np.sqrt(np.maximum(squares / count - mean**2, 0))
    off_sum, off_mean = np.abs(figures - total), np.abs(figures - mean)
    beyond = (largest / figures) ** 2 / np.maximum(count - 1, 1)
    as_sum = np.maximum(grid, 2 * off_sum + place) / np.abs(figures) * beyond
    as_mean = np.maximum(grid, 2 * off_mean + place) / (2.5 * spread)
    is_sum = off_sum <= place * (0.5 + 0.5 * np.sqrt(count))
    is_mean = off_mean <= np.maximum(place, np.minimum(own_place, 0.01 * np.abs(mean))) * 0.51
    chances = np.fmin(np.where(is_sum, as_sum, 1), np.where(is_mean, as_mean, 1))
    chances = np.where(spread > 1e-6 * largest, np.clip(chances, _PAIR * (count == 2), 1), 1)
    return np.where(given & (count > 0) & ~is_sum & ~is_mean, np.inf, np.where(given, chances, 1))


def _last_place(values: Floats) -> Floats:
    """The place of each figure's last digit: 0.01 for 12.25, and 1 for a whole number."""
    places = np.zeros(len(values))
    for digits in range(12, -1, -1):
        places[np.abs(np.round(values, digits) - values) <= 1e-14 * np.abs(values)] = 10.0**-digits
    return places
