"""Asking one solver about one programme, under one scaling after another, until a reply is verified."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from maxrel.core.arrays import Floats, Ints, greatest_by
from maxrel.solve.conic import verify
from maxrel.solve.conic.backends import Programme, ask
from maxrel.solve.conic.scaling import Scaling

_REFINEMENTS = 4


class Attempt(NamedTuple):
    status: str
    trouble: str = ""
    x: Floats | None = None
    error: float = np.nan


def attempted(solver: str, interface: Any, programme: Programme, block: Ints) -> Attempt:
    """The best outcome with one size for each cvxpy variable (a block of columns), or else for each entry."""
    scaling, outcomes = Scaling(programme), []
    for sizes in _starts(scaling, block):
        outcomes.append(_refined(solver, interface, scaling, sizes, block))
        if outcomes[-1].status != "failed" and not outcomes[-1].error > verify.TOLERANCE:
            return outcomes[-1]
    return min(outcomes, key=lambda outcome: outcome.error if outcome.status == "ok" else np.inf)


def _starts(scaling: Scaling, block: Ints) -> Iterator[Floats]:
    together = scaling.natural_sizes(block)
    yield together
    apart = scaling.natural_sizes(np.arange(len(block)))
    if not np.array_equal(apart, together):
        yield apart


def _refined(solver: str, interface: Any, scaling: Scaling, sizes: Floats, block: Ints) -> Attempt:
    """Solve at these sizes; then at those of the answer, while it is unverified or they are far off."""
    best = Attempt("failed", "stopped with an error")
    for number in range(_REFINEMENTS):
        scaled = scaling.scaled(sizes)
        try:
            reply = ask(solver, interface, scaled)
        except (ValueError, RuntimeError, ArithmeticError):
            break
        if reply.claim != "point":
            if best.status == "ok":
                break
            if reply.claim == "infeasible" and not number and verify.proves_infeasible(scaled, reply.z):
                return Attempt("infeasible")
            if reply.claim == "unbounded" and verify.proves_unbounded(scaled, reply.x):
                return Attempt("unbounded")
            return Attempt("failed", f"called it {reply.claim} without a valid proof")
        error = verify.error_of(scaled, reply)
        if error <= verify.LAST_RESORT and not error > max(best.error, verify.TOLERANCE):
            # An interior-point method leaves zeros slightly negative, where entropy is not defined.
            x = np.where((reply.x < 0) & (reply.x > -verify.TOLERANCE / 10), 0, reply.x)
            best = Attempt("ok", "", x * sizes, error)
        elif not number:
            best = Attempt("failed", f"was off by {error:.1g}" if np.isfinite(error) else "did not converge")
        if not np.isfinite(reply.x).all():
            break
        found = greatest_by(block, np.abs(reply.x), block.max() + 1, 0)[block]
        in_scale = ((found > 1e-3) & (found < 1e3)).all()
        if in_scale and best.error <= verify.TOLERANCE:
            break
        sizes = sizes * np.clip(np.abs(reply.x) if in_scale else found, 1e-4, 1e12)
    return best
