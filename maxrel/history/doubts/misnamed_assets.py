"""Assets whose history may be split between two names, which makes their parts seem to last longer."""

import numpy as np
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.table import Table
from maxrel.core.text import Texts, some, texts
from maxrel.history.rows.events import Events, first_of, paired
from maxrel.history.rows.positions import at_rare_positions


def misnamed(events: Events, names: Column, log: Table, listed: bool) -> tuple[Bools, list[Texts]]:
    """The events of such assets, and the caveats. ``listed`` is whether there is a list of all assets."""
    machines, logged = first_of(events.machine), events.row >= 0
    alike = _alike(events.owner[machines], events.name[machines], names)[events.machine]
    rare = at_rare_positions(events) & logged
    positions = log.columns["position"][events.row[rare]].unique().tolist() if rare.any() else []
    caveats = [
        events.on_rows(
            machines[alike[machines]],
            "Some assets have names much like others, as 101 and BUS-0101 are ({rows}). "
            "If two are one asset, "
            "spell them alike: a history in two pieces raises the mean. ",
        ),
        events.on_rows(
            rare,
            "Some positions are seldom named ({positions}; {rows}). If they are other names for the usual "
            "ones, spell them alike: a history in two pieces raises the mean. ",
            positions=some(positions),
        ),
    ]
    doubtful = alike | (np.bincount(events.machine, rare) > 0)[events.machine]
    in_log = np.bincount(events.machine, logged)[events.machine] > 0
    if listed:  # an asset that is only in the list may be one that is only in the log
        in_list = np.bincount(events.machine, ~logged & (events.line > 0))[events.machine] > 0
        doubtful |= ~in_log & (events.count(~in_list) > 0)[events.owner]
    else:  # an asset that only other jobs name may hold no such part
        doubtful |= ~in_log
    return doubtful, caveats


def _alike(owner: Ints, name: Ints, names: Column) -> Bools:
    """The assets that have another's number, but for leading zeros, and its letters or none."""
    words = pc.utf8_lower(texts(names.categories))
    digits = pc.replace_substring_regex(pc.replace_substring_regex(words, r"\D+", " "), r"(^| )0+", " ")
    digits, letters = pc.utf8_trim_whitespace(digits), pc.replace_substring_regex(words, r"\PL+", "")
    number, stem = (
        np.append(part.dictionary_encode().indices.to_numpy(), -1)[name] for part in (digits, letters)
    )
    numbered, lettered = (
        np.append(np.asarray(pc.not_equal(part, "")), False)[name] for part in (digits, letters)
    )
    group = paired(owner, number)
    twin = paired(group, stem)
    with_bare = (np.bincount(group, ~lettered) > 0) & (np.bincount(group) > 1)
    return np.asarray(numbered & ((np.bincount(twin) > 1)[twin] | with_bare[group]))
