"""The figures of an audit, as columns that are filled one batch of contracts at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxrel.core.arrays import Bools, Floats, Ints


class ContractFigures:
    """A value for each contract: the figures that are reported, and those that they rest on."""

    def __init__(self, count: int) -> None:
        def blank() -> Floats:
            return np.full(count, np.nan)

        def false() -> Bools:
            return np.zeros(count, bool)

        self.shortest, self.longest, self.attainable_mean = blank(), blank(), blank()
        self.compliant_mean_min, self.compliant_mean_max = blank(), blank()
        self.nearest_compliant_mean, self.gap, self.limit_count = blank(), blank(), blank()
        self.assumed_sd, self.least_sd, self.end_sd, self.extreme_share = blank(), blank(), blank(), blank()
        self.p_value, self.mean_low, self.mean_high = blank(), blank(), blank()
        self.entropy, self.objective, self.residual, self.relaxation = blank(), blank(), blank(), blank()
        self.saving_per_replacement, self.saving, self.extra_replacements = blank(), blank(), blank()
        self.replacements_needed, self.replacements_to_enforce = blank(), blank()
        self.headroom, self.overstep_gap, self.overstep_sd = blank(), blank(), blank()
        self.within, self.unverified, self.partly_priced = false(), false(), false()
        self.unexplained, self.withheld, self.fragile = false(), false(), false()
        self.verdict: Ints = np.zeros(count, int)
        self.as_written, self.reread = self.verdict, self.verdict
        self.solver: NDArray[np.object_] = np.full(count, None)
        self.trouble: NDArray[np.object_] = np.full(count, None)
        self.redundant: Any = None


class ClassFigures:
    """A value for each row of the table."""

    def __init__(self, count: int) -> None:
        def blank() -> Floats:
            return np.full(count, np.nan)

        self.share, self.compliant_share = blank(), blank()
        self.share_min, self.share_max, self.share_low, self.share_high = blank(), blank(), blank(), blank()
        self.min_share_relaxation, self.max_share_relaxation = blank(), blank()
        self.min_share_headroom, self.max_share_headroom = blank(), blank()
