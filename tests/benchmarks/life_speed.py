"""weibull and life-laws against surpyval (pip install surpyval), on simulated right-censored lives."""

import sys
import time
import warnings

import numpy as np
import pandas as pd
import surpyval
from timing import report

import maxrel

PEER_CASES = 50
PEERS = {
    "weibull": surpyval.Weibull,
    "lognormal": surpyval.LogNormal,
    "gamma": surpyval.Gamma,
    "loglogistic": surpyval.LogLogistic,
}


def simulated(cases, units, rng, stop=1400):
    """Lives of shape 2, each cut short by its own random suspension; about a third are suspended."""
    life, stop = 1000 * rng.weibull(2, (cases, units)), stop * rng.weibull(2, (cases, units))
    stop[:, :2] = np.inf
    return np.minimum(life, stop), life > stop


def table(ages, suspended):
    case = np.repeat(np.arange(len(ages)), ages.shape[1])
    status = np.where(suspended, "suspended", "failed")
    return pd.DataFrame({"case": case, "time": ages.ravel(), "status": status.ravel()})


def peer_weibull(ages, suspended):
    """The peer's fit with its default (Wald) bounds on shape and scale."""
    fit = surpyval.Weibull.fit(x=ages, c=suspended.astype(int))
    fit.param_cb("alpha"), fit.param_cb("beta")
    return [-fit.neg_ll()]


def peer_laws(ages, suspended):
    return [-law.fit(x=ages, c=suspended.astype(int)).neg_ll() for law in PEERS.values()]


def timed(work):
    """The result, and the least CPU time of three calls."""
    spent = []
    for _ in range(3):
        start = time.process_time()
        result = work()
        spent.append(time.process_time() - start)
    return result, min(spent)


def compare(model, ages, suspended):
    """How many times faster a case is, once the two are seen to agree."""
    frame, some = table(ages, suspended), list(zip(ages[:PEER_CASES], suspended, strict=False))
    peer = peer_weibull if model == "weibull" else peer_laws
    result, ours = timed(lambda: maxrel.run(model, frame, jobs=1))
    expected, theirs = timed(lambda: [peer(*case) for case in some])
    if model == "weibull":
        assert result.summary[["shape_low", "shape_high", "scale_low", "scale_high"]].notna().all(axis=None)
    rows = result.summary if model == "weibull" else result.detail[result.detail["name"].isin(PEERS)]
    np.testing.assert_allclose(rows["loglik"][: np.size(expected)], np.ravel(expected), rtol=1e-5)
    ours, theirs = ours / len(ages), theirs / len(some)
    return theirs / ours, f"({1e3 * ours:.3g} ms a case against {1e3 * theirs:.3g} ms)"


WORK = (
    ("weibull", "10,000 cases of 10 units", (10_000, 10), 1400, 100),
    ("weibull", "10,000 cases of 10 failures", (10_000, 10), np.inf, 100),
    ("weibull", "one case of 100,000 units", (1, 100_000), 1400, 1),
    ("life-laws", "2,000 cases of 10 units", (2_000, 10), 1400, 20),
    ("life-laws", "1,000 cases of 50 units", (1_000, 50), 1400, 20),
)

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rng, met = np.random.default_rng(5), True
    for model, work, size, stop, least in WORK:
        ratio, note = compare(model, *simulated(*size, rng, stop))
        met &= report(f"{model}, {work}, times faster than surpyval", ratio, at_least=least, note=note)
    sys.exit(not met)
