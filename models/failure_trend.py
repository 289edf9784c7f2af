"""A power-law trend in yearly failure counts: expected failures up to age t grow as t ** growth."""

import numpy as np
from scipy.optimize import minimize_scalar

import maxrel


@maxrel.numeric
def failure_trend(start: maxrel.PerState, end: maxrel.PerState, failures: maxrel.PerState) -> dict:
    """Is this fleet failing more often as it ages (growth above 1)?"""

    def shares(growth: float) -> np.ndarray:
        exposure = (end / end.max()) ** growth - (start / end.max()) ** growth
        return exposure / exposure.sum()

    if np.count_nonzero(failures) < 2 or np.any(end <= start) or np.any(start < 0):
        return {"status": "invalid", "message": "Give periods with 0 <= start < end, and failures in two."}
    fit = minimize_scalar(lambda g: -failures @ np.log(shares(g)), bounds=(0.05, 20), options={"xatol": 1e-9})
    if not 0.051 < fit.x < 19.9:
        return {"status": "failed", "message": "No growth from 0.05 to 20 fits these counts."}
    return {"growth": fit.x, "expected": failures.sum() * shares(fit.x)}
