"""Which case each row of a log belongs to, by its contract and its kind of part."""

from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Column, Ints, spans
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.core.text import Texts, sentences, some, suggestion
from maxrel.history.inputs import option
from maxrel.history.rows.events import first_of, paired
from maxrel.tables.cases.grouping import places_among
from maxrel.tables.spelling import folded


@dataclass(frozen=True, eq=False)
class Ownership:
    row: Ints
    owner: Ints
    """Each pair of a row and a case that it belongs to, in order of case."""
    of_no_kind: Bools
    """For each pair, whether the row went to each kind of part because it names none."""
    party: Ints
    """For each row, its contract. Those that the cases lack have numbers beyond theirs."""
    caveats: Texts
    notes: list[str]


def contracts_of(cases: Cases) -> tuple[Ints, "pd.Index[str]"]:
    """Each case's contract, and the contracts' names."""
    contract, names = cases.names.factorize()
    return contract, pd.Index(names)


def without_needless_contract(cases: Cases, table: Table) -> Table:
    """The table without its contract column, if the lone contract has no name to match it by."""
    named = "case" in cases.source.headers or "case" in cases.keywords or (cases.names != "1").any()
    if named or "case" not in table.columns:
        return table
    if len(np.unique(table.columns["case"].codes)) > 1:
        raise InputError(
            f"{table.source.name} holds several contracts, but {cases.source.name} does not say which it is. "
            "Give it a column contract."
        )
    return replace(table, columns={key: column for key, column in table.columns.items() if key != "case"})


def parties_of(cases: Cases, table: Table, notes: list[str]) -> Ints:
    """Each row's contract. Rows that name another contract get a note."""
    names = contracts_of(cases)[1]
    if "case" not in table.columns:
        if len(names) > 1:
            raise InputError(
                f"{table.source.name} has no column contract, but {cases.source.name} has several. "
                'Add the column, or name yours with --column "contract=HEADER".'
            )
        return np.zeros(len(table.lines), np.intp)
    column = table.columns["case"]
    places = np.append(places_among(names, column.categories), -1)
    party = np.where(places < 0, len(names) + np.arange(len(places)), places)[column.codes]
    _note_strangers(cases, table, "case", party >= len(names), names, notes)
    return np.asarray(party)


def find_owners(cases: Cases, log: Table) -> Ownership:
    """Match by contract, and by kind of part where both tables have one."""
    notes: list[str] = []
    party, contract = parties_of(cases, log, notes), contracts_of(cases)[0]
    renamed = np.zeros(len(cases), bool)
    if "part" not in cases.labels or "part" not in log.columns:
        if "part" in cases.labels and paired(contract, option(cases, "part").codes).max() > contract.max():
            raise InputError(
                f"{log.source.name} has no column part, but {cases.source.name} has several kinds under one "
                'contract. Add the column, or name yours with --column "part=HEADER".'
            )
        row, owner = matches(party, contract)
        return Ownership(row, owner, np.zeros(len(row), bool), party, sentences("", renamed), notes)
    wanted, held = kinds_of(option(cases, "part"), log.columns["part"])
    known = party <= contract.max()
    # Where a contract is for one kind and its rows are of one kind, the two names need not agree.
    only = _only(party[known], held[known], len(cases))[contract]
    single = (_only(contract, wanted + 1, len(cases))[contract] >= 0) & (only >= 0)
    renamed = single & (only != wanted) & (wanted >= 0)
    wanted = np.where(single, only, wanted)
    width = int(max(wanted.max(), held.max())) + 2
    row, owner = matches(np.where(held < 0, -1, party * width + held + 1), contract * width + wanted + 1)
    unmatched = known & (held >= 0)
    unmatched[row] = False
    held = np.where(unmatched & _misspelt(log.columns["part"], option(cases, "part")), -1, held)
    blank_row, blank_owner = matches(np.where(held < 0, party, -1), contract)
    _note_strangers(cases, log, "part", unmatched, option(cases, "part").categories, notes)
    row, owner = np.append(row, blank_row), np.append(owner, blank_owner)
    order = np.lexsort((row, owner))
    caveats = sentences(
        'The log calls its one kind of part by another name than "{part}". Check that it is the right log. ',
        renamed,
        part=option(cases, "part"),
    )
    of_no_kind = (held[row] < 0) & ~single[owner]
    return Ownership(row[order], owner[order], of_no_kind[order], party, caveats, notes)


def kinds_of(*columns: Column) -> list[Ints]:
    """A number for each cell that is the same for ``Brake pad`` and ``BRAKE-PADS``; -1 for a blank."""
    known: dict[str, int] = {}

    def number(cell: str) -> int:
        return known.setdefault(folded(cell).removesuffix("s"), len(known))

    return [np.array([*map(number, column.categories), -1])[column.codes] for column in columns]


def are_serial_numbers(kinds: Ints | int, rows: Ints | int) -> Bools:
    """Whether so many rows hold too many different words for these to be kinds of part."""
    return np.asarray(kinds >= np.maximum(0.9 * rows, 5))


def matches(keys: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """The positions of each key and each wanted one that are equal, in order of the latter."""
    order = np.argsort(keys, kind="stable")
    first, last = np.searchsorted(keys[order], [wanted, wanted + 1])
    return order[spans(first, last - first)], np.repeat(np.arange(len(wanted)), last - first)


def _misspelt(parts: Column, known: Column) -> Bools:
    """The rows whose kind of part is nearly, but not quite, one of those known."""
    words = [folded(word) for word in known.categories[:100]]
    near = [
        get_close_matches(folded(cell), words, 1, 0.85) not in ([], [folded(cell)])
        for cell in parts.categories[:5000]
    ]
    return np.asarray(np.isin(parts.codes, np.flatnonzero(near)))


def _only(group: Ints, kind: Ints, count: int) -> Ints:
    """For each group, its one kind, or -1."""
    group, kind = group[kind >= 0], kind[kind >= 0]
    once = first_of(paired(group, kind))
    only = np.full(count, -1)
    only[group[once]] = kind[once]
    return np.where(np.bincount(group[once], minlength=count) == 1, only, -1)


def _note_strangers(
    cases: Cases, table: Table, key: str, strange: Bools, known: "pd.Index[str]", notes: list[str]
) -> None:
    if strange.any():
        column = table.columns[key]
        names = column.categories[pd.unique(column.codes[strange])].tolist()
        near = suggestion(names[0], (f'"{name}"' for name in known[:1000]))
        notes.append(
            f"{table.source.name}: the rows of {some(names)} were left out ({strange.sum():,} in all, from "
            f"row {table.lines[strange.argmax()]}), since {cases.source.name} has no such "
            f"{'contract' if key == 'case' else key}.{near}"
        )
