"""Contractors who take turns on an asset: a part's life ends at the next replacement, whoever makes it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.core.errors import InputError
from maxrel.history.inputs import switched_on
from maxrel.history.rows.events import FITS, REMOVES, Events, first_of, paired
from maxrel.history.rows.ownership import contracts_of, kinds_of
from maxrel.history.rows.reading import ReadLog
from maxrel.tables.spelling import folded

MOST_SHARING = 8
"""If more contracts name an asset, it is a common name such as car 1, and not one asset."""


def taken_over(cases: Cases, log: ReadLog, sharing: Bools) -> tuple[Events, Faults]:
    """The removals of these cases' parts by other parties, and the cases in which they cannot be known."""
    if not sharing.any():
        return log.events.take(np.arange(0)), {}
    header = log.table.source.headers.get("case")
    if any(condition.header == header for condition in log.table.conditions):
        raise InputError(
            f"With shared_assets, every contract's rows are needed, but --where drops some by {header}. "
            "Choose contracts with --only."
        )
    return _removals(cases, log.events.without(~sharing[log.events.owner]), log.everyone, *_kinds(cases, log))


def perhaps_taken_over(cases: Cases, log: ReadLog, chosen: Bools) -> Events:
    """The same, unasked: among a few contracts that name an asset and have the same classes.

    A party that the table lacks is taken to have the classes of its first contract.
    """
    everyone, events = log.everyone, log.events
    once = first_of(paired(everyone.owner, everyone.asset))
    parties = np.bincount(everyone.asset[once] + 1, minlength=len(log.names.categories) + 1)
    few = (parties > 1) & (parties <= MOST_SHARING)
    own = events.take(few[events.asset + 1] & chosen[events.owner])
    if not len(own):
        return own
    of_case, of_job = _kinds(cases, log)
    if "part" not in cases.labels:
        lists = _class_lists(cases)
        of_party = np.full(max(everyone.cases, len(cases)), lists[0])
        of_party[contracts_of(cases)[0]] = lists
        both = paired(np.append(lists, of_party[everyone.owner]), np.append(of_case, of_job))
        of_case, of_job = np.split(both, [len(cases)])
    rows = few[everyone.asset + 1]
    return _removals(cases, own, everyone.take(rows), of_case, of_job[rows])[0]


def _kinds(cases: Cases, log: ReadLog) -> tuple[Ints, Ints]:
    """The kind of part that each case is about, and that of each job. Kinds that were pooled are one."""
    table, events = log.table, log.events
    of_case = np.zeros(len(cases), np.intp)
    header = table.source.headers.get("part")
    pooled = any(item.header == header and item.sign != "!=" for item in table.conditions)
    if header is None or ("part" not in cases.labels and (pooled or switched_on(cases, "one_kind").any())):
        return of_case, np.zeros(len(log.everyone), np.intp)
    kind = np.append(kinds_of(table.columns["part"])[0], -1)
    np.maximum.at(of_case, events.owner, kind[events.row])
    return of_case, kind[log.everyone.row]


def _class_lists(cases: Cases) -> Ints:
    """A number for each case, which is the same for those whose rows have the same names."""
    names = cases.rows["name"]
    hashes = pd.util.hash_array(np.array([*map(folded, names.categories), ""], object)) >> 32
    return np.unique(np.bincount(cases.owner, hashes[names.codes], len(cases)), return_inverse=True)[1]


def _removals(
    cases: Cases, own: Events, everyone: Events, of_case: Ints, of_job: Ints
) -> tuple[Events, Faults]:
    """After each own fitting, the next job on the same kind of part at that place, if it is another's."""
    asset, position = (np.append(getattr(everyone, key), getattr(own, key)) for key in ("asset", "position"))
    place = paired(paired(np.append(of_job, of_case[own.owner]) + 1, asset), position)
    theirs, ours = np.split(place, [len(everyone)])
    key = "meter" if np.isnan(everyone.date).all() else "date"
    time, own_time = getattr(everyone, key), np.nan_to_num(getattr(own, key), nan=-1e300)
    faults = {}
    for case, at in own.firsts(np.isin(ours, theirs[np.isnan(time)])):
        row = int(np.argmax(np.isnan(time) & (theirs == ours[at])))
        faults[case] = f"{everyone.cite(row, key)}: a row on a shared asset has no {key}. Give it one."
    timed = np.flatnonzero(np.isfinite(time))
    order = timed[np.lexsort((time[timed], theirs[timed]))]
    # Complex numbers sort by their real part first, so one search serves all places.
    found = np.searchsorted(theirs[order] + 1j * time[order], ours + 1j * own_time, side="right")
    after, party = np.append(order, -1)[found], contracts_of(cases)[0]
    ended = np.flatnonzero((after >= 0) & (own.action == FITS))
    ended = ended[
        (theirs[after[ended]] == ours[ended]) & (everyone.owner[after[ended]] != party[own.owner[ended]])
    ]
    ended = ended[first_of(paired(own.track[ended], after[ended]))]
    removals = everyone.take(after[ended], owner=own.owner[ended], lane=own.lane[ended], action=REMOVES)
    return replace(removals, cases=len(cases)), faults
