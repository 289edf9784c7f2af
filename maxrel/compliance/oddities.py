"""What one contract lacks, or has far out of line, where nearly all the others of a table agree."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools, Ints
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, as_column, texts
from maxrel.tables.cases.row_names import name_keys
from maxrel.tables.values.columns import shown

_KEY = "oddities"
"""That of each case's warning among its values. No argument can have it."""
_NEARLY_ALL = 0.95
_FAR = 30
"""A limit this many times smaller or greater than the others may be a fraction among percentages."""
_SLIP = "If it was left out by mistake, this answer is wrong. "

Oddity = tuple[int, str]
"""A case, and the warning."""


def oddities_of(cases: Cases, limits: Sequence[str], errors: Mapping[str, str]) -> Iterator[Oddity]:
    """Missing rows, limits and errors. ``errors`` gives the observation that each error belongs to."""
    if (1 - _NEARLY_ALL) * len(cases) < 1 - 1e-9:
        return
    given, firsts, everyone = cases.source.headers, cases.offsets[:-1], np.ones(len(cases), bool)
    if "name" in given:
        yield from _by_row(cases, [key for key in limits if key in given and key in cases.rows])
    for key in (key for key in (*limits, *errors) if key in given and key in cases.values):
        values = cases.values[key]
        wanted = ~np.isnan(cases.values[errors[key]]) if key in errors else everyone
        yield from _blanks(cases, key, firsts[wanted], np.isnan(values[wanted]))
        if key in limits and len(sizes := np.abs(values[np.isfinite(values) & (values != 0)])):
            low, high = np.quantile(sizes, [1 - _NEARLY_ALL, _NEARLY_ALL])
            far = (np.abs(values) * _FAR < low) | (np.abs(values) > _FAR * high)
            for case in np.flatnonzero(far & np.isfinite(values) & (values != 0)).tolist():
                text = (
                    f"this is over {_FAR} times out of line with nearly all other contracts. Check its unit. "
                )
                yield case, f"{cases.cite(int(firsts[case]), key)}: {text}"


def with_oddities(cases: Cases, oddities: Iterator[Oddity]) -> Cases:
    """The cases, each with its warnings."""
    said = np.full(len(cases), "", object)
    for case, warning in oddities:
        said[case] += warning
    if not said.any():
        return cases
    return replace(cases, values={**cases.values, _KEY: as_column(texts(said.tolist()))})


def on_oddities(cases: Cases) -> list[Texts]:
    """The warnings, for a message."""
    return [texts(cases.values[_KEY])] if _KEY in cases.values else []


def _by_row(cases: Cases, limits: Sequence[str]) -> Iterator[Oddity]:
    names = cases.rows["name"]
    keys, _ = name_keys(names)
    for key in np.flatnonzero(np.bincount(keys) >= _NEARLY_ALL * len(cases)):
        rows = np.flatnonzero(keys == key)
        lacking = np.bincount(cases.owner[rows], minlength=len(cases)) == 0
        for case in np.flatnonzero(lacking & _are_few(lacking)).tolist():
            text = f"this contract has no row {shown(names[rows[0]])}, though nearly all the others have."
            yield case, f"{cases.cite(int(cases.offsets[case]), 'name')}: {text} {_SLIP}"
        for limit in limits:
            yield from _blanks(cases, limit, rows, np.isnan(cases.rows[limit][rows]))


def _blanks(cases: Cases, key: str, rows: Ints, blank: Bools) -> Iterator[Oddity]:
    for row in rows[blank & _are_few(blank)].tolist():
        text = "this is blank, though nearly all other contracts give it."
        yield int(cases.owner[row]), f"{cases.cite(row, key)}: {text} {_SLIP}"


def _are_few(marked: Bools) -> bool:
    return bool(marked.sum() <= (1 - _NEARLY_ALL) * len(marked))
