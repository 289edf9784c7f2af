"""Making a case of each contract under each set of terms."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Column, Ints, offsets_of
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Table
from maxrel.core.text import listed, some, suggestion
from maxrel.tables.cases.grouping import make_cases
from maxrel.tables.cases.row_names import how_to_name, name_keys, repeated_names
from maxrel.tables.spelling import key_of
from maxrel.tables.values.columns import is_blank

OWN = "own"
TERMS = Field(
    "terms",
    "names a set of limits",
    kind="text",
    synonyms=("case", "term", "scenario"),
    fallbacks=("option", "proposal", "alternative", "draft", "draft terms"),
)


def drafted(cases: Cases) -> Bools:
    """Which contracts are set against terms that nobody has agreed to."""
    terms = cases.values.get("terms")
    return np.zeros(len(cases), bool) if terms is None else np.asarray(terms != OWN)


def family_of(cases: Cases) -> Column:
    """The contracts under one set of terms are one family of tests."""
    return cases.values["terms"]


def paired(
    contracts: Cases,
    limits: Table | None,
    schema: Schema,
    with_limits: Callable[[Cases, Ints, Cases], Cases],
    only_caps: Callable[[Cases, Cases], Bools],
) -> Cases:
    """Each contract under its own limits, and then under each set of terms in their place.

    ``with_limits`` replaces all limits of the pairs at some positions, each by its case of terms.
    ``only_caps`` tells, from the contracts and the terms, which rows of the terms a share of nothing keeps.
    """
    if limits is None:
        own = pd.Categorical.from_codes(np.zeros(len(contracts), int), pd.Index([OWN]))
        return replace(contracts, values={**contracts.values, "terms": own})
    terms = _terms_of(limits, schema)
    choice = np.tile(np.arange(len(terms) + 1), len(contracts))
    pairs = contracts.take(np.repeat(np.arange(len(contracts)), len(terms) + 1))
    others = np.flatnonzero(choice)
    theirs = terms.take(choice[others] - 1)
    idle, notes = _absent(contracts, theirs, others // (len(terms) + 1)), list(terms.notes)
    if idle.any():
        idle &= np.isin(theirs.lines, terms.lines[only_caps(contracts, terms)])
        for row in np.flatnonzero(np.isin(terms.lines, theirs.lines[idle])).tolist():
            at = others[theirs.owner[idle & (theirs.lines == terms.lines[row])]]
            lacking = some(pairs.full_names[at].tolist())
            notes.append(
                f'{terms.cite(row, "name")}: contracts that have a row "{terms.rows["name"][row]}" are held '
                f"to this limit. Those with none ({lacking}) were taken to keep it."
            )
        theirs = replace(
            theirs,
            offsets=offsets_of(np.bincount(theirs.owner[~idle], minlength=len(theirs))),
            rows={key: column[~idle] for key, column in theirs.rows.items()},
            lines=theirs.lines[~idle],
        )
    pairs = replace(
        pairs,
        values={**pairs.values, "terms": pd.Categorical.from_codes(choice, terms.names.insert(0, OWN))},
        notes=(*pairs.notes, *notes),
        source=replace(pairs.source, per_cent=pairs.source.per_cent | limits.source.per_cent),
    )
    return with_limits(pairs, others, theirs)


def on_missing_row(word: str, pairs: Cases) -> str:
    """After a space, what may be behind a row of the terms that a contract lacks."""
    known = pairs.rows["name"].categories[:1000].tolist()
    if key_of(word) not in map(key_of, known):
        return suggestion(word, known)
    return (
        " Other contracts have it. Unless this one calls it otherwise, these terms do not fit this contract."
    )


def _absent(contracts: Cases, terms: Cases, contract: Ints) -> Bools:
    """The rows of terms that name a row which their contract surely lacks, under any spelling.

    It is sure if each row that the contract has stands beside the named one in some other contract. So a
    name that no contract has is never absent, nor is one that this contract may call by another word.
    """
    (held, known), (named, wanted) = name_keys(contracts.rows["name"]), name_keys(terms.rows["name"])
    absent = np.zeros(len(named), bool)
    for at, key in enumerate(known.get_indexer(wanted)):
        has = np.bincount(contracts.owner, held == key, len(contracts)) > 0
        if has.all() or not has.any():
            continue
        strange = np.bincount(contracts.owner, ~np.isin(held, held[has[contracts.owner]]), len(contracts)) > 0
        absent |= (named == at) & ~(has | strange)[contract[terms.owner]]
    return absent


def _terms_of(limits: Table, schema: Schema) -> Cases:
    source, given = limits.source, [item for item in schema.fields if item.name in limits.columns]
    if not given:
        columns = listed((item.name for item in schema.fields), "or")
        raise InputError(
            f"{source.name} has no column of limits: {columns}. "
            f"{how_to_name(schema.fields[0].name, limits.unused)}"
        )
    if "name" not in limits.columns and (by_row := [item.name for item in given if item.per == "row"]):
        raise InputError(
            f"{source.name} has no column {schema.name.name}, to say which row of a contract each "
            f"{listed(by_row, 'or')} is for. {how_to_name(schema.name.name, limits.unused)}"
        )
    terms = make_cases(limits, schema)
    if OWN in terms.names:
        raise InputError(
            f'{source.cite(None, "case")}: "{OWN}" stands for a contract\'s own limits. Rename it.'
        )
    nameless = np.zeros(len(terms.lines), bool)
    for item in (item for item in given if item.per == "row"):
        stated = is_blank(limits.columns["name"]) & ~is_blank(limits.columns[item.name])
        nameless |= np.isin(terms.lines, limits.lines[stated])
    terms = terms.refusing(
        {
            int(terms.owner[row]): f"{terms.cite(row, 'name')}: this cell is blank. Name the row of the "
            "contract that this limit is for, and give a limit on several rows once for each."
            for row in np.flatnonzero(nameless)[::-1].tolist()
        }
    )
    return terms.refusing(repeated_names(terms, "These terms name it twice: use one row."))
