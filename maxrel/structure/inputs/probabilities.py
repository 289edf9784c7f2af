"""Each element's probability of working and of failing, from whichever figure its row gives."""

from decimal import Decimal

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.core.cases import Case
from maxrel.core.errors import CaseError
from maxrel.core.text import listed

_WAYS = ("reliability", "unreliability", "failure_rate")


def element_probabilities(case: Case, rows: Ints) -> Floats:
    """Rows of (p, q). A rate λ over the mission time t gives p = exp(−λt)."""
    p, q, rate = (case[key][rows] for key in _WAYS)
    given = ~np.isnan([p, q, rate])
    complementary = ~given[2] & (np.abs(p + q - 1) <= 1e-12)
    for at in np.flatnonzero((given.sum(axis=0) != 1) & ~complementary)[:1]:
        ways = [key for key, has in zip(_WAYS, given[:, at], strict=True) if has]
        fault = f"both {listed(ways)}" if ways else "no reliability"
        raise CaseError(
            f'{case.cite(rows[at])}: "{case["name"][rows[at]]}" has {fault}. '
            f"Give exactly one of {listed(_WAYS)}."
        )
    probabilities = np.column_stack(
        [np.where(given[0], p, _complement(q)), np.where(given[1], q, _complement(p))]
    )
    if given[2].any():
        if case["time"] is None:
            raise CaseError(
                f'{case.cite()}: "{case["name"][rows[given[2]][0]]}" has a failure rate, which needs '
                "the mission time. Give it, in the rate's unit of time, with --set time=1000."
            )
        with np.errstate(over="ignore"):
            exposure = rate[given[2]] * case["time"]
        probabilities[given[2]] = np.column_stack([np.exp(-exposure), -np.expm1(-exposure)])
    return np.asarray(probabilities + 0.0)


def _complement(values: Floats) -> Floats:
    """1 − x, in decimal where x is near 1: whoever types 0.9999999999999 means 1e-13, not 1.0003e-13."""
    rest = 1 - values
    near = values > 0.999
    rest[near] = [float(1 - Decimal(repr(value))) for value in values[near].tolist()]
    return rest
