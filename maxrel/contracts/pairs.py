"""Making a case of each contract under each set of terms."""

from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.contracts.class_names import ClassIndex, key_of
from maxrel.contracts.inputs import LIMITS
from maxrel.contracts.preparing import unknown_class
from maxrel.core.arrays import Column, Ints, offsets_of
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.tables.cases.grouping import make_cases

OWN = "own"
_SIDES = ("min_share", "max_share")


def paired(contracts: Cases, limits: Table | None) -> Cases:
    """Each contract under its own limits, and then under each set of terms in their place."""
    if limits is None:
        own = pd.Categorical.from_codes(np.zeros(len(contracts), int), pd.Index([OWN]))
        return replace(contracts, values={**contracts.values, "terms": own})
    terms = _terms_of(limits)
    choice = np.tile(np.arange(len(terms) + 1), len(contracts))
    pairs = contracts.take(np.repeat(np.arange(len(contracts)), len(terms) + 1))
    pairs = replace(
        pairs,
        values={**pairs.values, "terms": pd.Categorical.from_codes(choice, terms.names.insert(0, OWN))},
        notes=(*pairs.notes, *terms.notes),
    )
    others = np.flatnonzero(choice)
    return _with_limits(pairs, others, terms.take(choice[others] - 1))


def _terms_of(limits: Table) -> Cases:
    source = limits.source
    if "name" not in limits.columns or not limits.columns.keys() & _SIDES:
        raise InputError(f"{source.name} needs the columns terms, class, and min_share or max_share.")
    terms = make_cases(limits, LIMITS)
    if OWN in terms.names:
        raise InputError(
            f'{source.cite(None, "case")}: "{OWN}" stands for a contract\'s own limits. Rename it.'
        )
    names = terms.rows["name"]
    again = pd.DataFrame({"terms": terms.owner, "class": [key_of(name) for name in names]}).duplicated()
    return terms.refusing(
        {
            int(
                terms.owner[row]
            ): f'{terms.cite(row, "name")}: these terms name "{names[row]}" twice. Use one row.'
            for row in np.flatnonzero(again).tolist()
        }
    )


def _with_limits(pairs: Cases, which: Ints, terms: Cases) -> Cases:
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
            faults[pair] = f"{terms.cite(row, 'name')}: {unknown_class(pairs, pair, word[at])}"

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
