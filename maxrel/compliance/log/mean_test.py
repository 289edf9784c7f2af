"""One-sided tests of the mean life from a log, and the bounds that invert them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from maxrel.compliance.log.duty import Duty
from maxrel.core.arrays import Floats, Ints
from maxrel.survival.empirical_likelihood import Profile
from maxrel.survival.kaplan_meier import KaplanMeier


@dataclass(frozen=True, eq=False)
class MeanTest:
    """A likelihood-ratio test of the mean, under the reading of the unseen tail that resists it most.

    The signed root is referred to Student's law, with one degree of freedom less than the finished intervals.
    Other sources of error widen the margin between the estimate and its bound as a root sum of squares.
    """

    side: int
    """1 for the claim that the mean is below some value, which an upper bound settles; −1 for above."""
    profile: Profile
    freedom: Floats
    duty: Duty
    variance: Floats
    """That of the value with which the mean is compared."""

    def take(self, which: Ints) -> "MeanTest":
        return MeanTest(
            self.side,
            self.profile.take(which),
            self.freedom[which],
            self.duty.take(which),
            self.variance[which],
        )

    def with_assets_alike(self) -> "MeanTest":
        return replace(self, duty=replace(self.duty, score=np.zeros(len(self.freedom))))

    def bounds(self, level: Floats) -> Floats:
        """The value at which ``p_value`` is this level; and the same if assets were known to be alike."""
        root = -self.side * special.stdtrit(self.freedom, level)
        plain = self.profile.mean_at(root)
        return np.array([self.widened(plain, root), self.with_assets_alike().widened(plain, root)])

    def p_value(self, mu: Floats) -> Floats:
        """The p-value for the claim that the true mean is on this test's side of ``mu``."""
        root, asked = np.full(len(mu), np.nan), ~np.isnan(mu)
        if len(at := np.flatnonzero(asked)):
            root[at] = self.profile.take(at).root_at(mu[at])
        if len(at := np.flatnonzero(asked & ((self.duty.weight > 0) | (self.variance > 0)))):
            some = self.take(at)
            wider = some.profile.root_where(some.widened, mu[at])
            root[at] = self.side * np.minimum(self.side * root[at], self.side * wider)
        return np.asarray(special.stdtr(self.freedom, -self.side * root))

    def widened(self, mean: Floats, root: Floats) -> Floats:
        """The bound with every allowance, given the plain bound ``mean`` at this signed root."""
        centre, root = self.profile.centre, np.clip(root, -1e6, 1e6)
        between = self.duty.squared_margin(root, self.freedom)
        added = between + self.variance * root**2
        bound = centre + np.sign(root) * np.sqrt((mean - centre) ** 2 + added)
        if self.side > 0:
            # Duty is a factor, so it is skewed: a fleet that happens to lack easy assets also scatters less.
            bound += self.duty.shift + 2 * (root > 0) * between / centre
        return np.where(added + self.duty.shift > 0, bound, mean)


def too_short(
    sample: KaplanMeier, longest_life: Floats, left: Floats, freedom: Floats, duty: Duty
) -> MeanTest:
    """The test of a claim that parts last too short: those that outlive the log have ``left`` to go.

    Half a part is added that outlives the longest stated life. A likelihood ratio is too sure when a rare
    class happens not to be seen, and this is the usual half-count remedy.
    """
    steps = sample.steps(sample.failed)
    spared = steps.spared + 0.5 * (steps.age < longest_life * (1 - 1e-9))
    profile = Profile(steps._replace(spared=spared), sample.horizon + np.nan_to_num(left))
    return MeanTest(1, profile, freedom, duty, np.zeros(len(sample)))


def too_long(sample: KaplanMeier, freedom: Floats, duty: Duty) -> MeanTest:
    """The test of a claim that parts last too long: none outlives the greatest age seen."""
    steps = sample.steps(sample.failed & (sample.age < sample.horizon[sample.owner]))
    return MeanTest(-1, Profile(steps, sample.horizon), freedom, duty, np.zeros(len(sample)))
