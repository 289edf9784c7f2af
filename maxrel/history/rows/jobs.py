"""What each row of a log records: a failure, a planned change, an end, or no change of part at all."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.errors import InputError
from maxrel.core.shell import quoted
from maxrel.core.table import Table
from maxrel.core.text import Texts, listed, sentences, some, suggestion
from maxrel.history.inputs import COMPLETION_DATES
from maxrel.history.rows import events
from maxrel.history.rows.columns import has_removals
from maxrel.history.rows.left_out import Reason
from maxrel.history.rows.vocabulary import MEANINGS, Word, meaning_of
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import is_blank, shown

_ROLES = ("event", "reason", "work_type", "status")
"""The columns that say what a job was. Where they disagree on its cause, the earlier is believed."""

_NO_ROLE = re.compile(r"(?i)priorit|urgen|sever|critical|asset|equipment|vehicle")
_MOST_WORDS = 5_000
"""An unused column with more distinct cells is not looked into."""


@dataclass(frozen=True, eq=False)
class _Words:
    """One column, and the meaning of each of its distinct cells, with that of a blank last."""

    header: str
    role: str
    column: Column
    meanings: Ints
    given: Bools
    """Whether ``--word`` gave the meaning."""

    def says(self, *words: Word) -> Bools:
        return np.asarray(np.isin(self.meanings, words)[self.column.codes])


@dataclass(frozen=True, eq=False)
class Doubt:
    """Rows that count as failures, though a column may say otherwise."""

    rows: Bools
    words: _Words
    settled: bool
    """Whether the user has said what matters in that column, so that the doubt is only mentioned."""


@dataclass(frozen=True, eq=False)
class Jobs:
    """Arrays over the log's rows."""

    cause: Ints
    left_out: dict[Reason, Bools]
    doubts: list[Doubt]
    faults: dict[int, str]
    headers: list[str]
    """The columns that were read."""
    notes: list[str]


def read_jobs(log: Table) -> Jobs:
    """Read the words of a log whose times are plain."""
    notes: list[str] = []
    used, unused = _columns(log, notes)
    size, by_part = len(log.lines), has_removals(log.columns)

    def anywhere(*words: Word) -> Bools:
        return np.asarray(np.any([np.zeros(size, bool), *(column.says(*words) for column in used)], axis=0))

    said = np.full(size, Word.BLANK, np.int8)
    for only_given in (False, True):
        for column in reversed(used):
            tells = np.isin(column.meanings, (Word.WORN, Word.PLANNED, Word.END, Word.INSPECTION))
            tells &= column.given & (column.role != "status") if only_given else True
            said = np.where(tells[column.column.codes], column.meanings[column.column.codes], said)
    for column in used:
        if column.role == "event":  # a part changed in an inspection was changed all the same
            said[column.says(Word.DONE) & (said == Word.INSPECTION)] = Word.WORN
    said[anywhere(Word.END)] = Word.END
    planned = (said == Word.PLANNED) | (by_part & (said == Word.INSPECTION))
    cause = np.select([said == Word.END, planned], [events.ENDED, events.PLANNED], events.FAILED)
    changes = said != Word.END
    no_part = (said == Word.INSPECTION) & (not by_part)
    left_out = {
        Reason.CANCELLED: anywhere(Word.CANCELLED),
        Reason.IGNORED: anywhere(Word.IGNORED),
        Reason.OPEN: (anywhere(Word.OPEN) | (_undated(log, used) & changes)) & (not by_part),
        Reason.NO_PART: no_part | ((log.columns.get("count", np.ones(size)) <= 0) & changes),
    }
    came_out = _removed(log) if by_part else np.ones(size, bool)
    failed = came_out & (cause == events.FAILED)
    doubts = [doubt for doubt in _doubts(used, unused, failed, said == Word.BLANK) if doubt.rows.any()]
    faults = _faults(log, used, came_out, said)
    return Jobs(cause.astype(np.int8), left_out, doubts, faults, [column.header for column in used], notes)


def remark_on(doubt: Doubt, rows: events.Events) -> Texts:
    """For each case with such rows, what they hold and how to settle it."""
    words = doubt.words
    marked = (rows.row >= 0) & doubt.rows[rows.row]
    if not marked.any():
        return sentences("", np.zeros(rows.cases, bool))
    first = np.zeros(rows.cases, np.intp)
    first[rows.owner[marked][::-1]] = words.column.codes[rows.row[marked]][::-1]
    codes, which = np.unique(first, return_inverse=True)
    cells = words.column.categories[codes]
    role = "status" if words.says(Word.CANCELLED)[doubt.rows].all() else "reason"
    if words.role:
        template = (
            "Words in {header} that are not known, such as {cell}, were taken for failures ({rows}). "
            "Say what each means: --word {replaced}, --word {planned} or --word {ignore}. "
        )
    else:
        template = (
            "The unused column {header} speaks of planned or cancelled work, as in {cell}, but those rows "
            "were taken for failures ({rows}). To use it, add --column {column}. If they are failures, add "
            "--word {replaced}. "
        )
    options = {key: cells.map(lambda cell, key=key: quoted(f"{key}={cell}"))[which] for key in MEANINGS}
    column = quoted(f"{role}={words.header}")
    return rows.on_rows(
        marked, template, header=shown(words.header), cell=cells.map(shown)[which], column=column, **options
    )


def _columns(log: Table, notes: list[str]) -> tuple[list[_Words], list[_Words]]:
    """The columns that say what a job was, in order of trust, and the others that may."""
    own = _own_words(log)
    by_part = has_removals(log.columns)
    used = [
        _read(log.source.headers[role], role, log.columns[role], own, by_part)
        for role in _ROLES
        if role in log.columns
    ]
    sought = dict(own)
    for column in used:
        sought = {code: word for code, word in sought.items() if code not in _codes(column.column)}
    holders: dict[str, list[str]] = {}
    unused = []
    for header, cells in log.spare.items():
        held = [code for code in sought if code in _codes(cells)] if sought else []
        for code in held:
            holders.setdefault(code, []).append(header)
        if held:
            used.append(_read(header, _role_of(cells) or "work_type", cells, own, by_part))
        elif len(cells.categories) <= _MOST_WORDS and not _NO_ROLE.search(header):
            role = _role_of(cells)
            if role and all(column.role != role for column in used):
                used.append(_read(header, role, cells, own, by_part))
                notes.append(f"{log.source.name}: {shown(header)} was read as {role}, going by its words.")
            else:
                unused.append(_read(header, "", cells, {}, by_part))
    for code in (code for codes in log.reading.words.values() for code in codes if folded(code) in sought):
        if len(headers := holders.get(folded(code), [])) > 1:
            raise InputError(
                f"{log.source.name}: the word {shown(code)} stands in {some(headers)}. Say which column is "
                f"meant, as with --column {quoted(f'work_type={headers[0]}')}."
            )
        if not headers:
            known = [word for column in used for word in column.column.categories[:200]]
            notes.append(f"{log.source.name}: no row holds the word {shown(code)}.{suggestion(code, known)}")
    return sorted(used, key=lambda column: _ROLES.index(column.role)), unused


def _codes(column: Column) -> set[str]:
    return set(map(folded, column.categories))


def _own_words(log: Table) -> dict[str, Word]:
    own: dict[str, Word] = {}
    for meaning, codes in log.reading.words.items():
        if (word := MEANINGS.get(folded(meaning))) is None:
            raise InputError(
                f'--word: "{meaning}" is not a meaning.{suggestion(meaning, MEANINGS)} '
                f"Write MEANING=CODE, where MEANING is {listed(MEANINGS, 'or')}."
            )
        for code in codes:
            if own.setdefault(folded(code), word) != word:
                raise InputError(f"--word: {shown(code)} is given two meanings. Give it one.")
    return own


def _read(header: str, role: str, column: Column, own: dict[str, Word], by_part: bool) -> _Words:
    given = [own.get(folded(cell)) if own else None for cell in column.categories]
    usual = np.array(
        [*(meaning_of(cell, role == "status") for cell in column.categories), Word.BLANK], np.int8
    )
    own_word = np.array([*(word is not None for word in given), False])
    if role == "status" and not by_part:  # a sold asset may be marked so on each of its rows
        usual[usual == Word.END] = Word.UNKNOWN
    usual[own_word] = [word for word in given if word is not None]
    return _Words(header, role, column, usual, own_word)


def _role_of(column: Column) -> str:
    """The role of a column under an unknown header, if it holds only a few known words that differ."""
    if not 1 < len(column.categories) <= 12 or column.categories.str.len().max() > 30:
        return ""
    causes = {meaning_of(cell) for cell in column.categories}
    if Word.PLANNED in causes and len(causes) > 1 and Word.UNKNOWN not in causes:
        return "work_type"
    states = {meaning_of(cell, of_state=True) for cell in column.categories}
    return "status" if {Word.DONE} < states <= {Word.DONE, Word.OPEN, Word.CANCELLED} else ""


def _undated(log: Table, used: list[_Words]) -> Bools:
    """The rows with no date of completion, unless their status says that they were done."""
    blank = np.zeros(len(log.lines), bool)
    if folded(log.source.headers.get("date", "")) in map(folded, COMPLETION_DATES):
        blank = is_blank(log.columns["date"])
        blank[list(log.column_faults.get("date", ()))] = False
        for column in used:
            blank &= ~(column.says(Word.DONE) & (column.role == "status"))
    return blank


def _removed(log: Table) -> Bools:
    keys = [key for key in ("date_removed", "removed") if key in log.columns]
    removed: Bools = np.logical_or.reduce([~is_blank(log.columns[key]) for key in keys])
    removed[[row for key in keys for row in log.column_faults.get(key, ())]] = True
    return removed


def _doubts(used: list[_Words], unused: list[_Words], failed: Bools, no_cause: Bools) -> Iterator[Doubt]:
    for column in used:
        if column.role != "event":
            rows = failed & column.says(Word.UNKNOWN) & (no_cause | (column.role == "status"))
            codes = column.column.codes
            if (codes != codes[0]).any():
                yield Doubt(rows, column, bool(column.given.any()))
    for column in unused:
        planned = column.says(Word.PLANNED) & no_cause
        cancelled = column.says(Word.CANCELLED) & all(other.role != "status" for other in used)
        yield Doubt(failed & (planned | cancelled), column, False)


def _faults(log: Table, used: list[_Words], came_out: Bools, said: Ints) -> dict[int, str]:
    """By row: an event that is not known, and a failure of a part that is still in place."""
    faults = {}
    for column in used:
        if column.role == "event":
            unknown = column.says(Word.UNKNOWN) & came_out & (said == Word.BLANK)
            for row in np.flatnonzero(unknown).tolist():
                cell = column.column[row]
                options = listed((f"--word {quoted(f'{key}={cell}')}" for key in MEANINGS), "or")
                faults[row] = (
                    f"{log.source.cite(log.lines[row], 'event')}: {shown(cell)} is not known. "
                    f"Use replaced, planned or end; or say what it means, with {options}."
                )
        if column.role in ("event", "status"):
            for row in np.flatnonzero(column.says(Word.WORN) & ~came_out).tolist():
                faults[row] = (
                    f"{log.source.cite(log.lines[row])}: {column.header} says {shown(column.column[row])}, "
                    "but the part has no date or reading of removal. Give it one."
                )
    return faults
