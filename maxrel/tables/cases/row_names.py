"""The names of rows: when two are one, and what they show of how a table was split into cases."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from maxrel.core.arrays import Column, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.core.errors import InputError
from maxrel.core.schema import CONTRACT, PARTIES, Schema
from maxrel.core.shell import quoted
from maxrel.core.text import TEXT, some
from maxrel.tables.spelling import folded, key_of


def name_keys(names: Column) -> tuple[Ints, "pd.Index[str]"]:
    """Each name's place among the distinct ones, and those as ``key_of`` spells them."""
    codes, used = pd.factorize(names.codes)
    places, keys = pd.factorize(pd.Index([key_of(name) for name in names.categories[used]], dtype=TEXT))
    return places[codes], keys


def repeated_names(cases: Cases, remedy: str) -> Faults:
    """For each case in which two rows have one name: a message on the first such pair."""
    codes, keys = name_keys(cases.rows["name"])
    places = cases.owner * len(keys) + codes
    order = np.argsort(places, kind="stable")
    again = np.flatnonzero(np.diff(places[order]) == 0)
    again = again[np.unique(cases.owner[order[again]], return_index=True)[1]]
    return {
        int(cases.owner[row]): f'{cases.cite(row, "name")}: "{cases.rows["name"][row]}" is also on row '
        f"{cases.lines[earlier]}. {remedy}{if_several_cases(cases)}"
        for earlier, row in zip(order[again].tolist(), order[again + 1].tolist(), strict=True)
    }


def repeated_rows(cases: Cases, keys: Sequence[str]) -> Faults:
    """Where the rows' names may stand in an unused column: the cases with two that agree in these columns."""
    if not (cases.unused and if_unnamed(cases) and any(key in cases.source.headers for key in keys)):
        return {}
    frame = pd.DataFrame({"case": cases.owner, **{key: cases.rows[key] for key in keys if key != "name"}})
    return {
        int(cases.owner[row]): f"{cases.cite(row)}: this row repeats another of its case, and would count "
        f"twice. Delete it, or give the rows different names.{if_unnamed(cases)}"
        for row in np.flatnonzero(frame.duplicated())[::-1].tolist()
    }


def if_unnamed(cases: Cases) -> str:
    """A further remedy, after a space, where no column names the rows."""
    if "name" in {*cases.source.headers, *cases.keywords}:
        return ""
    return f" No column of {cases.source.name} names the rows. {how_to_name('name', cases.unused)}"


def how_to_name(ours: str, unused: Sequence[str]) -> str:
    """The remedy for a missing column, with the unused ones that may be it."""
    options = some([f"--column {quoted(f'{ours}={header}')}" for header in unused], 4, "or", quote="")
    return f"Add a column {ours}{f', or name yours with {options}' * bool(unused)}."


def if_several_cases(cases: Cases) -> str:
    """A further remedy, after a space, where a column that was not used may be what names the cases."""
    remedy = ' If the rows are of several cases, say which column names them: --column "case=HEADER".'
    return remedy if cases.unused and "case" not in cases.source.headers else ""


def refuse_suppliers_of_rows(cases: Cases, schema: Schema) -> None:
    """A column such as Supplier stands for the contract, unless it may say who supplies each row."""
    header, names = cases.source.headers.get("case", ""), cases.rows["name"]
    by_party = schema.case == CONTRACT and folded(header).startswith(PARTIES) and len(cases) > 1
    if not (by_party and cases.sizes.min() == 1 and len(cases.rows) > 1):
        return
    if "name" not in cases.source.headers or len(np.unique(names.codes)) == len(names):
        raise InputError(
            f'{cases.source.name}: the column "{header}" would split the rows among contracts. '
            "If that is meant, rename it contract. If not, add a column contract that names the one."
        )
