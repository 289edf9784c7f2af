"""Which classes the name of a limit stands for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from maxrel.core.arrays import Column, Ints, offsets_of, spans
from maxrel.core.cases import Cases
from maxrel.core.text import TEXT
from maxrel.tables.spelling import key_of


def parts_of(name: str) -> list[str]:
    """The classes in "a + b". With spaces round the sign, a class may have a + of its own: "A+ + B"."""
    parts = [part.strip() for part in re.split(r"\s\+\s" if " + " in name else r"\+", name)]
    return parts if all(parts) else [name]


def members(name: str, class_names: Sequence[str]) -> list[int]:
    """The positions of the classes that a row's name stands for."""
    keys = [key_of(other) for other in class_names]
    wanted = [key_of(name)] if key_of(name) in keys else list(map(key_of, parts_of(name)))
    return [position for position, key in enumerate(keys) if key in wanted]


class Mentions(NamedTuple):
    """One entry for each class that each of some names mentions."""

    asker: Ints
    """The position of the name."""
    row: Ints
    """The row of that class in the contract, or -1 if it has no such class."""
    word: Column


class ClassIndex:
    """Finds the classes of many contracts by name."""

    def __init__(self, cases: Cases) -> None:
        rows = np.flatnonzero(~np.isnan(cases.rows["life"]))
        codes, words = _used(cases.rows["name"][rows])
        folded, self._keys = pd.factorize(pd.Index([key_of(word) for word in words], dtype=TEXT))
        places = cases.owner[rows] * (len(self._keys) + 1) + folded[codes]
        order = np.argsort(places, kind="stable")
        self._places, self._rows = (
            np.append(places[order], np.iinfo(np.int64).max),
            np.append(rows[order], -1),
        )

    def repeats(self) -> tuple[Ints, Ints]:
        """The rows of classes named twice in one contract: the earlier ones, and the later."""
        again = np.flatnonzero(np.diff(self._places) == 0)
        return self._rows[again], self._rows[again + 1]

    def find(self, owner: Ints, names: Column) -> Ints:
        """The row of the class with each whole name in its contract, or -1."""
        codes, words = _used(names)
        folded = self._keys.get_indexer(pd.Index([key_of(word) for word in words], dtype=TEXT))
        places = owner * (len(self._keys) + 1) + folded[codes]
        at = np.searchsorted(self._places, places)
        return np.where(self._places[at] == places, self._rows[at], -1)

    def mentions(self, owner: Ints, names: Column) -> Mentions:
        """The classes that each name lists with +."""
        codes, words = _used(names)
        lists = [parts_of(word) for word in words]
        counts = np.array([len(parts) for parts in lists], dtype=np.intp)
        word = pd.Categorical([part for parts in lists for part in parts])
        word = word[spans(offsets_of(counts)[codes], counts[codes])]
        asker = np.repeat(np.arange(len(codes)), counts[codes])
        return Mentions(asker, self.find(owner[asker], word), word)


def _used(names: Column) -> tuple[Ints, list[str]]:
    codes, used = pd.factorize(names.codes)
    return codes, names.categories[used].tolist()
