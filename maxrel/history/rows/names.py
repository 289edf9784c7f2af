"""Which names are those of one asset or one position, however they are spelt."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Column, Ints, offsets_of
from maxrel.core.text import Texts, sentences, texts
from maxrel.history.rows.events import Events, paired
from maxrel.tables.values.columns import shown
from maxrel.tables.values.labels import without_separators

_NAMED = 6


def spelling_codes(names: Column) -> Ints:
    """A number for each name that is the same for ``Car 404``, ``CAR-404`` and ``car404``; -1 for a blank.

    Digits count as typed: 007 is not 7, nor 1-11 11-1.
    """
    codes = without_separators(texts(names.categories)).dictionary_encode().indices.to_numpy()
    return np.asarray(np.append(codes, np.int32(-1))[names.codes])


def usual_names(names: Column) -> Ints:
    """For each spelling, the commonest one of that name, or the earliest of the commonest."""
    used, first, count = np.unique(names.codes, return_index=True, return_counts=True)
    order, name = np.lexsort((first, -count)), spelling_codes(names)[first]
    _, best, which = np.unique(name[order], return_index=True, return_inverse=True)
    usual = np.full(len(names.categories) + 1, -1)
    usual[used[order]] = used[order][best][which]
    return usual


def asset_names_by_case(events: Events, at: Ints, column: Column) -> Texts:
    """For each case, the first few assets of these events, and a count of the rest."""
    if not len(at):
        return sentences("", np.zeros(events.cases, bool))
    at = at[np.unique(events.machine[at], return_index=True)[1]]
    count, names = events.count(at), column.categories
    rank = np.arange(len(at)) - offsets_of(count)[events.owner[at]]
    named = at[(rank < _NAMED) & (events.name[at] < len(names))]
    shown_names = texts([shown(name) for name in names[events.name[named]]])
    first = pa.LargeListArray.from_arrays(offsets_of(events.count(named)), shown_names)
    rest = count - events.count(named)
    return sentences(
        "{first}{more}",
        count > 0,
        first=pc.binary_join(first, pa.scalar(", ", shown_names.type)),
        more=sentences(" and {count} more", rest > 0, count=rest),
    )


def on_spellings(events: Events, positions: Column | None) -> Texts:
    """A caveat on the rows without their place's commonest spelling, or the earliest of its commonest."""
    typed = events.position if positions is None else positions.codes[events.row]
    unusual = np.zeros(len(events), bool)
    if (events.name != events.asset).any() or (typed != events.position).any():
        spelling = paired(paired(events.place, events.name), typed)
        merit = np.bincount(spelling)[spelling] * (len(events) + 1) - spelling
        best = np.zeros(len(events), dtype=np.int64)
        np.maximum.at(best, events.place, merit)
        unusual = merit < best[events.place]
    return events.on_rows(
        unusual, "Asset names that differ only in letter case or separators were read as one ({rows}). "
    )


def blank_faults(events: Events) -> dict[int, str]:
    """The cases with a row that does not say where its part is."""
    blank = events.position < 0
    unplaced = blank & (np.bincount(events.machine, ~blank)[events.machine] > 0)
    faults = {
        case: f"{events.cite(at, 'position')}: this cell is blank, but the asset has positions on other "
        "rows. Give the position, with a row for each if there are several."
        for case, at in events.firsts(unplaced)
    }
    for case, at in events.firsts(events.asset < 0):
        faults[case] = f"{events.cite(at, 'name')}: this cell is blank. Give asset."
    return faults
