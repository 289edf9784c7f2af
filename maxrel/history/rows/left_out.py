"""Why a row of a log was not used."""

from collections.abc import Sequence
from enum import Enum

import numpy as np

from maxrel.core.arrays import offsets_of
from maxrel.core.cases import Cases
from maxrel.core.text import Texts
from maxrel.history.rows.events import Events
from maxrel.tables.values.columns import categorical


class Reason(Enum):
    """The words for a table, and the sentence for a message."""

    CANCELLED = "cancelled order", "Left out: {count} cancelled order{s} ({rows}). "
    OPEN = "open order", "Left out: {count} open order{s} ({rows}). "
    NO_PART = (
        "no part changed",
        "Left out: {count} job{s} that changed no part, such as inspections ({rows}). ",
    )
    WITH_COUNT = (
        "inspection with a count above 0",
        "Left out: {count} inspection{s} with a count above 0 ({rows}). "
        "If the part was changed on those, the "
        "mean is too long: give them a reason, such as worn, or name their word with --word replaced=WORD. ",
    )
    RETURNED = (
        "returned to the store",
        "Left out: {count} row{s} of parts that went back to the store ({rows}). ",
    )
    IGNORED = "a word to ignore", "Left out: {count} row{s} with a word to ignore ({rows}). "
    NO_KIND = (
        "kind of part not clear",
        "Left out: {count} row{s} with no kind of part, or a misspelt one ({rows}). "
        "If any of them changed this part, the mean is too long. ",
    )
    UNLISTED = "asset not chosen", "Left out: {count} row{s} of assets that --where did not keep ({rows}). "
    OTHER_ASSET = (
        "asset without this part",
        "Left out: {count} end row{s} of assets without this part ({rows}). ",
    )
    DUPLICATE = (
        "duplicate",
        "Duplicate rows, which would make zero-length intervals, were counted once ({rows}). ",
    )
    NO_TIME = (
        "removed as soon as fitted",
        "Parts removed as soon as they were fitted were left out ({rows}). ",
    )
    BEFORE_START = "before the start", "Rows before their asset's start were left out ({rows}). "
    BEFORE_SINCE = "fitted before since", "Parts fitted before since were left out ({rows}). "
    AFTER_UNTIL = "after until", "Rows after until were left out ({rows}). "
    AFTER_END = "after the asset's end", "Rows after their asset's end row were left out ({rows}). "
    UNSTARTED = (
        "end with no earlier row",
        "End rows of assets with no earlier row were left out ({rows}). If they held such a part from new, "
        "give --start: leaving them out shortens the mean. ",
    )
    UNKNOWN_LENGTH = (
        "length unknown",
        "Left out: {count} interval{s} of unknown length, since a reading is blank or the meter falls, and "
        "too few dated readings are left to estimate it (from {rows}). ",
    )


LeftOut = Sequence[tuple[Reason, Events]]


def remarks_on(left_out: LeftOut) -> list[Texts]:
    """For each reason, a sentence for the cases that it concerns."""
    return [
        events.on_rows(np.arange(len(events)), reason.value[1]) for reason, events in left_out if len(events)
    ]


def as_cases(left_out: LeftOut, like: Cases) -> Cases:
    """The log's rows that were left out, by case and in order, each with its ``reason``."""
    reasons = list(Reason)
    parts = [
        np.array([events.owner, events.line, np.full(len(events), reasons.index(reason))])[:, events.row >= 0]
        for reason, events in left_out
    ]
    owner, line, code = np.concatenate(parts, axis=1)
    once = np.unique(owner * 2**32 + line, return_index=True)[1]
    rows = {"reason": categorical(code[once], [reason.value[0] for reason in reasons])}
    offsets = offsets_of(np.bincount(owner[once], minlength=len(like)))
    return Cases(like.names, offsets, rows, {}, like.source, line[once])
