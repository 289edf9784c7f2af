"""Asking one solver about each programme, under one scaling after another, until a reply is verified."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.conic import verify
from maxrel.solve.conic.backends import ERROR, INFEASIBLE, LOCKSTEP, POINT, UNBOUNDED, UNFINISHED, Reply, ask
from maxrel.solve.conic.programme import Programme, inequality_rows
from maxrel.solve.conic.scaling import Scaling

_REFINEMENTS = 4
_CLOSE, _STEADY = 1e-5, 1e-7
_SLACK = 1e-5
"""An inequality with this much room does not bind, so its multiplier is 0 and not the solver's noise."""


class Attempts(NamedTuple):
    """For each case. The figures hold only where the status is "ok"."""

    status: NDArray[np.object_]
    trouble: NDArray[np.object_]
    error: Floats
    x: Floats
    sizes: Floats
    """The size of each column at which x was verified, or that which the data suggest if that is less."""
    z: Floats
    """The multipliers of the linear rows."""

    @property
    def settled(self) -> Bools:
        return np.asarray((self.status != "failed") & ~(self.error > verify.TOLERANCE))

    def put(self, at: Ints, *values: Any) -> None:
        for whole, part in zip(self, values, strict=False):
            whole[at] = part


def attempted(solver: str, programme: Programme, block: Ints, declared: Bools) -> Attempts:
    """The best outcome with one size for each cvxpy variable (a block of columns), or else for each entry.

    ``declared`` marks the columns of the model's own variables, as against those that cvxpy adds.
    """
    scaling = Scaling(programme)
    together = scaling.natural_sizes(block)
    best = _refined(solver, scaling, together, block, declared)
    if solver != LOCKSTEP and len(at := np.flatnonzero(~best.settled)):
        apart = Scaling(programme.take(at)).natural_sizes(np.arange(len(block)))
        new = (apart != together[at]).any(axis=1)
        if len(at := at[new]):
            other = _refined(solver, Scaling(programme.take(at)), apart[new], block, declared)
            better = other.settled | ((other.status == "ok") & ~(best.error[at] <= other.error))
            best.put(at[better], *(part[better] for part in other))
    np.minimum(best.sizes, together, out=best.sizes)  # a chase may end at sizes that excuse any error
    return best


def _refined(solver: str, scaling: Scaling, sizes: Floats, block: Ints, declared: Bools) -> Attempts:
    """Solve at these sizes; then at those of the answer, while it is unverified or they are far off."""
    programme, at, confirmed = scaling.programme, np.arange(len(sizes)), np.zeros(len(sizes), bool)
    best = Attempts(
        *(np.full(len(at), words, object) for words in ("failed", "stopped with an error")),
        *(np.full(shape, np.nan) for shape in (len(at), sizes.shape, sizes.shape, programme.b.shape)),
    )
    signs = np.isin(np.arange(programme.b.shape[1]), inequality_rows(programme.dims))
    for number in range(_REFINEMENTS):
        scaled, prices = scaling.scaled(sizes)
        reply, error = _asked(solver, scaled, briefly=number < 2)
        point, unanswered = reply.claim == POINT, best.status[at] != "ok"
        if (claimed := ~point & (reply.claim != ERROR) & unanswered).any():
            for claim, word, proved in (
                (INFEASIBLE, "infeasible", verify.proves_infeasible(scaled, reply.z) & (number == 0)),
                (UNBOUNDED, "unbounded", verify.proves_unbounded(scaled, reply.x)),
            ):
                made = claimed & (reply.claim == claim)
                best.put(at[made], "failed", f"called it {word} without a valid proof")
                best.put(at[made & proved], word, "")
        good = (error <= verify.LAST_RESORT) & ~(error > np.maximum(best.error[at], verify.TOLERANCE))
        # An interior-point method leaves zeros slightly negative, where entropy is not defined.
        x = np.where((reply.x < 0) & (reply.x > -verify.TOLERANCE / 10), 0, reply.x) * sizes
        steady = (np.abs(x - best.x[at]) <= _STEADY * sizes)[:, declared].all(axis=1) & good
        z = np.where(signs & (reply.s > np.maximum(reply.z, _SLACK)), 0, reply.z) * prices
        best.put(at[good], "ok", "", error[good], x[good], sizes[good], z[good])
        for i in np.flatnonzero(point & ~good) if not number else ():
            best.trouble[i] = f"was off by {error[i]:.1g}" if np.isfinite(error[i]) else "did not converge"
        found = np.maximum.reduceat(np.abs(reply.x), np.flatnonzero(np.diff(block, prepend=-1)), 1)[:, block]
        fits = (found > 1e-3) & (found < 1e3)
        in_scale = np.asarray(fits.all(axis=1))
        # An added variable that is truly 0 never comes into scale, so an answer that stands still will do.
        final = (in_scale | (steady & fits[:, declared].all(axis=1))) & (best.error[at] <= verify.TOLERANCE)
        confirmed[at] = final & good
        going = point & np.isfinite(reply.x).all(axis=1) & ~final
        if not going.any() or number + 1 == _REFINEMENTS:
            break
        sizes = (sizes * np.clip(np.where(in_scale[:, None], np.abs(reply.x), found), 1e-4, 1e12))[going]
        at = at[going]
        scaling = Scaling(programme.take(at))
    if solver == LOCKSTEP:  # it can pass at sizes so wrong that the check says little
        best.put(np.flatnonzero(~confirmed), "failed")
    return best


def _asked(solver: str, programme: Programme, briefly: bool) -> tuple[Reply, Floats]:
    """Replies and their errors. An unfinished one that is close gains more from new sizes than from time."""
    reply = ask(solver, programme, briefly)
    error, unfinished = verify.error_of(programme, reply), reply.claim == UNFINISHED
    reply.claim[unfinished] = POINT
    if len(at := np.flatnonzero(unfinished & (error > _CLOSE))):
        rest = programme.take(at)
        finished = ask(solver, rest, False)
        for whole, part in zip(reply, finished, strict=True):
            whole[at] = part
        error[at] = verify.error_of(rest, finished)
    return reply, np.where(reply.claim == POINT, error, np.inf)
