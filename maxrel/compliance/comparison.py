"""What a drafter needs of each limit: how far it could or must move, and whether it adds anything."""

from typing import NamedTuple

import numpy as np

from maxrel.compliance import limits
from maxrel.compliance.batch import Batch
from maxrel.compliance.figures import Assessment, Figures
from maxrel.core.arrays import Bools, Floats


class LimitFigures(NamedTuple):
    """Each is (limits, cases) of one batch."""

    redundant: Bools
    relaxation: Floats
    headroom: Floats


def weigh_limits(found: Assessment[Figures], every: Batch) -> LimitFigures:
    """The figures of each limit alone. Also fills in the headroom of all together."""
    summary, shape = found.summary, (len(every.declaration.limits), len(every))
    redundant, alone = np.zeros(shape, bool), np.full(shape, np.nan)
    if len(at := np.flatnonzero(~summary.contradictory[every.which])):
        redundant[:, at] = limits.redundant(every.take(at).compliant)
    if len(at := np.flatnonzero(~np.isnan(summary.relaxation[every.which]))):
        batch = every.take(at)
        alone[:, at] = limits.widening_alone(batch.compliant, found.of(batch, "attainable"))
    if len(batch := every.among((summary.relaxation == 0) & summary.limited)):
        together = limits.widening(batch.compliant, found.of(batch, "attainable"))
        summary.headroom[batch.which] = np.abs(np.minimum(together, 0))
    return LimitFigures(redundant, np.maximum(alone, 0), np.where(alone <= 0, np.abs(alone), np.nan))


def conflicts(found: Assessment[Figures]) -> list[tuple[Batch, Bools]]:
    """The cases whose limits contradict each other, with the limits that do."""
    chosen = found.summary.contradictory & ~found.summary.impossible
    batches = [batch for every in found.batches if len(batch := every.among(chosen))]
    return [(batch, limits.conflicting(batch.compliant)) for batch in batches]
