"""The rows of a table as life records, and the contradictions among them."""

import numpy as np

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.survival.groups import Groups
from maxrel.survival.records import Records
from maxrel.tables.values.columns import with_default


def statuses(cases: Cases) -> Column:
    """Each row's status. The schema leaves a blank as it is, so that it can be told from "failed"."""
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
    groups = Groups(cases.sizes)
    used = groups.repeat(groups.any(~np.isnan(time) | ~np.isnan(end))) & (count > 0)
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
    return Records(groups, entry, lower, upper, count, np.arange(len(time))).keep(used), faults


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
