"""Signs that a log mixes what must be judged apart: contracts, kinds of part, or places on an asset."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.core.errors import InputError
from maxrel.core.shell import quoted
from maxrel.core.table import Table
from maxrel.core.text import Texts, sentences, some
from maxrel.history.doubts.misspelt_contracts import resembling
from maxrel.history.inputs import switched_on
from maxrel.history.rows.columns import has_removals
from maxrel.history.rows.events import FITS, Events, first_of, paired
from maxrel.history.rows.ownership import are_serial_numbers, contracts_of, kinds_of
from maxrel.history.rows.runs_test import (
    back_and_forth,
    begin_together,
    come_in_sets,
    in_order,
    in_the_whole,
    read_apart,
    runs_test,
)
from maxrel.history.rows.unnamed_positions import also, are_numbered, counts_unplaced, sides_unnamed
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import shown

_PARTY = re.compile(r"(?i)contract|\b(firm|company|provider|maintainer)\b")
_ROWS_OF_A_GROUP = 10
_ARTICLE = re.compile(
    r"(?i)\bparts?(?![a-z])|item|material|matnr|assembly|bautl|component|article|sku|task|system"
)
"""Headers of columns that may tell kinds of part apart, or only the makes of one kind."""

_SITE = re.compile(
    r"(?i)(?<![a-z])(site|hospital|building|depot|garage|plant|station|store|branch|campus|vessel|ship|farm)"
)
"""Headers of places that may each have an asset of the same name."""

_HOME = re.compile(
    r"(?i)(?!repair|serv|work|fail|fault|job)([a-z]+[ _])?"
    r"(site|hospital|building|plant|station|campus|vessel|ship|farm)[ _]?(name|id|no|number|code)?\W*"
)
"""Those of them where an asset stays. It may visit any garage, and draw parts from any store."""

_CALENDAR = re.compile(r"(?i)year|quarter|month|week|day|date|period|season")
_KEYWORD = re.compile(r"[^\W\d_]{3,}")


class _Split(NamedTuple):
    """A column that divides a case's rows."""

    header: str
    fault: str
    histories: Ints | None
    """A number for each row of the log, if the rows take turns as only separate histories do."""


def refuse_pooled_contracts(cases: Cases, log: Table) -> None:
    """Refuse a log with no contract column, if another column seems to split it among contracts.

    That column names the lone contract among others; or it groups the rows, and its header is in the
    contract table too or is a word for a party.
    """
    names = contracts_of(cases)[1]
    if "case" in log.columns or len(names) != 1:
        return
    for header, column in log.spare.items():
        words = column.categories.tolist()
        names_it = names[0] != "1" and 0 < len(list(resembling(words, names))) < len(words)
        groups = column.codes.min() >= 0 and 1 < len(words) <= len(column) / _ROWS_OF_A_GROUP
        if names_it or (groups and (header in cases.unused or _PARTY.search(header))):
            raise InputError(
                f'{log.source.name}: the column "{header}" seems to split the log among several '
                f"contracts. Rename it contract, or add --column {quoted(f'contract={header}')}. "
                "If every row is this contract's, remove the column."
            )


def pooled_parts(
    cases: Cases, log: Table, events: Events, everyone: Events, in_doubt: list[Bools]
) -> tuple[Faults, list[Texts], Ints]:
    """The cases whose rows follow several parts as if they were one, and caveats on those that may.

    What a column is, is judged from ``everyone``, the jobs of the whole log. One case may be too short to
    show it, and is then refused with the rest. The last result numbers the separate histories that
    ``one_kind`` pools, for each row of the log; it is -1 elsewhere. ``in_doubt`` marks rows that may have
    changed no part.
    """
    events = events.without(events.action != FITS)
    faults = (
        {} if has_removals(log.columns) else sides_unnamed(log, events) | counts_unplaced(cases, log, events)
    )
    caveats: list[Texts] = []
    histories = np.full(len(log.lines), -1)
    if not log.spare and "part" not in log.columns:
        return faults, caveats, histories
    events, one_kind = in_order(events), switched_on(cases, "one_kind")
    splits: dict[int, _Split] = {}
    whole = _by_contract_and_part(cases, log, everyone)
    doubtful = np.any([np.zeros(len(log.lines), bool), *in_doubt], axis=0)
    asked = {condition.header for condition in log.conditions if condition.sign != "!="}
    for header, column, is_part in _candidates(cases, log):
        of_row = kinds_of(column)[0]
        kind = of_row[events.row]
        kinds = events.count(
            np.flatnonzero(kind >= 0)[first_of(paired(events.owner[kind >= 0], kind[kind >= 0]))]
        )
        several = (kinds > 1) & ~are_serial_numbers(kinds, events.count(kind >= 0))
        if not several.any():
            continue
        article = is_part or header in asked or bool(_ARTICLE.search(header))
        plain, likely = _take_turns(events, whole, of_row, doubtful, alone=True)
        split = plain
        if not article:
            mixed = runs_test(events, kind).mixed
            numbered = are_numbered(header, column)
            split = plain = plain | (likely & numbered)
            caveats.append(
                sentences(
                    "The unused column {header} may tell apart several such parts on one asset. If it does, "
                    "these lives are far too short: add {option}. ",
                    mixed & (likely & (len(column.categories) <= 6) | numbered) & ~split & ~one_kind,
                    header=shown(header),
                    option=also(log, "position", header),
                )
            )
        else:
            split = likely | (is_part and header not in asked)
            caveats.append(
                sentences(
                    "The {kinds} entries of {header} were taken as one kind of part. ",
                    several & ~split & ~one_kind,
                    kinds=kinds,
                    header=shown(header),
                )
            )
        rows = np.flatnonzero((several & split)[events.owner] & (kind >= 0))
        for own in np.split(rows, np.flatnonzero(np.diff(events.owner[rows])) + 1) if len(rows) else ():
            words = column.categories[pd.Series(column.codes[events.row[own]]).value_counts().index].tolist()
            case = int(events.owner[own[0]])
            if article or not plain[case]:
                fault = _several_kinds(log, header, words, is_part, plain[case])
            else:
                fault = _several_histories(log, header, words, events.take(own), kind[own])
            if "part" in cases.labels and "part" in log.columns and not is_part:
                own_part = f"{log.source.headers['part']}={log.columns['part'][events.row[own[0]]]}"
                fault += (
                    " The column was judged from the whole log: "
                    "if it splits only other kinds of part, run this "
                    f"one alone with --where {quoted(own_part)}."
                )
            if case not in splits or (one_kind[case] and splits[case].histories is None):
                splits[case] = _Split(header, fault, of_row if plain[case] else None)
    for case, site in _by_sites(log, events, everyone).items():
        if case not in splits or splits[case].header != site.header or splits[case].histories is None:
            splits[case] = site
    for case, found in (_by_keywords(log, events, whole, doubtful) | splits).items():
        if not one_kind[case]:
            if case not in faults or _HOME.fullmatch(found.header):  # assets come before their positions
                faults[case] = found.fault
        elif found.histories is not None:
            own = events.row[events.owner == case]
            histories[own] = found.histories[own]
            warning = (
                "The option one_kind pools rows that look like separate histories under {header}. If they "
                "are, these figures make lives seem too short, so a breach is given only if it also holds "
                "with them apart. Leave the option out to see how to part them. "
            )
            marked = np.arange(len(cases)) == case
            caveats.append(sentences(warning, marked, header=shown(found.header)))
    return faults, caveats, histories


def _take_turns(
    events: Events, whole: Events, of_row: Ints, doubtful: Bools, alone: bool = False
) -> tuple[Bools, Bools]:
    """The cases in which it is plain that the kinds take turns, and those in which it is likely.

    Rows that changed no part hide the turns, so the test is made again without those in doubt.
    ``alone`` says that the column is split in this one way only, so that less evidence is needed.
    """
    plain = come_in_sets(events, of_row[events.row])
    plain |= begin_together(events, of_row[events.row]) | read_apart(events, of_row[events.row])
    likely = plain.copy()
    for kind in (of_row, np.where(doubtful, -1, of_row))[: 1 + doubtful.any()]:
        turns, overall = runs_test(events, kind[events.row]), in_the_whole(whole, kind[whole.row])
        plain |= turns.plain | (turns.mixed & (overall.strong if alone else overall.plain).any())
        likely |= turns.likely | (turns.mixed & overall.likely.any())
    return plain, likely


def _by_sites(log: Table, events: Events, everyone: Events) -> dict[int, _Split]:
    """The cases with an asset name that goes back and forth between sites, on the jobs for any part."""
    found: dict[int, _Split] = {}
    for header in filter(_HOME.fullmatch, log.spare):
        site = kinds_of(log.spare[header])[0]
        shared = everyone.take(back_and_forth(everyone, site[everyone.row]) & (site[everyone.row] >= 0))
        for case, at in events.firsts(np.isin(events.row, shared.row)):
            own = shared.take(shared.asset == events.asset[at])
            fault = _several_histories(log, header, [], own, site[own.row])
            moves = " Only if it is one asset that moves between them, add --set one_kind=yes."
            found.setdefault(case, _Split(header, fault + moves, site))
    return found


def _by_contract_and_part(cases: Cases, log: Table, everyone: Events) -> Events:
    """The log's fittings in order, as if each contract and kind of part in it were a case."""
    jobs = everyone.without(everyone.action != FITS)
    if "part" in cases.labels and "part" in log.columns:
        owner = paired(jobs.owner, kinds_of(log.columns["part"])[0][jobs.row])
        jobs = replace(jobs, owner=owner, cases=int(owner.max(initial=0)) + 1)
    return in_order(jobs)


def _candidates(cases: Cases, log: Table) -> Iterator[tuple[str, Column, bool]]:
    """Each column that could split the log, and whether it is the column ``part``."""
    if "part" in log.columns and "part" not in cases.labels and not holds_classes(cases, log.columns["part"]):
        yield log.source.headers["part"], log.columns["part"], True
    for header, column in log.spare.items():
        few = 1 < len(column.categories) <= max(len(column) / 2, 4)
        if few and not _CALENDAR.search(header) and not holds_classes(cases, column):
            yield header, column, False


def holds_classes(cases: Cases, column: Column) -> bool:
    """Whether every cell names a row of the contracts."""
    classes = set(map(folded, cases.rows["name"].categories[:1000] if "name" in cases.source.headers else ()))
    return len(column.categories) <= 1000 and set(map(folded, column.categories)) <= classes


def _several_kinds(log: Table, header: str, words: list[str], is_part: bool, take_turns: bool) -> str:
    return (
        (
            f"{log.source.name}: the column {shown(header)} "
            f"{'holds' if is_part else 'seems to hold'} several "
            f"kinds of part ({some(words)}), and their lives cannot be pooled. Choose one, as with "
            f"--where {quoted(f'{header}={words[0]}')}. If they are places on the asset, add "
            f"{also(log, 'position', header)}."
        )
        + f" To take each in turn, add --column {quoted(f'part={header}')}."
        * ("part" not in log.columns and bool(_ARTICLE.search(header)))
        + " If they are names for one kind, add --set one_kind=yes." * (not take_turns)
    )


def _several_histories(log: Table, header: str, words: list[str], events: Events, kind: Ints) -> str:
    """The fault of a column that is not known to name parts, and whose words take turns."""
    firsts = first_of(paired(events.machine, kind))
    at = np.flatnonzero(events.machine == np.bincount(events.machine[firsts]).argmax())
    asset = shown(log.columns["name"][events.row[at[0]]])
    under = some(log.spare[header][events.row[at]].unique().tolist())
    remedy = f"name each asset by both columns: add {also(log, 'name', header)}."
    if _SITE.search(header):
        return (
            f"{log.source.name}: one asset name occurs at several sites. {asset} has jobs under {under} in "
            f"the column {shown(header)}, and they take turns as those of separate assets do. So {remedy}"
        )
    return f"{_several_kinds(log, header, words, False, True)} If each has its own {asset}, {remedy}"


def _by_keywords(log: Table, events: Events, whole: Events, doubtful: Bools) -> dict[int, _Split]:
    """The cases in which the rows of a free text that hold some word take turns with those that do not."""
    found: dict[int, tuple[str, list[str], Ints]] = {}
    for header, column in log.spare.items():
        if len(column.categories) < _ROWS_OF_A_GROUP or _CALENDAR.search(header):
            continue
        sample = column[:: 1 + len(column) // 2_000].dropna().tolist()
        counts = Counter(word for cell in sample for word in dict.fromkeys(_KEYWORD.findall(cell.lower())))
        telling = [word for word, count in counts.most_common() if 0.05 < count / len(sample) < 0.95]
        cells = column.categories.str.lower()
        for word in telling[:12]:
            holds = np.append(cells.str.contains(word, regex=False), -1)[column.codes]
            for case in np.flatnonzero(_take_turns(events, whole, holds, doubtful)[0]).tolist():
                if found.setdefault(case, (header, [], holds))[0] == header:
                    found[case][1].append(word)
    return {
        case: _Split(
            header,
            f"{log.source.name}: the column {shown(header)} seems to tell of several kinds of part "
            f"({some(words)}), and their lives cannot be pooled. Choose one, as with "
            f"--where {quoted(f'{header}~{words[0]}')}.",
            holds,
        )
        for case, (header, words, holds) in found.items()
    }
