"""Rows of a log whose contract is not in the table, but is named nearly like one that is."""

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher

import numpy as np

from maxrel.core.arrays import Bools
from maxrel.core.cases import Cases
from maxrel.core.table import Table
from maxrel.core.text import Texts, sentences
from maxrel.history.rows.names import spelling_codes
from maxrel.history.rows.ownership import contracts_of
from maxrel.tables.cases.grouping import places_among
from maxrel.tables.spelling import folded

_FILLERS = re.compile(r"\b(the|and|ltd|limited|plc|inc|llc|co|corp|company|gmbh|ag|sa|bv)\b", re.IGNORECASE)
_MOST_COMPARISONS = 100_000


def near_misses(cases: Cases, log: Table) -> tuple[Texts, Bools]:
    """For each contract, a caveat on such rows, and whether they look like gaps in its own assets' histories.

    The caveat does not quote the other name, which may be another party's.
    """
    contract, names = contracts_of(cases)
    count, first, gaps = np.zeros(len(names)), np.full(len(names), np.inf), np.zeros(len(names), bool)
    if "case" in log.columns:
        column = log.columns["case"]
        places = places_among(names, column.categories)
        strangers = np.flatnonzero(places < 0)
        pairs = list(resembling(column.categories[strangers].tolist(), names)) if len(strangers) else []
        asset = spelling_codes(log.columns["name"]) if pairs else places
        for stranger, case in pairs:
            theirs, own = column.codes == strangers[stranger], places[column.codes] == case
            count[case] += theirs.sum()
            first[case] = min(first[case], log.lines[theirs.argmax()])
            gaps[case] |= theirs.sum() < own.sum() and np.isin(asset[theirs], asset[own]).any()
    caveats = sentences(
        "Rows under a name much like this contract's were left out ({file}, row {first}{more}). "
        "If they are its own, spell the name alike: missing rows raise the mean. ",
        count > 0,
        file=log.source.name,
        first=first,
        more=sentences(" and {count} more", count > 1, count=count - 1),
    )
    return caveats.take(contract), gaps[contract]


def resembling(words: Sequence[str], names: Iterable[str]) -> Iterator[tuple[int, int]]:
    """The positions of each word and name that may be one. Those whose digits differ are not."""
    by_digits: dict[str, list[tuple[int, str]]] = {}
    for place, name in enumerate(names):
        by_digits.setdefault(_digits(name), []).append((place, _stem(name)))
    thorough = len(words) * max(map(len, by_digits.values())) <= _MOST_COMPARISONS
    for at, word in enumerate(words):
        stem = _stem(word)
        for place, other in by_digits.get(_digits(word), ()):
            if stem == other or (thorough and _alike(stem, other)):
                yield at, place


def _digits(name: str) -> str:
    return " ".join(number.lstrip("0") for number in re.findall(r"\d+", name))


def _stem(name: str) -> str:
    return folded(_FILLERS.sub("", name).strip() or name)


def _alike(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    return len(short) > 3 and (long.startswith(short) or SequenceMatcher(None, one, other).ratio() > 0.82)
