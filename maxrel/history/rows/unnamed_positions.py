"""Cells which show that an asset holds several parts at once, where no column position says so."""

import re

import numpy as np

from maxrel.core.arrays import Column, greatest_by, least_by
from maxrel.core.cases import Cases, Faults
from maxrel.core.shell import quoted
from maxrel.core.table import JOIN, Table
from maxrel.history.inputs import switched_on
from maxrel.history.rows.events import Events, first_of, paired
from maxrel.history.rows.names import spelling_codes
from maxrel.tables.spelling import folded

_SIDE = re.compile(
    r"(?i)((front|rear|back|left|right|inner|outer|nearside|offside|[no]/?s/?[fr]?|[lr]hs?"
    r"|duty|stand.?by|port|starboard|stbd|inboard|outboard|upper|lower|n?de"
    r"|([fr][lr]|l[fr]|rf)[io]?|(?<=\W)[lr]\b|\b[lr](?=\W+\w))\W*)+"
)
_PLACE = re.compile(r"(?i)(throw|cyl|cylinder|axle|wheel|corner|slot)( ?(no|number))?\W*\d{0,2}")
"""A header or a cell that names a position."""

_NUMBERED = re.compile(r"(?i)([^\W\d]{3,}[a-z ]*?)[ #_.-]*(?:\d{1,2}|(?<=[ #_-])[a-h])")
_NO_PLACE = re.compile(
    r"(?i)shift|crew|team|gang|tech|fitter|engineer|priorit|level|bay|shop|code|class|type|grade|store|batch"
)


def are_numbered(header: str, column: Column) -> bool:
    """Whether the cells are such as Fan 1 and Fan 2, under a header that does not say they are no place."""
    found = [_NUMBERED.fullmatch(word) for word in column.categories[:50]]
    stems = {folded(match[1]) if match else None for match in found}
    return len(stems) == 1 and None not in stems and not _NO_PLACE.search(f"{header} {stems.pop()}")


def also(log: Table, key: str, header: str) -> str:
    """The option that adds a column to those which name the asset or the position."""
    ours, present = "asset" if key == "name" else key, log.source.headers.get(key)
    return f"--column {quoted(f'{ours}={JOIN.join(filter(None, (header, present)))}')}"


def sides_unnamed(log: Table, events: Events) -> Faults:
    """The cases in which an unused column of sides, such as front and rear, splits an asset."""
    faults: Faults = {}
    for header, column in log.spare.items():
        placed = _PLACE.fullmatch(header) and len(column.categories) <= 20
        if not placed and not all(
            len(word) < 30 and (_SIDE.fullmatch(word) or _PLACE.fullmatch(word)) for word in column.categories
        ):
            continue
        side = spelling_codes(column)[events.row]
        given = np.flatnonzero(side >= 0)
        firsts = given[first_of(paired(events.place[given], side[given]))]
        for at in np.delete(firsts, np.unique(events.place[firsts], return_index=True)[1]).tolist():
            faults.setdefault(
                int(events.owner[at]),
                f'{events.cite(at)}: the column "{header}" shows that this asset holds several parts at '
                f"once. Add {also(log, 'position', header)}.",
            )
    return faults


def counts_unplaced(cases: Cases, log: Table, events: Events) -> Faults:
    """The cases in which a job changed several parts, and nothing says which."""
    if "count" not in log.columns:
        return {}
    count = log.columns["count"][events.row]
    unplaced = (count > 1) & (events.position < 0) & ~switched_on(cases, "whole_sets")[events.owner]
    least, most = least_by(events.owner, count, len(cases)), greatest_by(events.owner, count, len(cases))
    return {
        case: f"{events.cite(at, 'count')}: this job changed {count[at]:g} parts, so an asset holds several. "
        "The log does not say which was changed each time, so no part's life is known. Give a column "
        "position. "
        + (
            "If each job changes them all, add --set whole_sets=yes."
            if least[case] == most[case]
            else f"Jobs changed from {least[case]:g} to {most[case]:g} parts, so they do not look like whole "
            "sets. Only if each did change all that its asset holds, add --set whole_sets=yes."
        )
        for case, at in events.firsts(unplaced)
    }
