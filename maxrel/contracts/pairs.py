"""Putting a set of terms, with its own groups of classes, in the place of a contract's limits."""

from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.compliance.terms import on_missing_row
from maxrel.contracts.class_names import ClassIndex, parts_of
from maxrel.contracts.preparing import unknown_class
from maxrel.core.arrays import Bools, Column, Ints, offsets_of
from maxrel.core.cases import Cases

_SIDES = ("min_share", "max_share")


def only_caps(contracts: Cases, terms: Cases) -> Bools:
    """The rows that are about one class, and ask for none of it."""
    names = terms.rows["name"]
    single = np.array([len(parts_of(name)) == 1 for name in names.categories])[names.codes]
    return np.asarray(single & ~(terms.rows["min_share"] > 0))


def with_limits(pairs: Cases, which: Ints, terms: Cases) -> Cases:
    """The pairs, with all limits of those at ``which`` replaced by the matching case of ``terms``."""
    index, names, owner = ClassIndex(pairs), terms.rows["name"], which[terms.owner]
    target = index.find(owner, names)
    joint = np.flatnonzero(target < 0)
    asker, found, word = index.mentions(owner[joint], names[joint])
    faults = {int(which[case]): message for case, message in terms.faults.items()}
    for at in np.flatnonzero(found < 0):
        row = int(joint[asker[at]])
        pair = int(owner[row])
        if pair not in faults:
            hint = on_missing_row(word[at], pairs)
            faults[pair] = f"{terms.cite(row, 'name')}: {unknown_class(pairs, pair, word[at], hint)}"

    replaced = np.isin(pairs.owner, which)
    kept = np.flatnonzero(~(replaced & np.isnan(pairs.rows["life"])))
    owners = np.concatenate([pairs.owner[kept], owner[joint]])
    order = np.argsort(owners, kind="stable")
    rows: dict[str, Column] = {}
    for key, column in pairs.rows.items():
        if key == "name":
            rows[key] = pd.api.types.union_categoricals([column[kept], names[joint]])[order]
            continue
        added = np.full(len(joint), np.nan)
        if key in _SIDES:
            column, added = np.where(replaced, np.nan, column), terms.rows[key][joint]
            column[target[target >= 0]] = terms.rows[key][target >= 0]
        rows[key] = np.concatenate([column[kept], added])[order]
    lines = np.concatenate([pairs.lines[kept], terms.lines[joint]])[order]
    offsets = offsets_of(np.bincount(owners, minlength=len(pairs)))
    return replace(pairs, offsets=offsets, rows=rows, lines=lines).refusing(faults)
