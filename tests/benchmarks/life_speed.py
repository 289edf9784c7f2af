"""weibull against surpyval (pip install surpyval), on simulated right-censored lives."""

import sys
import warnings

import numpy as np
import pandas as pd
import surpyval
from timing import best_time, report

import maxrel

PEER_CASES = 100


def simulated(cases, units, rng):
    """Lives of shape 2, each cut short by its own random suspension; about a third are suspended."""
    life, stop = 1000 * rng.weibull(2, (cases, units)), 1400 * rng.weibull(2, (cases, units))
    stop[:, :2] = np.inf
    return np.minimum(life, stop), life > stop


def table(time, suspended):
    case = np.repeat(np.arange(len(time)), time.shape[1])
    status = np.where(suspended, "suspended", "failed")
    return pd.DataFrame({"case": case, "time": time.ravel(), "status": status.ravel()})


def peer(time, suspended):
    """The peer's fit with its default (Wald) bounds on shape and scale."""
    shapes = []
    for ages, flags in zip(time, suspended, strict=True):
        fit = surpyval.Weibull.fit(x=ages, c=flags.astype(int))
        fit.param_cb("alpha"), fit.param_cb("beta")
        shapes.append(fit.params[1])
    return shapes


def compare(cases, units, rng):
    """How many times faster a case is, once the two are seen to agree."""
    time, suspended = simulated(cases, units, rng)
    frame, some = table(time, suspended), (time[:PEER_CASES], suspended[:PEER_CASES])
    summary = maxrel.run("weibull", frame, jobs=1).summary
    assert summary[["shape_low", "shape_high", "scale_low", "scale_high"]].notna().all(axis=None)
    np.testing.assert_allclose(summary["shape"][:PEER_CASES], peer(*some), rtol=1e-3)
    ours = best_time(lambda: maxrel.run("weibull", frame, jobs=1), 7) / cases
    theirs = best_time(lambda: peer(*some), 7) / len(some[0])
    return theirs / ours, f"({1e3 * ours:.3g} ms a case against {1e3 * theirs:.3g} ms)"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(5)
    many, note = compare(10_000, 10, rng)
    met = report("10,000 cases of 10 units, times faster than surpyval", many, at_least=30, note=note)
    one, note = compare(1, 100_000, rng)
    met &= report("one case of 100,000 units, times faster than surpyval", one, at_least=1, note=note)
    sys.exit(not met)
