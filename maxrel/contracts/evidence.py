"""The evidence that only the built-in audit has: a spread of lives that follows from their shapes."""

import numpy as np

from maxrel.compliance.evidence import (
    DEFAULT,
    EXACT,
    NONE,
    OBSERVED_SD,
    SHAPE,
    Evidence,
    preferring_log,
    typed_evidence,
)
from maxrel.core.cases import Cases


def evidence_of(cases: Cases) -> Evidence:
    """The best that each contract has: a log, else observed_sd, else shape, else the default spread."""
    mean, count, sd = (cases.values[key] for key in ("observed_mean", "replacements", "observed_sd"))
    sd = np.where(count == 1, np.nan, sd)
    shaped = np.bincount(cases.owner, cases.rows["shape"] * cases.rows["life"] > 0, minlength=len(cases)) > 0
    kind = np.select(
        [np.isnan(mean), np.isnan(count), ~np.isnan(sd), shaped], [NONE, EXACT, OBSERVED_SD, SHAPE], DEFAULT
    )
    return preferring_log(typed_evidence(cases, kind, mean, count, sd), cases)
