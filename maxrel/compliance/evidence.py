"""An observed mean of each case and its sampling error, whether typed in or taken from a log."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from maxrel.compliance.log.evidence import LogEvidence, weigh_log
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Cases
from maxrel.core.schema import Field

KINDS = ("none", "exact", "observed_sd", "shape", "default", "log", "standard error")
NONE, EXACT, OBSERVED_SD, SHAPE, DEFAULT, LOG, STANDARD_ERROR = range(len(KINDS))
POWER = 0.8
CONFIDENCE = Field(
    "confidence", "of a breach, one-sided", kind="share", per="case", default=0.95, above=0.5, below=1
)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Arrays over cases. Methods take the sd to assume where none was measured."""

    kind: Ints
    mean: Floats
    count: Floats
    confidence: Floats
    measured_sd: Floats
    """For a log, the sd that would give its standard error from as many finished intervals.

    For a standard error with no count, that error itself.
    """
    logged: Ints
    """The cases that ``log`` is about."""
    log: LogEvidence | None = None

    @cached_property
    def thin(self) -> Bools:
        return np.asarray(self.with_log(np.zeros(len(self.kind), bool), "thin"))

    def with_log(self, values: Any, key: str) -> Any:
        """These values, but the log's figure of this name for the cases that have a log."""
        if self.log is not None:
            values = values.copy()
            values[self.logged] = getattr(self.log, key)
        return values

    def sd(self, assumed: Floats) -> Floats:
        return np.where(np.isnan(self.measured_sd), assumed, self.measured_sd)

    def error(self, assumed: Floats) -> Floats:
        """The standard error of the mean; 0 if it is taken as exact."""
        root = np.where(self.kind == STANDARD_ERROR, 1, np.sqrt(self.count))
        return np.where(self.kind == EXACT, 0, self.sd(assumed) / root)

    def bounds(self, assumed: Floats) -> tuple[Floats, Floats]:
        """Each is a one-sided bound on the true mean, at the case's confidence."""
        critical, student = special.ndtri(self.confidence), self.kind == OBSERVED_SD
        critical[student] = special.stdtrit(self.count[student] - 1, self.confidence[student])
        margin = critical * self.error(assumed)
        return self.with_log(self.mean - margin, "low"), self.with_log(self.mean + margin, "high")

    def p_value(self, low: Floats, high: Floats, assumed: Floats) -> Floats:
        """One-sided, against the nearer end of a range of true means. NaN if the mean is taken as exact."""
        z = np.minimum(self.mean - low, high - self.mean) / self.error(assumed)
        p, student = special.ndtr(z), self.kind == OBSERVED_SD
        p[student] = special.stdtr(self.count[student] - 1, z[student])
        if self.log is not None:
            mean, low, high = (part[self.logged] for part in (self.mean, low, high))
            below, above = self.log.p_below(low), self.log.p_above(high)
            p[self.logged] = np.where(
                mean < low, below, np.where(mean > high, above, np.minimum(below, above))
            )
        return np.where((self.kind == EXACT) | np.isnan(self.mean), np.nan, p)

    def count_to_show(self, gap: Floats, assumed: Floats) -> Floats:
        """The count at which a true gap is found with the planned power."""
        return self.count_for(gap / self.sd(assumed))

    def count_for(self, effect: Floats) -> Floats:
        """((z_confidence + z_power) / effect)², rounded up, for a gap measured in standard deviations."""
        z = special.ndtri(self.confidence) + special.ndtri(POWER)
        return np.asarray(np.maximum(np.ceil((z / effect) ** 2), 1))


def typed_evidence(cases: Cases, kind: Ints, mean: Floats, count: Floats, sd: Floats) -> Evidence:
    return Evidence(kind, mean, count, cases.values["confidence"], sd, np.arange(0))


def preferring_log(typed: Evidence, cases: Cases) -> Evidence:
    """The evidence of the log, for the cases that have one. They must have a column ``life``."""
    logged = np.flatnonzero(cases.linked["log"].sizes) if "log" in cases.linked else np.arange(0)
    if not len(logged):
        return typed
    log = weigh_log(cases.take(logged))
    kind, (mean, count, sd) = typed.kind.copy(), np.array([typed.mean, typed.count, typed.measured_sd])
    kind[logged], mean[logged], count[logged] = LOG, log.mean, log.count
    sd[logged] = np.where(log.error > 0, log.error * np.sqrt(log.count), np.nan)
    return replace(typed, kind=kind, mean=mean, count=count, measured_sd=sd, logged=logged, log=log)
