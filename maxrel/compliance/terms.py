"""Making a case of each contract under each set of terms."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Table
from maxrel.core.text import listed
from maxrel.tables.cases.grouping import make_cases
from maxrel.tables.cases.row_names import repeated_names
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
    contracts: Cases, limits: Table | None, schema: Schema, with_limits: Callable[[Cases, Ints, Cases], Cases]
) -> Cases:
    """Each contract under its own limits, and then under each set of terms in their place.

    ``with_limits`` replaces all limits of the pairs at some positions, each by its case of terms.
    """
    if limits is None:
        own = pd.Categorical.from_codes(np.zeros(len(contracts), int), pd.Index([OWN]))
        return replace(contracts, values={**contracts.values, "terms": own})
    terms = _terms_of(limits, schema)
    choice = np.tile(np.arange(len(terms) + 1), len(contracts))
    pairs = contracts.take(np.repeat(np.arange(len(contracts)), len(terms) + 1))
    pairs = replace(
        pairs,
        values={**pairs.values, "terms": pd.Categorical.from_codes(choice, terms.names.insert(0, OWN))},
        notes=(*pairs.notes, *terms.notes),
    )
    others = np.flatnonzero(choice)
    return with_limits(pairs, others, terms.take(choice[others] - 1))


def _terms_of(limits: Table, schema: Schema) -> Cases:
    source, given = limits.source, [item for item in schema.fields if item.name in limits.columns]
    if not given or ("name" not in limits.columns and any(item.per == "row" for item in given)):
        columns = listed((item.name for item in schema.fields), "or")
        raise InputError(f"{source.name} needs the columns terms, {schema.name.name}, and {columns}.")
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
