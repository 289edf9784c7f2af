"""The peak time of a three-state chain by the entropy route (Goncharenko 2018).

Three options stand for the eigenvalues k1, k2 and k3 = 0, with effectiveness M_i = a k_i + c as in
``closed_form``. For a trial time t, their weights h maximise

    −Σ h ln h − (t / a) Σ h M    over Σ h = 1,

and the peak time is the t at which h1 / h2 = M1 / M2.
"""

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.errors import CaseError
from maxrel.declare.convex import convex, solve_arrays
from maxrel.declare.signature import PerState
from maxrel.markov.chain import Chain
from maxrel.markov.three_states.closed_form import Slope, closed_form, slopes, time_unit
from maxrel.markov.transient.peaks import Peaks

_TOLERANCE = 1e-7
_POINTER = "Use method=numeric."


@convex
def option_weights(discount: PerState) -> cp.Problem:
    """The weights of the options, given each one's exp(−t M / a).

    −Σ h ln(h / discount) is the same objective, in the form that is solved to full relative accuracy.
    """
    h = cp.Variable(discount.size, nonneg=True, name="h")
    return cp.Problem(cp.Maximize(-cp.sum(cp.rel_entr(h, discount))), [cp.sum(h) == 1])


def variational(chain: Chain, solver: str) -> tuple[Peaks, Floats]:
    """The peak of each state, and its three weights. The closed form says which states peak, and how high."""
    terms = slopes(chain)
    if terms[0].roots() is None:
        raise CaseError(
            f"method=entropy does not apply: this chain's eigenvalues are repeated or complex. {_POINTER}"
        )
    closed = closed_form(chain)
    times, weights = np.full(3, np.nan), np.full((3, 3), np.nan)
    for state in np.flatnonzero(closed.time > 0):
        time, weights[state] = _balance(terms[state], solver)
        times[state] = time * time_unit(chain)
    if np.any(np.abs(times / closed.time - 1) > _TOLERANCE):
        raise CaseError(
            "method=entropy cannot fix the peak time to seven digits here: the eigenvalues are too close "
            f"together, or too far apart, for the solver. {_POINTER}",
            "failed",
        )
    return Peaks(times, closed.probability, closed.time_error), weights


def _balance(slope: Slope, solver: str) -> tuple[float, Floats]:
    """The time at which h1 / h2 = M1 / M2, and h then.

    ln(h1 / h2) is 0 at time 0 and proportional to the time, so each trial time scales to a better one.
    """
    roots = slope.roots()
    assert roots is not None
    (_, k2), (m1, m2) = roots
    penalty = np.array([m1, m2, float(slope.c)]) / float(slope.a)
    time = -1 / k2
    for _ in range(3):
        solved = solve_arrays(option_weights, solver, {"discount": np.exp(-time * penalty[None])})
        if solved.status[0] != "ok":
            raise CaseError(f"method=entropy failed. {solved.message[0]} {_POINTER}", "failed")
        h = solved.variables["h"][0]
        with np.errstate(all="ignore"):
            scale = np.log(m1 / m2) / np.log(h[0] / h[1])
        if abs(scale - 1) < _TOLERANCE / 100 or not 0 < scale < np.inf:
            break
        time *= scale
    return time, h
