"""What replacement logs show of the mean life: an estimate, one-sided tests, and their bounds."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from maxrel.compliance.log.duty import assets_differ
from maxrel.core.arrays import Bools, Floats, Ints, greatest_by
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, joined, sentences, texts
from maxrel.history.units import after_a_number, units_of
from maxrel.survival.empirical_likelihood import Profile
from maxrel.survival.kaplan_meier import KaplanMeier, kaplan_meier
from maxrel.survival.tails import life_left, life_left_at_late_rate, weibull_tail

FEWEST = 10
"""With fewer finished intervals, a log says too little of the spread of lives to accuse anyone."""

MOST_SURVIVING = 0.5
"""If a greater share of parts outlives the log, it does not even show their median life."""


@dataclass(frozen=True, eq=False)
class MeanTest:
    """Likelihood-ratio tests of the mean, each under the reading of the unseen tail that resists it most.

    The signed root is referred to Student's law, with one degree of freedom less than the finished intervals.
    """

    longest: Profile
    shortest: Profile
    count: Floats

    @property
    def freedom(self) -> Floats:
        """The degrees of freedom."""
        return np.maximum(self.count - 1, 1)

    def p_below(self, mu: Floats) -> Floats:
        """The p-value for the claim that the true mean is below ``mu``."""
        return np.where(self.count > 0, special.stdtr(self.freedom, -self.longest.root_at(mu)), 1.0)

    def p_above(self, mu: Floats) -> Floats:
        """The p-value for the claim that the true mean is above ``mu``."""
        return np.asarray(special.stdtr(self.freedom, self.shortest.root_at(mu)))

    def bounds(self, confidence: Floats) -> tuple[Floats, Floats]:
        """The means at which ``p_above`` and ``p_below`` are 1 − confidence."""
        root = special.stdtrit(self.freedom, confidence)
        return self.shortest.mean_at(-root), np.where(self.count > 0, self.longest.mean_at(root), np.inf)


@dataclass(frozen=True, eq=False)
class LogEvidence:
    """Arrays over contracts."""

    mean: Floats
    """The Kaplan-Meier mean, with a fitted Weibull tail if parts outlive the log. NaN if none has failed."""
    naive_mean: Floats
    """The average of the finished intervals."""
    low: Floats
    high: Floats
    """Each a one-sided bound at the contract's confidence."""
    count: Floats
    """The number of finished intervals."""
    error: Floats
    """The standard error of ``mean``."""
    thin: Bools
    """Whether the log is too thin or too short to accuse on."""
    caveats: Texts
    assumptions: Texts
    test: MeanTest

    def p_below(self, mu: Floats) -> Floats:
        """The one-sided p-value for the claim that the true mean is below ``mu``."""
        return self.test.p_below(mu)

    def p_above(self, mu: Floats) -> Floats:
        """The one-sided p-value for the claim that the true mean is above ``mu``."""
        return self.test.p_above(mu)


def weigh_log(cases: Cases) -> LogEvidence:
    """Weigh the intervals that ``attach_log`` gave these contracts. Each must have at least one."""
    log = cases.linked["log"]
    sample = kaplan_meier(log.rows["length"], log.rows["finished"] > 0, log.sizes)
    longest_life = greatest_by(cases.owner, cases.rows["life"], len(cases), 0)
    shape, fitted_mean = weibull_tail(sample)
    fitted_left = life_left(sample.horizon, shape, fitted_mean)
    mean = sample.total(sample.mass * sample.age) + sample.surviving * (sample.horizon + fitted_left)
    ample_left = np.maximum(
        life_left(sample.horizon, shape, np.maximum(fitted_mean, longest_life)),
        life_left_at_late_rate(sample),
    )
    # A log that stops at a replacement omits the quiet time after it, and so has one failure too many.
    lenient = sample.suspending(log.values["closing"])
    test = MeanTest(_longest(lenient, longest_life, ample_left), _shortest(sample), sample.failures)
    low, high = test.bounds(cases.values["confidence"])
    few, short = sample.failures < FEWEST, sample.surviving > MOST_SURVIVING
    unit = after_a_number(units_of(cases))
    return LogEvidence(
        mean=mean,
        naive_mean=sample.total(sample.age * sample.failed)
        / np.where(sample.failures, sample.failures, np.nan),
        low=low,
        high=high,
        count=sample.failures,
        error=_standard_error(sample, fitted_left),
        thin=few | short,
        caveats=joined(*_doubts(sample, log.rows["asset"], few, short, unit), texts(log.values["caveats"])),
        assumptions=joined(texts(log.values["assumptions"]), _assumptions(sample, ample_left, unit)),
        test=test,
    )


def _longest(sample: KaplanMeier, longest_life: Floats, left: Floats) -> Profile:
    """The reading for a claim that parts last too short: those that outlive the log have ``left`` to go.

    Half a part is added that outlives the longest stated life. A likelihood ratio is too sure when a rare
    class happens not to be seen, and this is the usual half-count remedy.
    """
    steps = sample.steps(sample.failed)
    spared = steps.spared + 0.5 * (steps.age < longest_life * (1 - 1e-9))
    return Profile(steps._replace(spared=spared), sample.horizon + np.nan_to_num(left))


def _shortest(sample: KaplanMeier) -> Profile:
    """The reading for a claim that parts last too long: none outlives the greatest age seen."""
    return Profile(sample.steps(sample.failed & (sample.age < sample.horizon[sample.owner])), sample.horizon)


def _standard_error(sample: KaplanMeier, left: Floats) -> Floats:
    """The root of Greenwood's Σ A² / n(n − 1), where A is the area under the curve beyond a failure.

    The area beyond the horizon adds the variance of an exponential mean from a quarter of the failures.
    """
    tail = sample.surviving * left
    area = sample.cumsum(sample.mass * sample.age) + (sample.reaching - sample.mass) * sample.age
    whole = sample.total(sample.mass * sample.age) + sample.surviving * sample.horizon + tail
    terms = (
        sample.failed * (whole[sample.owner] - area) ** 2 / sample.at_risk / np.maximum(sample.at_risk - 1, 1)
    )
    variance = sample.total(terms) + 4 * tail**2 / np.maximum(sample.failures, 1)
    return np.where(sample.failures > 1, np.sqrt(variance), np.nan)


def _doubts(sample: KaplanMeier, assets: Ints, few: Bools, short: Bools, unit: Texts) -> tuple[Texts, ...]:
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
            "If their duty differs, audit them apart or by meter. ",
            assets_differ(sample, assets),
        ),
    )


def _assumptions(sample: KaplanMeier, left: Floats, unit: Texts) -> Texts:
    return sentences(
        "The mean counts finished intervals ({count}), and the ages of the parts still in place ({open}).\n"
        "Every replacement is in the log and follows a failure or wear-out, not a plan.\n"
        "Lives are independent, and alike on all assets and over the whole period.\n"
        "{tail}",
        np.ones(len(left), dtype=bool),
        count=sample.failures,
        open=sample.sizes - sample.failures,
        tail=sentences(
            "Parts that outlive the greatest age seen, {age}{unit}, last on average no more than "
            "{left:3}{unit} longer.",
            sample.failures > 0,
            age=sample.horizon,
            left=left,
            unit=unit,
        ),
    )
