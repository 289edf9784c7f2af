"""Raking a table to its margins, by iterative proportional fitting, for many cases at once.

This climbs the same dual as Newton's method, one multiplier at a time. It touches only the cells of each
margin, where Newton's method holds every row against every cell. A case that it does not soon finish,
such as one with no answer or with an answer on an edge, is left to that method.
"""

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.solve.batched import WORTH_DROPPING, pick, slices, total
from maxrel.solve.dual.ascent import AIM
from maxrel.solve.polytopes import Margins

_SWEEPS = 150
_SLOW = 0.8
"""A case is given up once a sweep, after the first few, leaves this much of its error."""


def raked(score: Floats, margins: Margins) -> tuple[Floats, Floats]:
    """The table with these margins that is nearest to exp(score), and its residual; NaN if not verified.

    The table is built anew from its seed and one factor for each margin. Any such table is the nearest
    with its own margins, so those are all that there is to verify.
    """
    score = score.copy()
    logs = np.empty(margins.totals.shape)
    for run in slices(score.shape[1], len(score)):
        logs[:, run] = np.log(_factors(np.exp(score[:, run]), margins.cells, margins.totals[:, run]))
    for cells, log in zip(margins.cells, logs, strict=True):
        score[cells] += log
    x = np.exp(score)
    sums = np.array([total(x[cells]) for cells in margins.cells])
    residual = np.abs(sums / margins.totals - 1).max(axis=0)
    verified = residual <= AIM
    return np.where(verified, x, np.nan), np.where(verified, residual, np.nan)


def _factors(x: Floats, members: list[Ints], totals: Floats) -> Floats:
    """What each margin's cells are to be multiplied by; NaN in a case that is given up."""
    found, factors, at = np.full(totals.shape, np.nan), np.ones(totals.shape), np.arange(x.shape[1])
    live, before = np.ones(len(at), bool), np.full(len(at), np.inf)
    for sweep in range(_SWEEPS):
        ratios = np.empty(totals.shape)
        for cells, wanted, ratio in zip(members, totals, ratios, strict=True):
            own = x[cells]
            np.divide(wanted, total(own), out=ratio)
            own *= ratio
            x[cells] = own
        factors *= ratios
        error = np.abs(ratios - 1).max(axis=0)
        done = np.flatnonzero(live & (error <= AIM / 10))
        found[:, at[done]] = pick(factors, done)
        live &= (error > AIM / 10) & (error < (np.inf if sweep < 5 else _SLOW * before))
        before = error
        if not len(going := np.flatnonzero(live)):
            break
        if len(going) < WORTH_DROPPING * len(live):
            x, totals, factors, live, before, at = (
                pick(v, going) for v in (x, totals, factors, live, before, at)
            )
    return found
