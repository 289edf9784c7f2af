"""The count test: more parts are known to be of a class than its limit allows.

If k of the n parts fitted are known to be of classes capped at a share c, then k is at most a Binomial(n, c)
count, however the parts were picked for inspection. A least share m is a cap of 1 − m on all other classes.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from maxrel.compliance.batch import Batch
from maxrel.compliance.log.looks import over_looks
from maxrel.compliance.terms import drafted
from maxrel.contracts.batch import per_class
from maxrel.contracts.class_names import ClassIndex
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Cases
from maxrel.history.answers import interval_columns
from maxrel.solve.batched import total

SHARE = 0.5
"""The part of the level that the count test takes from the test of the mean, where it could reject at all."""


class Counts:
    """What the log's column class shows. Arrays over contracts."""

    def __init__(self, cases: Cases, batches: list[Batch]) -> None:
        self.tested: Bools = np.zeros(len(cases), bool)
        """Whether enough classes are known for the count to take its part of the level."""
        self.fitted, self.known, self.found, self.cap, self.p_value = np.full((5, len(cases)), np.nan)
        """The parts that the contractor fitted; those of known class; and for the limit that is most in
        doubt, the parts that count against it, its cap on them, and the p-value of the whole audit."""
        self.limit: Ints = np.zeros(len(cases), np.intp)
        """That limit's row of the table."""
        self.is_floor: Bools = np.zeros(len(cases), bool)
        if "log" not in cases.linked:
            return
        log, row = cases.linked["log"], rows_of_classes(cases)
        self.fitted = np.where(log.sizes, np.bincount(log.owner, ~log.rows["first_fit"], len(cases)), np.nan)
        self.known = np.where(log.sizes, np.bincount(log.owner, row >= 0, len(cases)), np.nan)
        by_row = np.bincount(row[row >= 0], minlength=len(cases.lines)).astype(float)
        for batch in filter(len, (every.among(self.known > 0) for every in batches)):
            self._test(cases, batch, per_class(batch, by_row))

    @property
    def over(self) -> Bools:
        """Whether the parts known so far are alone more than a limit's share of all those fitted."""
        return np.asarray(self.found > self.cap * self.fitted * (1 + 1e-9))

    def _test(self, cases: Cases, batch: Batch, known: Floats) -> None:
        """The limits that would be broken if every known part were against them share a level (Tarone)."""
        at, (classes, count) = batch.which, known.shape
        members = np.concatenate([np.repeat(np.eye(classes)[:, :, None], count, axis=2), batch.totals]) > 0
        sets = np.concatenate([members, ~members])
        caps = np.concatenate([cases.rows["max_share"][batch.rows], 1 - cases.rows["min_share"][batch.rows]])
        caps = np.where((caps < 1) & sets.any(axis=1), caps, np.nan)
        caps[_implied(sets, caps)] = np.nan
        looks = np.broadcast_to(cases.values["looks"][at], caps.shape).ravel()

        def chance(found: Floats) -> Floats:
            once = special.bdtrc(found - 1, self.fitted[at].astype(int), caps)
            return over_looks(once.ravel(), looks).reshape(caps.shape)

        found = total(sets * known)
        able = chance(self.known[at]) < SHARE * (1 - cases.values["confidence"][at])
        sharing = (able & (caps > 0)).sum(axis=0)  # a ban needs no level: one part breaks it
        p_value = np.nan_to_num(chance(found), nan=np.inf)
        worst = np.argmin(p_value, axis=0), np.arange(count)
        self.tested[at], self.found[at], self.cap[at] = sharing > 0, found[worst], caps[worst]
        overall = np.minimum(p_value[worst] * np.maximum(sharing, 1) / SHARE, 1)
        self.p_value[at] = np.where((sharing > 0) | (overall == 0), overall, np.nan)
        self.is_floor[at], entry = np.divmod(worst[0], len(members))
        self.limit[at] = batch.rows[entry, worst[1]]


def _implied(sets: Bools, caps: Floats) -> Bools:
    """The caps that follow from one no higher on the same classes or more. Of equal ones, the first stays."""
    implied = np.zeros(caps.shape, bool)
    for each in np.flatnonzero(~np.isnan(caps).all(axis=1)):
        covered = (sets <= sets[each]).all(axis=1) & (caps >= caps[each] - 1e-12) & ~implied[each]
        covered[each] = False
        implied |= covered
    return implied


def rows_of_classes(cases: Cases) -> Ints:
    """For each part of the log, the row of its class in the contract; −1 if that is not known."""
    log = cases.linked["log"]
    row = np.full(len(log.lines), -1)
    if len(at := np.flatnonzero(~pd.isna(log.rows["class"]) & ~log.rows["first_fit"])):
        row[at] = ClassIndex(cases).find(log.owner[at], log.rows["class"][at])
    return row


def worth_inspecting(cases: Cases) -> dict[str, Any]:
    """The removed parts of unknown class that the contractor fitted: the failed first, by rising life.

    A contract that is tried under several terms is listed once.
    """
    log = cases.linked["log"]
    failed = log.rows["finished"] > 0
    removed = (failed | log.rows["planned"]) & ~log.rows["first_fit"] & ~drafted(cases)[log.owner]
    at = np.flatnonzero(removed & (rows_of_classes(cases) < 0))
    return interval_columns(log, at[np.lexsort((log.rows["length"][at], ~failed[at], log.owner[at]))])
