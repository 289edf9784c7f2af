"""Life records in one form: watched from ``entry``, alive at ``lower``, failed by ``upper``."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maxrel.core.arrays import Bools, Column, Floats, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.life.runs import Runs
from maxrel.tables.values.columns import with_default


@dataclass(frozen=True, eq=False)
class Records:
    """The records of many cases. An exact failure has ``upper == lower``, a suspension ``upper == inf``."""

    runs: Runs
    entry: Floats
    lower: Floats
    upper: Floats
    count: Floats
    row: Ints
    """Each record's position among the rows of the input."""

    @cached_property
    def exact(self) -> Bools:
        return np.equal(self.upper, self.lower)

    @cached_property
    def failed(self) -> Bools:
        return np.isfinite(self.upper)

    @cached_property
    def window(self) -> Bools:
        """Failures known only to lie between two ages."""
        return self.failed & ~self.exact

    @cached_property
    def exposed(self) -> Bools:
        """Records of units that were seen to survive for some time."""
        return self.lower > self.entry

    @cached_property
    def units(self) -> Floats:
        return self.runs.total(self.count)

    @cached_property
    def failures(self) -> Floats:
        return self.runs.total(self.count * self.failed)

    @cached_property
    def has_windows(self) -> Bools:
        return self.runs.some(self.window)

    @cached_property
    def has_entries(self) -> Bools:
        return self.runs.some(self.entry > 0)

    @cached_property
    def oldest(self) -> Floats:
        """The greatest age to which a unit was seen to survive; -inf if there is none."""
        return self.runs.most(np.where(self.exposed, self.lower, -np.inf))

    def take(self, which: Ints) -> "Records":
        """The cases at these positions."""
        runs, rows = self.runs.take(which)
        return self if runs is self.runs else self._with(runs, rows)

    def keep(self, marked: Bools) -> "Records":
        """The same cases with the marked records only."""
        return self if marked.all() else self._with(self.runs.keep(marked), np.flatnonzero(marked))

    def _with(self, runs: Runs, rows: Ints | slice) -> "Records":
        columns = self.entry[rows], self.lower[rows], self.upper[rows], self.count[rows]
        return Records(runs, *columns, self.row[rows])


def statuses(cases: Cases) -> Column:
    """Each row's status. The schema leaves a blank as it is, so that ``doubts`` can tell it from "failed"."""
    return with_default(cases.rows["status"], "failed")


def read_records(cases: Cases) -> tuple[Records, Faults]:
    """The records of all cases, and the first contradiction in each case that has one.

    A case whose rows hold no age at all (they carry options only) has no records.
    """
    time, end, entry, count = (cases.rows[key] for key in ("time", "upper", "entry", "count"))
    status = statuses(cases)
    failed, suspended, interval, left = (
        np.asarray(status == word) for word in ("failed", "suspended", "interval", "left")
    )
    lower = np.where(left, entry, time)
    upper = np.select([failed, suspended, np.isnan(end)], [time, np.inf, time], end)
    runs = Runs(cases.sizes)
    used = runs.spread(runs.some(~np.isnan(time) | ~np.isnan(end))) & (count > 0)
    checks = (
        (np.isnan(lower) | np.isnan(upper), "time", "the age is missing. Fill it in, or delete the row."),
        (interval & np.isnan(end), "upper", "an interval needs the age at its end. Give it in upper."),
        (interval & (end < time), "upper", "the interval ends before it starts. Swap time and upper."),
        (
            ~np.isnan(end) & (end != time) & (failed | suspended & np.isfinite(end)),
            "upper",
            'only "interval" and "left" rows have an upper age. Change the status, or clear this cell.',
        ),
        (left & (upper == 0), "time", "no unit fails before age 0. Give the age at which it was found."),
        (
            (entry > lower) | (entry >= upper) & (entry > 0),
            "entry",
            "the unit came under observation only after its record ends. "
            "Give time and entry both as ages since new, with entry the smaller.",
        ),
    )
    faults: Faults = {}
    for wrong, column, problem in checks:
        faults = cite_first(cases, np.flatnonzero(wrong & used), column, problem) | faults
    return Records(runs, entry, lower, upper, count, np.arange(len(time))).keep(used), faults


def cite_first(cases: Cases, rows: Ints, column: str, problem: str) -> Faults:
    """A fault for each case that owns one of these rows, naming its first."""
    owners, first = np.unique(cases.owner[rows], return_index=True)
    return {
        int(owner): f"{cases.cite(int(row), column)}: {problem}"
        for owner, row in zip(owners, rows[first], strict=True)
    }


def faults_where(*checks: tuple[Bools, str]) -> Faults:
    """For each case, the message of the first check that marks it."""
    faults: Faults = {}
    for marked, message in checks:
        faults = dict.fromkeys(np.flatnonzero(marked).tolist(), message) | faults
    return faults
