"""What one contract lacks, or has far out of line, where nearly all the others of a table agree."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, as_column, texts
from maxrel.tables.cases.row_names import name_keys
from maxrel.tables.values.columns import shown

_KEY = "oddities"
"""That of each case's warning among its values. No argument can have it."""
_NEARLY_ALL = 0.95
_FAR = 30
"""A figure this many times smaller or greater than the others may be in another unit."""
_SLIP = "If it was left out by mistake, this answer is wrong. "

Oddity = tuple[int, str]
"""A case, and the warning."""


def oddities_of(
    cases: Cases, limits: Sequence[str], errors: Mapping[str, str], known: Sequence[str] = ()
) -> Iterator[Oddity]:
    """Missing rows, limits and errors; and limits and ``known`` figures that are far out of line.

    ``errors`` gives the observation that each error belongs to.
    """
    if (1 - _NEARLY_ALL) * len(cases) < 1 - 1e-9:
        return
    given, firsts = cases.source.headers, cases.offsets[:-1]
    places = [(firsts, {key: column for key, column in cases.values.items() if key in given})]
    if "name" in given:
        keys, _ = name_keys(cases.rows["name"])
        for common in np.flatnonzero(np.bincount(keys) >= _NEARLY_ALL * len(cases)):
            rows = np.flatnonzero(keys == common)
            yield from _lacking(cases, rows)
            wanted = {*limits, *known} & given.keys() & cases.rows.keys()
            places.append((rows, {key: cases.rows[key][rows] for key in wanted}))
    for at, columns in places:
        for key in (key for key in limits if key in columns):
            yield from _blanks(cases, key, at, np.isnan(columns[key]))
        for key in (key for key in errors if key in columns):
            seen = ~np.isnan(cases.values[errors[key]])
            yield from _blanks(cases, key, at[seen], np.isnan(columns[key][seen]))
        for key in (key for key in (*limits, *known) if key in columns):
            yield from _far_out(cases, key, at, np.abs(columns[key]))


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


def _lacking(cases: Cases, rows: Ints) -> Iterator[Oddity]:
    lacking = np.bincount(cases.owner[rows], minlength=len(cases)) == 0
    text = (
        f"this contract has no row {shown(cases.rows['name'][rows[0]])}, though nearly all the others have."
    )
    for case in np.flatnonzero(lacking & _are_few(lacking)).tolist():
        yield case, f"{cases.cite(int(cases.offsets[case]), 'name')}: {text} {_SLIP}"


def _far_out(cases: Cases, key: str, rows: Ints, sizes: Floats) -> Iterator[Oddity]:
    stated = (sizes > 0) & (sizes < np.inf)
    if not stated.any():
        return
    low, high = np.quantile(sizes[stated], [1 - _NEARLY_ALL, _NEARLY_ALL], method="nearest")
    text = f"this is over {_FAR} times out of line with nearly all other contracts. Check its unit. "
    for row in rows[stated & ((sizes * _FAR < low) | (sizes > _FAR * high))].tolist():
        yield int(cases.owner[row]), f"{cases.cite(row, key)}: {text}"


def _blanks(cases: Cases, key: str, rows: Ints, blank: Bools) -> Iterator[Oddity]:
    for row in rows[blank & _are_few(blank)].tolist():
        text = "this is blank, though nearly all other contracts give it."
        yield int(cases.owner[row]), f"{cases.cite(row, key)}: {text} {_SLIP}"


def _are_few(marked: Bools) -> bool:
    return bool(marked.sum() <= (1 - _NEARLY_ALL) * len(marked))
