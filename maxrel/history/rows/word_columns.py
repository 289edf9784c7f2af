"""The columns of a log that say what each job was, whatever their headers."""

import re
from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.errors import InputError
from maxrel.core.shell import quoted
from maxrel.core.table import Table
from maxrel.core.text import listed, some, suggestion
from maxrel.history.rows.columns import has_removals
from maxrel.history.rows.vocabulary import IN_PLACE, MEANINGS, Word, is_qualified, meaning_of
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import shown
from maxrel.tables.values.labels import NO, YES

ROLES = ("event", "reason", "work_type", "flag", "status")
"""The columns that say what a job was. Where they disagree on its cause, the earlier is believed."""

_NO_ROLE = re.compile(r"(?i)asset|equipment|vehicle")
URGENCY = re.compile(r"(?i)priorit|urgen|sever|critical")
"""Under such a header, a word such as routine may say no more than how soon."""

WHY = re.compile(r"(?i)cause|reason|(fail|fault)\w* ?(code|mode|type)")
"""Headers of columns that may hold causes."""

SYMPTOM = re.compile(
    r"(?i)(fault|defect|problem|failure|damage|symptom|complaint)s?[ _]?(code|type|found|class)?"
)
"""Those that hold the causes in a log with no better column."""

_REMARK = re.compile(
    r"(?i)problem|symptom|complaint|defect|descr|comment|note|remark|text|fault|detail|finding"
)
"""Under such a header, frost is weather. Under another it may be a name."""

REST = "rest of {}"
"""With a column's header, the code that stands for all its words that are not known or not clear."""

_FAILURE = re.compile(
    r"(is)?(failed|failure|breakdown|unplanned|unscheduled|corrective|worn)(indicator|flag|yn)?"
)
"""Headers under which a no means that the part was still good."""

_MOST_WORDS = 5_000
"""An unused column with more distinct cells is not looked into."""


@dataclass(frozen=True, eq=False)
class Words:
    """One column, and the meaning of each of its distinct cells, with that of a blank last."""

    header: str
    role: str
    column: Column
    meanings: Ints
    given: Bools
    """Whether ``--word`` gave the meaning."""
    qualified: Bools
    """Whether a cell that is read as a failure, or as done, also speaks of something else."""

    def says(self, *words: Word) -> Bools:
        return np.asarray(np.isin(self.meanings, words)[self.column.codes])


def word_columns(log: Table, notes: list[str]) -> tuple[list[Words], list[Words]]:
    """The columns that say what a job was, in order of trust, and the others that may."""
    own = _own_words(log)
    by_part = has_removals(log.columns)
    used = [
        _read(log.source.headers[role], role, log.columns[role], own, by_part)
        for role in ROLES
        if role in log.columns
    ]
    sought = dict(own)
    for column in used:
        sought = {
            code: word for code, word in sought.items() if code not in _codes(column.header, column.column)
        }
    holders: dict[str, list[str]] = {}
    unused = []
    for header, cells in log.spare.items():
        held = [code for code in sought if code in _codes(header, cells)] if sought else []
        for code in held:
            holders.setdefault(code, []).append(header)
        if held:
            role = "reason" if WHY.search(header) else _role_of(cells) or "work_type"
            used.append(_read(header, role, cells, own, by_part))
        elif flag := _flag(header, cells):
            used.append(flag)
            notes.append(_on_flag(log, flag))
        elif len(cells.categories) <= _MOST_WORDS and not _NO_ROLE.search(header):
            role = "" if URGENCY.search(header) else _role_of(cells)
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
            kept = " kept by --where" * bool(log.filtered_out)
            notes.append(
                f"{log.source.name}: no row{kept} holds the word {shown(code)}.{suggestion(code, known)}"
            )
    return sorted(used, key=lambda column: ROLES.index(column.role)), unused


def _flag(header: str, column: Column) -> Words | None:
    """A column of yes and no whose header is the word, as Planned or Cancelled is; or Maximo's PMNUM."""
    cells, word = [folded(cell) for cell in column.categories], meaning_of(header)
    if folded(header) == "pmnum":
        word, ticked = Word.PLANNED, [True] * len(cells)
    elif set(cells) <= {*YES, *NO}:
        ticked = [cell in YES for cell in cells]
    else:
        return None
    if word == Word.UNKNOWN and meaning_of(header, of_state=True) == Word.DONE:
        yes, no = Word.DONE, Word.OPEN
    elif word in (Word.PLANNED, Word.DAMAGE, Word.CANCELLED) or _FAILURE.fullmatch(folded(header)):
        yes, no = word, Word.PLANNED if word == Word.WORN else Word.BLANK
    else:
        return None
    blank = Word.BLANK if set(cells) & set(NO) else no
    meanings = np.array([*(yes if tick else no for tick in ticked), blank], np.int8)
    none = np.zeros(len(meanings), bool)
    return Words(header, "flag", column, meanings, none, none)


def _on_flag(log: Table, flag: Words) -> str:
    meaning = {
        Word.PLANNED: "planned changes",
        Word.DAMAGE: "outside damage",
        Word.CANCELLED: "cancelled",
        Word.OPEN: "still open",
    }
    word = next((word for word in meaning if word in flag.meanings), Word.PLANNED)
    return (
        f"{log.source.name}: {np.count_nonzero(flag.says(word)):,} rows count as {meaning[word]}, going by "
        f"{shown(flag.header)}, unless another column says otherwise."
    )


def _codes(header: str, column: Column) -> set[str]:
    return set(map(folded, [*column.categories, REST.format(header)]))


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


def _read(header: str, role: str, column: Column, own: dict[str, Word], by_part: bool) -> Words:
    given = [own.get(folded(cell)) if own else None for cell in column.categories]
    usual = np.array(
        [*(meaning_of(cell, role == "status") for cell in column.categories), Word.BLANK], np.int8
    )
    own_word = np.array([*(word is not None for word in given), False])
    if role == "status" and not by_part:  # a sold asset may be marked so on each of its rows
        usual[usual == Word.END] = Word.UNKNOWN
    elif role == "status" and len(column.categories) > 1:
        usual[:-1][column.categories.map(folded).isin(map(folded, IN_PLACE))] = Word.END
    usual[own_word] = [word for word in given if word is not None]
    remarks = not role and bool(_REMARK.search(header))
    qualified = np.isin(usual, (Word.WORN, Word.DONE, *[Word.UNKNOWN] * remarks)) & ~own_word
    qualified[qualified] = [is_qualified(cell, role) for cell in column.categories[qualified[:-1]]]
    if (rest := own.get(folded(REST.format(header)))) is not None:
        failures = rest == Word.WORN  # these outrank no other column's plan or damage
        usual[(usual == Word.UNKNOWN) | (qualified & (not failures))] = Word.DONE if failures else rest
        qualified[:] = False
    return Words(header, role, column, usual, own_word, qualified)


def _role_of(column: Column) -> str:
    """The role of a column under an unknown header, if it holds only a few known words that differ."""
    if not 1 < len(column.categories) <= 12 or column.categories.str.len().max() > 30:
        return ""
    causes = {meaning_of(cell) for cell in column.categories}
    if causes & {Word.PLANNED, Word.DAMAGE} and len(causes) > 1 and Word.UNKNOWN not in causes:
        return "work_type"
    states = {meaning_of(cell, of_state=True) for cell in column.categories}
    return "status" if {Word.DONE} < states <= {Word.DONE, Word.OPEN, Word.CANCELLED} else ""
