"""How often weibull's 95% bounds hold the truth, and how often its checks object, on simulated Weibull lives.

Usage: life_coverage.py [SAMPLES [SHAPE]]
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats

import maxrel

SAMPLES = int(sys.argv[1]) if sys.argv[1:] else 10_000
SHAPE = float(sys.argv[2]) if sys.argv[2:] else 2
LAW = stats.weibull_min(SHAPE, scale=1000)
ASKED = {"at": LAW.median(), "cost_planned": 1, "cost_failure": 10}
FIGURES = ("shape", "scale", "mttf", "b10", "failure_probability", "replace_at")


def suspended(life, end, entry=0):
    return {"time": np.minimum(life, end), "status": np.where(life <= end, "f", "s"), "entry": entry}


def complete(life, _rng):
    return suspended(life, np.inf)


def to_failure(rank):
    return lambda life, _rng: suspended(life, np.sort(life)[:, rank - 1 : rank])


def to_share(share):
    return lambda life, _rng: suspended(life, LAW.ppf(share))


def at_random(share):
    """Suspensions at Weibull ages of the same shape, so that this share of the units fails."""
    stretch = (share / (1 - share)) ** (1 / SHAPE)
    return lambda life, rng: suspended(life, stretch * LAW.rvs(life.shape, random_state=rng))


def late(life, rng):
    """Each unit comes under observation at an age of its own, up to the median life."""
    entry = LAW.median() * rng.random(life.shape)
    return suspended(LAW.isf(LAW.sf(entry) * LAW.sf(life)), LAW.ppf(0.9), entry)


def inspected(life, _rng):
    """Six inspections at equal steps, to the age by which 80% have failed."""
    step = LAW.ppf(0.8) / 6
    passed = np.minimum(life // step, 6)
    upper = np.where(passed < 6, (passed + 1) * step, np.nan)
    return {"time": passed * step, "upper": upper, "status": np.where(passed < 6, "interval", "s")}


def once(life, rng):
    age = LAW.ppf(0.95) * rng.random(life.shape)
    return {"time": age, "status": np.where(life <= age, "left", "s")}


PLANS = {
    **{f"{units} units, all failed": (units, complete) for units in (3, 5, 10, 30)},
    "20 units, stopped at the 3rd failure": (20, to_failure(3)),
    "10 units, stopped when half should have failed": (10, to_share(0.5)),
    "100 units, stopped when 5% should have failed": (100, to_share(0.05)),
    "6 units, a third suspended at random": (6, at_random(2 / 3)),
    "10 units, half suspended at random": (10, at_random(0.5)),
    "30 units, four fifths suspended at random": (30, at_random(0.2)),
    "6 units, late entry": (6, late),
    "10 units, inspected six times": (10, inspected),
    "30 units, inspected once": (30, once),
}


def fits(units, plan, rng):
    """The answers for those samples that have three failures or more."""
    life = LAW.rvs((SAMPLES, units), random_state=rng)
    columns = {"case": np.arange(SAMPLES)[:, None], **plan(life, rng)}
    table = pd.DataFrame(
        {key: np.broadcast_to(column, life.shape).ravel() for key, column in columns.items()}
    )
    summary = maxrel.run("weibull", table, jobs=1, **ASKED).summary
    assert not summary["status"].eq("failed").any()
    return summary[summary["failures"] >= 3]


def held(fit, key, true):
    bounded = fit.dropna(subset=f"{key}_low")
    return ((bounded[f"{key}_low"] <= true) & (true <= bounded[f"{key}_high"])).mean()


if __name__ == "__main__":
    rng = np.random.default_rng(5)
    truth = maxrel.run("weibull", shape=SHAPE, scale=1000, **ASKED).summary.iloc[0]
    more = "b10_low too high", "shape bias", "corrected", "fit_p_value below 0.05", "contradicted"
    print("| records |", " | ".join((*FIGURES, *more)), "|")
    for name, (units, plan) in PLANS.items():
        fit = fits(units, plan, rng)
        shares = [*(held(fit, key, truth[key]) for key in FIGURES), (fit["b10_low"] > truth["b10"]).mean()]
        bias = fit[["shape", "shape_corrected"]].mean() / SHAPE - 1
        alarms = (fit["fit_p_value"].dropna() < 0.05).mean(), fit["contradicted"].ne("").mean()
        cells = [*(f"{x:.1%}" for x in shares), *(f"{x:+.0%}" for x in bias), *(f"{x:.1%}" for x in alarms)]
        print(f"| {name} |", " | ".join("" if "nan" in cell else cell for cell in cells), "|", flush=True)
