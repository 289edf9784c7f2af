"""One audited contract, as the descriptions and charts need it."""

import math
from functools import cached_property
from types import MappingProxyType

import numpy as np
import pandas as pd

from maxrel.compliance.view.audited import Audited
from maxrel.compliance.view.outcomes import MEANINGS, NO_VERDICT
from maxrel.core.arrays import Floats
from maxrel.core.text import digits_apart
from maxrel.report.words import number, percent

ROUNDING = 1e-9
"""A share this close to a limit is on it."""


class Contract(Audited):
    """Its rows are the classes, and the limits on groups of them."""

    meanings = MappingProxyType(
        MEANINGS
        | {
            "breach": "no mix within the limits explains the evidence",
            "unexplained": "no mix of these classes at all explains it, so check the stated lives; it is no "
            "finding against the contractor",
            "infeasible": "the limits contradict each other, so that no mix can meet them",
            "consistent": "the most probable mix is within the limits",
            NO_VERDICT: "there is neither an observed mean nor a log to judge",
        }
    )

    @cached_property
    def classes(self) -> pd.DataFrame:
        return self.rows[self.rows["life"].notna()]

    @property
    def uncertain(self) -> bool:
        """Whether there is a mean with a confidence interval."""
        return self.has("observed_mean") and self["mean_low"] < self["mean_high"]

    @property
    def has_shares(self) -> bool:
        """Whether the evidence gave a most probable mix."""
        return bool(self.rows["share"].notna().any())

    @cached_property
    def digits(self) -> int:
        """The digits at which the mean and its bounds look different from the ends of the allowed range."""
        seen = np.array([[self["observed_mean"]], [self["mean_low"]], [self["mean_high"]]])
        allowed = np.array(self.allowed)
        # digits_apart shows a gap to two digits, and here one is enough.
        needed = digits_apart(seen, allowed) - 1
        return int(max(4, np.where(needed > 12, 4, needed).max()))

    def figure(self, life: float) -> str:
        """A life, with no unit."""
        return number(life, self.digits)

    def span(self, low: float, high: float) -> str:
        """A range of lives, with no unit."""
        if math.isnan(low) or math.isnan(high):
            return ""
        start, end = self.figure(max(low, 0)), self.figure(high)
        return f"at least {start}" if math.isinf(high) else end if start == end else f"{start} to {end}"

    def time(self, life: float) -> str:
        """A life with its unit."""
        return self._with_unit(self.figure(life))

    def times(self, low: float, high: float) -> str:
        """A range of lives with its unit."""
        return self._with_unit(self.span(low, high))

    def _with_unit(self, text: str) -> str:
        return text and f"{text} {self.text('unit')}".rstrip()

    @property
    def allowed(self) -> tuple[float, float]:
        """The range of means that compliance allows."""
        return self["compliant_mean_min"], self["compliant_mean_max"]

    @property
    def bounds(self) -> tuple[float, float]:
        """The confidence bounds of the mean, which are NaN if it is taken as exact."""
        return (self["mean_low"], self["mean_high"]) if self.uncertain else (math.nan, math.nan)

    @cached_property
    def excess(self) -> Floats:
        """How far each most probable share lies above its upper limit (+) or below its lower one (−)."""
        share = self.column("share")
        gap = np.fmax(share - self.column("max_share"), 0) - np.fmax(self.column("min_share") - share, 0)
        return np.where(np.abs(gap) > ROUNDING, gap, 0.0)

    @cached_property
    def shares(self) -> list[str]:
        """The most probable shares, each with the decimals that tell it from a limit which it breaks."""
        places = [max(1, -math.floor(math.log10(abs(100 * gap)))) if gap else 1 for gap in self.excess]
        return [percent(share, count) for share, count in zip(self.column("share"), places, strict=True)]

    def notable(self, most: int) -> list[int]:
        """At most so many rows, in their own order: those furthest beyond a limit, then the largest."""
        order = np.lexsort((-np.nan_to_num(self.column("share")), -np.abs(self.excess)))
        return sorted(order[:most].tolist())


def share_range(low: float, high: float) -> str:
    """``56.2–78.1%``."""
    start, end = percent(low), percent(high)
    return end if start == end else f"{start.removesuffix('%')}–{end}"


def limit_words(low: float, high: float) -> str:
    """``at least 80%``. Limits are the user's own figures, so they keep their decimals."""
    start, end = percent(low, 4), percent(high, 4)
    if start and end:
        return f"exactly {end}" if start == end else f"{start.removesuffix('%')}–{end}"
    return f"at least {start}" if start else f"at most {end}" if end else "none"
