"""Putting a set of terms in the place of a scenario's limits."""

from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.compliance.scenario.batches import specimens
from maxrel.compliance.scenario.inputs import GROUP_REMEDY, Scenario
from maxrel.compliance.terms import on_missing_row
from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.cases import Cases
from maxrel.core.text import TEXT, some
from maxrel.tables.cases.row_names import if_unnamed
from maxrel.tables.spelling import key_of


def only_caps(scenario: Scenario, contracts: Cases, terms: Cases) -> Bools:
    """The rows that give a limit, and give only caps of 0 or more and floors of 0 or less.

    Which way a limit loosens is read from the problems of a few contracts.
    """
    by_row = [name for name in scenario.limits if name in terms.rows]
    clauses = [c for batch in specimens(scenario, contracts) for c in batch.declaration.clauses]
    stated, kept = np.zeros(len(terms.lines), bool), np.ones(len(terms.lines), bool)
    for name in by_row:
        ways = {clause.direction * (clause.name == name) for clause in clauses if name in clause.entries}
        way, limit = ways.pop() if len(ways) == 1 else 0, terms.rows[name]
        stated |= ~np.isnan(limit)
        kept &= np.isnan(limit) | (way * limit >= 0) & bool(way)
    return stated & kept


def with_limits(scenario: Scenario, pairs: Cases, which: Ints, terms: Cases) -> Cases:
    """A limit that the terms leave out takes its default. One with no default stays as it was."""
    rows, values, owner = dict(pairs.rows), dict(pairs.values), which[terms.owner]
    by_row = [name for name in scenario.limits if name in rows]
    stated = np.any([np.zeros(len(owner), bool), *(~np.isnan(terms.rows[name]) for name in by_row)], axis=0)
    links = pd.merge(
        pd.DataFrame({"pair": owner, "key": _keys(terms.rows["name"]), "source": np.arange(len(owner))})[
            stated
        ],
        pd.DataFrame(
            {"pair": pairs.owner, "key": _keys(rows["name"]), "target": np.arange(len(pairs.lines))}
        ),
    )
    for name in scenario.limits:
        table = rows if name in by_row else values
        column = table[name] = table[name].copy()
        if not scenario.fields[name].required:
            column[np.isin(pairs.owner, which) if name in by_row else which] = np.nan
        target, new = (
            (links["target"].to_numpy(), terms.rows[name][links["source"].to_numpy()])
            if name in by_row
            else (which, terms.values[name])
        )
        column[target] = np.where(np.isnan(new), column[target], new)
    faults = {int(which[case]): message for case, message in terms.faults.items()}
    for row in np.setdiff1d(np.flatnonzero(stated), links["source"]).tolist():
        if (pair := int(owner[row])) not in faults:
            word, known = (
                terms.rows["name"][row],
                list(rows["name"][pairs.offsets[pair] : pairs.offsets[pair + 1]]),
            )
            faults[pair] = (
                f'{terms.cite(row, "name")}: the contract has no row "{word}". Its rows are {some(known)}.'
                f"{GROUP_REMEDY if '+' in word else on_missing_row(word, pairs)}{if_unnamed(pairs)}"
            )
    return replace(pairs, rows=rows, values=values).refusing(faults)


def _keys(names: Column) -> Column:
    return pd.Index([key_of(name) for name in names.categories], dtype=TEXT)[names.codes]
