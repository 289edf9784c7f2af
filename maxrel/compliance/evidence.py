"""An observed mean of each case and its sampling error, whether typed in or taken from a log."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from maxrel.compliance.log.evidence import LogEvidence, weigh_log
from maxrel.compliance.log.looks import each_look, over_looks
from maxrel.compliance.log.planning import POWER
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Cases
from maxrel.core.schema import Field

KINDS = ("none", "exact", "observed_sd", "shape", "default", "log", "standard error")
NONE, EXACT, OBSERVED_SD, SHAPE, DEFAULT, LOG, STANDARD_ERROR = range(len(KINDS))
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
    looks: Floats
    share: Floats
    """The part of the level that the test of the mean has. Another test of the same contract has the rest."""
    variance: Floats
    """(2, cases): that of the least and of the greatest mean allowed, where they were themselves measured."""
    logged: Ints
    """The cases that ``log`` is about."""
    log: LogEvidence | None = None

    @cached_property
    def thin(self) -> Bools:
        return np.asarray(self.with_log(np.zeros(len(self.kind), bool), "thin"))

    @cached_property
    def level(self) -> Floats:
        """The level at which the mean is tested at each look."""
        return each_look((1 - self.confidence) * self.share, self.looks)

    @property
    def exact(self) -> Bools:
        """Whether neither the mean nor what it is compared with has any error."""
        return np.asarray((self.kind == EXACT) & ~self.variance.any(axis=0))

    @property
    def unequal_duty(self) -> Bools:
        """Whether some allowance is made for assets that work harder than others."""
        unequal = np.zeros(len(self.kind), bool)
        if self.log is not None:
            unequal[self.logged] = self.log.duty.weight > 0
        return unequal

    def overall(self, p: Floats) -> Floats:
        """The p-value of the whole audit, with all its looks and tests, from that of one test of the mean."""
        return np.minimum(over_looks(p, self.looks) / self.share, 1)

    def allowing(self, **changes: Any) -> "Evidence":
        """This evidence with other fields, such as ``looks``, to which its log is then held too."""
        new = replace(self, **changes)
        if new.log is None:
            return new
        return replace(new, log=new.log.allowing(new.level[new.logged], new.variance[:, new.logged]))

    def with_assets_alike(self) -> "Evidence":
        return replace(self, log=self.log and self.log.with_assets_alike())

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
        """Each is a one-sided bound on the true mean, with every allowance, at the case's confidence."""
        critical, student = -special.ndtri(self.level), self.kind == OBSERVED_SD
        critical[student] = -special.stdtrit(self.count[student] - 1, self.level[student])
        up, down = critical * self._errors(assumed)
        return self.with_log(self.mean - down, "low"), self.with_log(self.mean + up, "high")

    def p_value(self, low: Floats, high: Floats, assumed: Floats) -> Floats:
        """At one look, one-sided, against the nearer end of a range of true means. NaN if all is exact."""
        z = np.fmin.reduce(np.array([self.mean - low, high - self.mean]) / self._errors(assumed))
        p, student = special.ndtr(z), self.kind == OBSERVED_SD
        p[student] = special.stdtr(self.count[student] - 1, z[student])
        if self.log is not None:
            mean, low, high = (part[self.logged] for part in (self.mean, low, high))
            below = self.log.p_below(np.where(mean > high, np.nan, low))
            above = self.log.p_above(np.where(mean < low, np.nan, high))
            p[self.logged] = np.where(
                mean < low, below, np.where(mean > high, above, np.minimum(below, above))
            )
        return np.where(self.exact | np.isnan(self.mean), np.nan, p)

    def _errors(self, assumed: Floats) -> Floats:
        """The standard errors of the mean's distances from the least and from the greatest allowed."""
        error = self.error(assumed)
        return np.sqrt(error**2 + self.variance) if self.variance.any() else np.array([error, error])

    def count_to_show(self, gap: Floats, assumed: Floats) -> Floats:
        """The count at which a true gap is found with the planned power."""
        return self.count_for(gap / self.sd(assumed))

    def count_for(self, effect: Floats) -> Floats:
        """((z_confidence + z_power) / effect)², rounded up, for a gap measured in standard deviations."""
        z = special.ndtri(POWER) - special.ndtri(self.level)
        return np.asarray(np.maximum(np.ceil((z / effect) ** 2), 1))


def typed_evidence(cases: Cases, kind: Ints, mean: Floats, count: Floats, sd: Floats) -> Evidence:
    share, variance = np.broadcast_to(1.0, len(kind)), np.broadcast_to(0.0, (2, len(kind)))
    confidence, looks = cases.values["confidence"], cases.values["looks"]
    return Evidence(kind, mean, count, confidence, sd, looks, share, variance, np.arange(0))


def preferring_log(typed: Evidence, cases: Cases) -> Evidence:
    """The evidence of the log, for the cases that have one. They must have a column ``life``."""
    logged = np.flatnonzero(cases.linked["log"].sizes) if "log" in cases.linked else np.arange(0)
    if not len(logged):
        return typed
    log = weigh_log(cases.take(logged))
    kind, (mean, count, sd) = typed.kind.copy(), np.array([typed.mean, typed.count, typed.measured_sd])
    kind[logged], mean[logged], count[logged] = LOG, log.mean, log.count
    sd[logged] = np.where(log.error > 0, log.error * np.sqrt(log.count), np.nan)
    return typed.allowing(kind=kind, mean=mean, count=count, measured_sd=sd, logged=logged, log=log)
