"""What the columns of a log that were not used say of how it should have been read."""

import re

import numpy as np

from maxrel.core.arrays import Bools, Ints
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.history.assets import paired, spelling_codes
from maxrel.history.misspelt_contracts import resembling

_LEFT = r"(?i)(\w+ )?(sold|retired|withdrawn|disposed( of)?|written off|off[ -]hire|decommissioned)\.?"
_PARTY = re.compile(r"(?i)contract|\b(firm|company|provider|maintainer)\b")
_ROWS_OF_A_GROUP = 10
_SIDE = re.compile(
    r"(?i)((front|rear|back|left|right|inner|outer|nearside|offside|[fr][lr]|l[fr]|rf|[no]/?s/?[fr]?|[lr]hs?)\W*)+"
)


def refuse_pooling(cases: Cases, log: Table) -> None:
    """Refuse a log with no contract column, if another column seems to split it among contracts.

    That column names the lone contract among others; or it groups the rows, and its header is in the
    contract table too or is a word for a party.
    """
    if "case" in log.columns or len(cases) != 1:
        return
    for header, column in log.spare.items():
        words = column.categories.tolist()
        names_it = cases.names[0] != "1" and 0 < len(list(resembling(words, [cases.names[0]]))) < len(words)
        groups = column.codes.min() >= 0 and 1 < len(words) <= len(column) / _ROWS_OF_A_GROUP
        if names_it or (groups and (header in cases.unused or _PARTY.search(header))):
            raise InputError(
                f'{log.source.name}: the column "{header}" seems to split the log among several '
                f'contracts. Rename it contract, or add --column "contract={header}". '
                "If every row is this contract's, remove the column."
            )


def sales(log: Table, rows: Cases) -> Bools:
    """The rows that an unused column marks as the sale or retirement of the asset."""
    marked = np.zeros(len(log.lines), bool)
    for column in log.spare.values():
        marked |= np.append(column.categories.str.fullmatch(_LEFT), False)[column.codes]
    return marked[np.searchsorted(log.lines, rows.lines)]


def position_faults(log: Table, rows: Cases, place: Ints) -> dict[int, str]:
    """The contracts in which an unused column of sides, such as front and rear, splits an asset."""
    faults: dict[int, str] = {}
    for header, column in log.spare.items():
        if not all(len(word) < 30 and _SIDE.fullmatch(word) for word in column.categories):
            continue
        side = spelling_codes(column)[np.searchsorted(log.lines, rows.lines)]
        given = np.flatnonzero(side >= 0)
        firsts = given[np.unique(paired(place[given], side[given]), return_index=True)[1]]
        for row in np.delete(firsts, np.unique(place[firsts], return_index=True)[1]).tolist():
            faults.setdefault(
                int(rows.owner[row]),
                f'{rows.cite(row)}: the column "{header}" shows that this asset holds several parts at once. '
                f'Add --column "position={header}", or make it part of the name of the asset.',
            )
    return faults
