"""How often weibull's 95% bounds hold the truth, and the bias of its shape, on simulated Weibull lives."""

import numpy as np
import pandas as pd
from scipy import stats

import maxrel

SAMPLES = 10_000
LAW = stats.weibull_min(2, scale=1000)
TRUTH = {"shape": 2, "scale": 1000, "mttf": LAW.mean(), "b10": LAW.ppf(0.1), "failure_probability": 0.5}
PLANS = {
    **{f"{units} units, all failed": (units, "never") for units in (3, 5, 10, 30)},
    "20 units, stopped at the 5th failure": (20, "failure"),
    "100 units, stopped when 5% should have failed": (100, "age"),
    "10 units, half suspended at random": (10, "random"),
}


def fits(units, stop, rng):
    life = LAW.rvs((SAMPLES, units), random_state=rng)
    end = {
        "never": np.inf,
        "failure": np.sort(life)[:, 4:5],
        "age": LAW.ppf(0.05),
        "random": LAW.rvs(life.shape, random_state=rng),
    }[stop]
    table = {
        "case": np.repeat(np.arange(SAMPLES), units),
        "time": np.minimum(life, end).ravel(),
        "status": np.where(life <= end, "failed", "suspended").ravel(),
    }
    summary = maxrel.run("weibull", pd.DataFrame(table), at=LAW.median(), jobs=1).summary
    assert not summary["status"].eq("failed").any()
    return summary[summary["status"] == "ok"]


if __name__ == "__main__":
    rng = np.random.default_rng(5)
    print("| records |", " | ".join(TRUTH), "| b10_low too high | shape bias | corrected | fit test at 5% |")
    for plan, (units, stop) in PLANS.items():
        fit = fits(units, stop, rng)
        held = [
            ((fit[f"{key}_low"] <= true) & (true <= fit[f"{key}_high"])).mean() for key, true in TRUTH.items()
        ]
        bias = fit.loc[fit["failures"] >= 3, ["shape", "shape_corrected"]].mean() / TRUTH["shape"] - 1
        tested = fit["fit_p_value"].dropna()
        cells = [f"{share:.1%}" for share in (*held, (fit["b10_low"] > TRUTH["b10"]).mean())]
        cells += [
            *(f"{share:+.0%}" for share in bias),
            f"{(tested < 0.05).mean():.1%}" if len(tested) else "",
        ]
        print(f"| {plan} |", " | ".join(cells), "|", flush=True)
