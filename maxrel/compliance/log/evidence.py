"""What replacement logs show of the mean life: an estimate, one-sided tests, and their bounds."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from maxrel.compliance.log.duty import Duty, duty_of
from maxrel.compliance.log.estimate import FEWEST, MOST_SURVIVING, estimate_mean
from maxrel.compliance.log.mean_test import MeanTest, too_long, too_short
from maxrel.compliance.log.planning import Outlook, outlook_of
from maxrel.core.arrays import Bools, Floats, Ints, greatest_by
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, joined, sentences, texts
from maxrel.history.units import after_a_number, units_of
from maxrel.survival.kaplan_meier import KaplanMeier, kaplan_meier
from maxrel.survival.tails import life_left, life_left_at_late_rate


@dataclass(frozen=True, eq=False)
class LogEvidence:
    """Arrays over contracts. The tests and bounds allow for unequal duty."""

    mean: Floats
    """The Kaplan-Meier mean, with a fitted Weibull tail if parts outlive the log. NaN if none has failed."""
    naive_mean: Floats
    """The average of the finished intervals."""
    count: Floats
    """The number of finished intervals."""
    error: Floats
    """The standard error of ``mean``."""
    thin: Bools
    """Whether the log is too thin or too short to accuse on."""
    caveats: Texts
    assumptions: Texts
    below: MeanTest
    above: MeanTest
    level: Floats
    """The chance that the true mean lies beyond one bound."""
    outlook: Outlook
    ample_left: Floats
    """The life that ``below`` leaves to a part which outlives the log."""

    @property
    def duty(self) -> Duty:
        """The signs that some assets work harder than others."""
        return self.below.duty

    def allowing(self, level: Floats, variance: Floats) -> "LogEvidence":
        """This evidence at a level, for comparison with a least and a greatest mean of these variances."""
        below, above = replace(self.below, variance=variance[0]), replace(self.above, variance=variance[1])
        return replace(self, level=level, below=below, above=above)

    def with_assets_alike(self) -> "LogEvidence":
        """This evidence with no allowance for duty."""
        return replace(self, below=self.below.with_assets_alike(), above=self.above.with_assets_alike())

    def p_below(self, mu: Floats) -> Floats:
        """The one-sided p-value for the claim that the true mean is below ``mu``."""
        return np.where(self.count > 0, self.below.p_value(mu), 1.0)

    def p_above(self, mu: Floats) -> Floats:
        """The one-sided p-value for the claim that the true mean is above ``mu``."""
        return self.above.p_value(mu)

    @cached_property
    def bounds(self) -> Floats:
        """The means at which ``p_above`` and ``p_below`` are at the level; then those for assets alike."""
        bounds = np.column_stack([test.bounds(self.level)[:, None] for test in (self.above, self.below)])
        bounds[:, 1, self.count == 0] = np.inf
        return np.maximum(bounds, 0)

    @property
    def low(self) -> Floats:
        """A one-sided lower bound on the true mean."""
        return np.asarray(self.bounds[0, 0])

    @property
    def high(self) -> Floats:
        """A one-sided upper bound on the true mean."""
        return np.asarray(self.bounds[0, 1])

    @property
    def duty_allowance(self) -> Floats:
        """How far the allowance for duty raises ``high``."""
        return np.where(self.count > 0, self.high - np.minimum(self.bounds[1, 1], 1e300), 0)

    def count_to_show(self, mu: Floats) -> Floats:
        """The finished intervals at which a true mean of ``mean`` would be told from ``mu``; NaN if never.

        Duty that clearly differs is as uncertain after a longer watch, and so is ``mu``.
        """
        duty, short, left = self.duty, self.mean < mu, self.outlook.estimate.left
        shift = duty.clear * short * duty.shift
        variance = np.where(short, self.below.variance, self.above.variance)
        return self.outlook.count_to_show(
            gap=np.abs(mu - self.mean) - shift,
            margin=np.where(short, self.high - self.mean, self.mean - self.low) - shift,
            z=-special.ndtri(self.level),
            doubt=np.where(short, self.ample_left - left, left),
            variance=variance + duty.clear * np.maximum(duty.variance - duty.pooled_variance, 0),
        )


def weigh_log(cases: Cases) -> LogEvidence:
    """Weigh the intervals that ``attach_log`` gave these contracts. Each must have at least one."""
    log = cases.linked["log"]
    sample = kaplan_meier(log.rows["length"], log.rows["finished"] > 0, log.sizes)
    longest_life = greatest_by(cases.owner, cases.rows["life"], len(cases), 0)
    fit = estimate_mean(sample)
    ample_left = np.maximum(
        life_left(sample.horizon, fit.shape, np.maximum(fit.fitted_mean, longest_life)),
        life_left_at_late_rate(sample),
    )
    place, machine = (_numbered(sample, log.rows[key]) for key in ("asset", "machine"))
    removed = (log.rows["finished"] + log.rows["planned"] > 0)[sample.order]
    duty = duty_of(sample, sample.horizon + np.nan_to_num(ample_left), place, machine, removed)
    # A log that stops at a replacement omits the quiet time after it, and so has one failure too many.
    lenient = sample.suspending(log.values["closing"])
    freedom = np.maximum(sample.failures - 1, 1)
    few, short = sample.failures < FEWEST, sample.surviving > MOST_SURVIVING
    unit, planned = after_a_number(units_of(cases)), sample.total(log.rows["planned"])
    return LogEvidence(
        mean=fit.mean,
        naive_mean=sample.total(sample.age * sample.failed)
        / np.where(sample.failures, sample.failures, np.nan),
        count=sample.failures,
        error=fit.error,
        thin=few | short,
        caveats=joined(
            *_doubts(sample, duty, few, short, unit, log.values["dated"]), texts(log.values["caveats"])
        ),
        assumptions=joined(texts(log.values["assumptions"]), _assumptions(sample, planned, ample_left, unit)),
        below=too_short(lenient, longest_life, ample_left, freedom, duty),
        above=too_long(sample, freedom, duty),
        level=1 - cases.values["confidence"],
        outlook=outlook_of(sample, fit, place),
        ample_left=ample_left,
    )


def _numbered(sample: KaplanMeier, labels: Ints) -> Ints:
    """For each sorted record, a number for its label that no other log shares."""
    width = int(labels.max(initial=0)) + 1
    return np.unique(sample.owner * width + labels, return_inverse=True)[1][sample.order]


def _doubts(
    sample: KaplanMeier, duty: Duty, few: Bools, short: Bools, unit: Texts, dated: Bools
) -> tuple[Texts, ...]:
    return (
        sentences(
            "The log is too thin to accuse on: it has too few finished intervals ({count}, where "
            f"{FEWEST} are needed). Add assets or keep the log for longer. ",
            few,
            count=sample.failures,
        ),
        sentences(
            "The log is too short to accuse on: {share:2}% of parts outlive the greatest age seen, "
            "{age}{unit}, so the mean is largely extrapolated. Keep the log for longer. ",
            short & ~few,
            share=100 * sample.surviving,
            age=sample.horizon,
            unit=unit,
        ),
        sentences(
            "Some assets wear parts faster than others, and their many intervals pull the mean down. "
            "The bounds and the p-value allow for that{meter}. ",
            duty.clear,
            meter=sentences("; a log by meter may give a sharper test", dated),
        ),
    )


def _assumptions(sample: KaplanMeier, planned: Floats, left: Floats, unit: Texts) -> Texts:
    return sentences(
        "The mean counts finished intervals ({count}), and the ages of the parts in place when their watch "
        "ended ({open}){planned}.\n"
        "Every replacement is in the log, and follows a failure or wear-out unless it is marked otherwise.\n"
        "Lives on one asset are independent, and alike over the whole period. The stated lives hold on "
        "average over the assets.\n"
        "{tail}",
        np.ones(len(left), dtype=bool),
        count=sample.failures,
        open=sample.sizes - sample.failures - planned,
        planned=sentences(" or changed before they failed ({count})", planned > 0, count=planned),
        tail=sentences(
            "Parts that outlive the greatest age seen, {age}{unit}, last on average no more than "
            "{left:3}{unit} longer.",
            sample.failures > 0,
            age=sample.horizon,
            left=left,
            unit=unit,
        ),
    )
