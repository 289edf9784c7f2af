"""Withholding the verdicts that rest on doubtful rows of a log."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from maxrel.compliance.figures import BREACH, CONSISTENT, INCONCLUSIVE, NO_VERDICT, Figures
from maxrel.core.arrays import Ints
from maxrel.core.cases import Cases
from maxrel.history.rereadings import LENIENT, STRICT


def withhold_doubtful(cases: Cases, summary: Figures, verdicts_of: Callable[[Cases], Ints]) -> None:
    """Make a verdict inconclusive unless every binding reading of the log gives it.

    Adds ``as_written`` and ``reread``, the verdicts before and after; ``withheld``, where they differ or
    rows are missing; and ``fragile``, for a breach that needs short intervals which may well be real.
    """
    written = summary.verdict
    reread, fragile, incomplete = written.copy(), np.zeros(len(cases), bool), np.zeros(len(cases), bool)
    if "log" in cases.linked:
        incomplete = cases.linked["log"].values["incomplete"] & (written == CONSISTENT)
        for key in (STRICT, LENIENT):
            log = cases.linked[key]
            binding = log.values["binding"]
            at = np.flatnonzero((log.sizes > 0) & (written != NO_VERDICT) & (binding | (written == BREACH)))
            if len(at):
                other = verdicts_of(replace(cases, linked={"log": log}).take(at))
                changed = other != written[at]
                reread[at] = np.where(changed & binding[at], other, reread[at])
                fragile[at] |= changed & ~binding[at]
    withheld = (reread != written) | incomplete
    summary.as_written, summary.reread = written, reread
    summary.withheld, summary.fragile = withheld, fragile & ~withheld
    summary.verdict = np.where(withheld, INCONCLUSIVE, written)
    for column in (summary.p_value, summary.replacements_needed, summary.distance):
        column[withheld] = np.nan
