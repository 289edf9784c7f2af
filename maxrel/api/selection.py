"""Narrowing a run to some of its cases, so that its report names no other."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from maxrel.core.arrays import Ints
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.core.text import TEXT, some, suggestion
from maxrel.tables.cases.grouping import places_among
from maxrel.tables.spelling import folded

_QUOTED = re.compile(r'"([^"]*)"')
_EXAMPLES = {
    r': ("[^"]*"|[\d.e+-]+) is ("[^"]*"|-?\d\S*)\.$': ".",
    r', which gives "[^"]*"': "",
    r', as "[^"]*" shows': ", as the column shows",
    r'"[^"]*" was read as \S+, since other numbers have': "unclear numbers were read like the others, with",
    r'"[^"]*" was read as \S+ If it is \S+ add': "a decimal point was assumed. If that is wrong, add",
    r'"[^\w"]?\d[^"]*"(?= (was read|is|shows)\b)': "a cell",
}
"""How notes quote a cell to show how its column was read, and what they say without it."""
_TELLING = slice(40)
"""The part of a name that is left when a note shortens it."""


def selected(cases: Cases, wanted: Sequence[str]) -> Ints:
    """The positions of the cases of these names. ``North (Wiper)`` is one part of a contract."""
    names = cases.names.append(cases.full_names).unique()
    places = places_among(names, pd.Index([" ".join(name.split()) for name in wanted], dtype=TEXT))
    if (places < 0).any():
        word, known = wanted[int(places.argmin())], names.tolist()
        raise InputError(
            f'--only: {cases.source.name} has no case "{word}".{suggestion(word, known[:1000])} '
            f"Its cases are {some(known, 10)}."
        )
    return np.flatnonzero(cases.names.isin(names[places]) | cases.full_names.isin(names[places]))


def discreet(notes: Iterable[str], cases: Cases, tables: Sequence[Table]) -> list[str]:
    """The notes, with "…" for each quotation that holds the name of a case which is not among these.

    The notes on a table that has such cases give no cell as an example.
    """
    if not tables:
        return list(notes)
    own = {folded(name) for name in cases.names.unique()}
    others, telling = set[str](), set[str]()
    for table in (table for table in tables if "case" in table.columns):
        names = [name for name in table.columns["case"].categories if folded(name) not in own]
        others |= {folded(name[_TELLING]) for name in names}
        telling.update(table.notes if names else ())

    def without_example(note: str) -> str:
        for example, words in _EXAMPLES.items():
            note = re.sub(example, words, note)
        return note

    def veiled(found: re.Match[str]) -> str:
        text = folded(found[1])
        holds = text not in own and (text in others or any(len(name) > 3 and name in text for name in others))
        return '"…"' if holds else found[0]

    said = (without_example(note) if note in telling else note for note in notes)
    hidden = (re.sub(r'"…"((, | and )"…")+', '"…"', _QUOTED.sub(veiled, note)) for note in said)
    return [re.sub(r'"…" and [\d,]+ more', '"…" and others', note) for note in hidden]
