"""The figures of an audit, as columns over all cases that are filled one batch at a time."""

from copy import copy
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from maxrel.compliance.batch import Batch
from maxrel.compliance.evidence import Evidence
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Cases
from maxrel.core.text import Texts

VERDICTS = ("breach", "unexplained", "inconclusive", "consistent")
BREACH, UNEXPLAINED, INCONCLUSIVE, CONSISTENT, NO_VERDICT = range(len(VERDICTS) + 1)


class Observation:
    """One observed quantity: the evidence for it, and where that lies against what the model allows."""

    def __init__(self, evidence: Evidence) -> None:
        def blank() -> Floats:
            return np.full(len(evidence.mean), np.nan)

        self.evidence = evidence
        self.least, self.greatest = blank(), blank()
        """Its range without the contract."""
        self.compliant_min, self.compliant_max = blank(), blank()
        self.attainable, self.nearest = blank(), blank()
        """Its value at the nearest point without the contract, and with it."""
        self.tolerance = blank()
        """Values of it that differ by no more than this are the same."""
        self.low, self.high = blank(), blank()
        """One-sided bounds on its true value."""
        self.assumed_sd, self.end_sd, self.extreme_share = blank(), blank(), blank()
        """Where a model knows how single values scatter: their sd at the nearest compliant mean and at the
        nearest attainable one, and the share of them in the former that is as extreme as the mean seen."""
        self.end_variance = np.broadcast_to(0.0, (2, len(evidence.mean)))
        """That of ``least`` and of ``greatest``, where they were themselves measured."""

    def with_evidence(self, evidence: Evidence) -> "Observation":
        other = copy(self)
        other.evidence = evidence
        return other

    def apart(self, first: Floats, second: Floats) -> Floats:
        """How far two values of it differ: 0 within rounding, and NaN if either is missing."""
        gap = np.abs(first - second)
        return np.where(gap <= self.tolerance, 0, gap)

    @property
    def gap(self) -> Floats:
        return self.apart(self.evidence.mean, self.nearest)

    @property
    def out_of_reach(self) -> Bools:
        return self.apart(self.evidence.mean, self.attainable) > 0


class Figures:
    """A value for each case: the figures that are reported, and those that they rest on."""

    def __init__(self, count: int) -> None:
        def blank() -> Floats:
            return np.full(count, np.nan)

        def false() -> Bools:
            return np.zeros(count, bool)

        self.impossible, self.contradictory, self.limited = false(), false(), false()
        """Whether no point meets what is known; whether none keeps the contract; whether a limit is set."""
        self.observed: Ints = np.zeros(count, int)
        """How many observations the case has."""
        self.explained, self.within = false(), false()
        """Whether some compliant point gives the attainable observations; whether the most probable does."""
        self.p_value, self.distance, self.sides = blank(), blank(), blank()
        self.relaxation, self.headroom, self.replacements_needed = blank(), blank(), blank()
        self.objective, self.residual = blank(), blank()
        self.unexplained, self.withheld = false(), false()
        self.remarks: list[Texts] = []
        """Sentences on other readings of a log."""
        self.unsolved, self.unverified = false(), false()
        """Whether the most probable point could not be found; and the most probable compliant one."""
        self.unestimated = false()
        """Whether the former could not, though the verdict does not need it."""
        self.verdict: Ints = np.zeros(count, int)
        self.as_written, self.reread = self.verdict, self.verdict
        self.solver: NDArray[np.object_] = np.full(count, None)
        self.trouble: NDArray[np.object_] = np.full(count, None)


class Points:
    """The entries and totals of some points of a batch, each as (entries + totals, cases)."""

    def __init__(self, batch: Batch) -> None:
        def blank() -> Floats:
            return np.full((batch.declaration.size + len(batch.totals), len(batch)), np.nan)

        self.most_probable, self.compliant = blank(), blank()
        self.min, self.max, self.low, self.high = blank(), blank(), blank(), blank()
        self.multipliers = {
            name: np.full((*shape, len(batch)), np.nan) for name, shape in batch.declaration.priced.items()
        }
        """Of the constraints that the model names: those of the contract at the compliant point."""


F = TypeVar("F", bound=Figures)
F_co = TypeVar("F_co", bound=Figures, covariant=True)


@dataclass(frozen=True, eq=False)
class Assessment(Generic[F_co]):
    cases: Cases
    batches: list[Batch]
    observations: dict[str, Observation]
    summary: F_co
    points: list[Points]
    """One for each batch."""

    @property
    def thin(self) -> Bools:
        return np.asarray(np.any([item.evidence.thin for item in self.observations.values()], axis=0))

    @property
    def confidence(self) -> Floats:
        return next(iter(self.observations.values())).evidence.confidence

    def of(self, batch: Batch, figure: str) -> Floats:
        """A figure of each of a batch's observations, or of their evidence, as (observations, cases)."""
        chosen = [self.observations[name] for name in batch.declaration.observations]
        columns = [getattr(item if hasattr(item, figure) else item.evidence, figure) for item in chosen]
        return np.array([column[batch.which] for column in columns]).reshape(-1, len(batch))

    def put(self, batch: Batch, figure: str, values: Floats) -> None:
        """The reverse of ``of``."""
        for name, row in zip(batch.declaration.observations, values, strict=True):
            getattr(self.observations[name], figure)[batch.which] = row
