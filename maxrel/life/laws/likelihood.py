"""The records of many cases as the terms of a likelihood, under any law."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.life.laws.distributions import ShapeAndScale
from maxrel.survival.groups import Groups
from maxrel.survival.records import Records
from maxrel.survival.weibull.likelihood import log_ratio


@dataclass(frozen=True, eq=False)
class Terms:
    """Terms of one kind. ``x`` has a row of ln(age / centre), or two for intervals."""

    groups: Groups
    x: Floats
    count: Floats

    def take(self, which: Ints) -> "Terms":
        groups, rows = self.groups.take(which)
        return Terms(groups, self.x[:, rows], self.count[rows])

    def total(self, values: Floats) -> Floats:
        return self.groups.weighted(values, self.count)


@dataclass(frozen=True, eq=False)
class Sample:
    """A failure adds the log of its density or probability, a survivor ln R, and an entry −ln R."""

    centre: Floats
    """The geometric mean age of the failures, against which ages are measured."""
    failures: Floats
    exact: Terms
    intervals: Terms
    survivors: Terms
    entries: Terms

    @classmethod
    def of(cls, records: Records) -> "Sample":
        groups = records.groups
        logs = np.where(records.failed, np.log(middle_ages(records)), 0)
        centre = np.exp(groups.weighted(logs, records.count) / records.failures)

        def terms(marked: Bools, *ages: Floats) -> Terms:
            x = [log_ratio(age[marked], centre[groups.owner[marked]]) for age in ages]
            return Terms(groups.keep(marked), np.array(x), records.count[marked])

        return cls(
            centre,
            records.failures,
            terms(records.exact, records.lower),
            terms(records.interval, records.lower, records.upper),
            terms(~records.failed & records.exposed, records.lower),
            terms((records.entry > 0) & (records.failed | records.exposed), records.entry),
        )

    def take(self, which: Ints) -> "Sample":
        kinds = self.exact, self.intervals, self.survivors, self.entries
        return Sample(self.centre[which], self.failures[which], *(kind.take(which) for kind in kinds))

    @property
    def log_exact_ages(self) -> Floats:
        """Σ ln age over the exact failures: what parts the likelihood of x from that of the ages."""
        return self.exact.total(self.exact.x[0] + self.exact.groups.repeat(np.log(self.centre)))

    def loglik(self, life: ShapeAndScale) -> Floats:
        """The log-likelihood of x, under lives whose unit is the centre."""
        total = np.zeros(len(self.centre))
        for terms in (self.exact, self.intervals, self.survivors, self.entries):
            if len(terms.count):
                own = life if len(total) == 1 else life.take(terms.groups.owner)
                x = terms.x - own.log_scale
                values = own.log_density(x) if terms is self.exact else own.log_survival(x)
                if terms is self.intervals:
                    values[0] += np.log(-np.expm1(values[1] - values[0]))
                total += terms.total(values[0]) * (-1 if terms is self.entries else 1)
        return total


def middle_ages(records: Records) -> Floats:
    """Each record's age, or the middle of its interval."""
    return np.where(records.interval, records.lower / 2 + records.upper / 2, records.lower)
