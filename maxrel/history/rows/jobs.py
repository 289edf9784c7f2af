"""What each row of a log records: a failure, a planned change, an end, or no change of part at all."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Ints, greatest_by
from maxrel.core.shell import quoted
from maxrel.core.table import Table
from maxrel.core.text import Texts, listed, sentences, some, texts
from maxrel.history.inputs import COMPLETION_DATES
from maxrel.history.rows import events
from maxrel.history.rows.columns import has_removals
from maxrel.history.rows.left_out import Reason
from maxrel.history.rows.vocabulary import MEANINGS, SALE_WORDS, Word, is_qualified
from maxrel.history.rows.word_columns import REST, ROLES, SYMPTOM, URGENCY, WHY, Words, word_columns
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import is_blank, shown

_LISTED = 6
"""The most unknown words that a message lists."""

_CAUSES = (Word.WORN, Word.PLANNED, Word.DAMAGE, Word.END, Word.INSPECTION, Word.NO_PART)


@dataclass(frozen=True, eq=False)
class Doubt:
    """Rows that count as failures, though a column may say otherwise."""

    rows: Bools
    words: Words
    binding: Bools
    """Those of them on which a breach may not depend."""
    planned: bool = False
    """Whether they count as planned changes instead, though they may have changed no part."""


@dataclass(frozen=True, eq=False)
class Jobs:
    """Arrays over the log's rows."""

    cause: Ints
    damaged: Bools
    """The changes that count as planned, though outside damage forced them."""
    unexplained: Bools
    """The rows on which no column gives a cause."""
    left_out: dict[Reason, Bools]
    doubts: list[Doubt]
    faults: dict[int, str]
    sold: Bools
    """The ends that concern the whole asset, whatever part the row names."""
    columns: list[Words]
    """Those that were read."""
    notes: list[str]

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]


def read_jobs(log: Table) -> Jobs:
    """Read the words of a log whose times are plain."""
    notes: list[str] = []
    used, unused = word_columns(log, notes)
    size, by_part = len(log.lines), has_removals(log.columns)

    def anywhere(*words: Word) -> Bools:
        return np.asarray(np.any([np.zeros(size, bool), *(column.says(*words) for column in used)], axis=0))

    said = np.full(size, Word.BLANK, np.int8)
    kind_of_order = next((column for column in used if column.role == "work_type"), None)
    for only_given in (False, True):
        for column in reversed(used):
            tells = np.isin(column.meanings, _CAUSES)
            if only_given:  # the user's own exceptions, which a whole kind of order is not
                tells &= column.given & (column.meanings != Word.WORN) & (column is not kind_of_order)
            said = np.where(tells[column.column.codes], column.meanings[column.column.codes], said)
    said[anywhere(Word.DAMAGE) & (said == Word.WORN)] = Word.DAMAGE  # whichever column tells of it
    for column in used:
        if column.role == "event":  # a part changed in an inspection was changed all the same
            said[column.says(Word.DONE) & (said == Word.INSPECTION)] = Word.WORN
        elif column.role == "reason":
            said[column.says(Word.INSPECTION) & anywhere(Word.WORN) & (said == Word.INSPECTION)] = Word.WORN
        elif column.role == "status":
            said[column.says(Word.NO_PART)] = Word.NO_PART
    counted = log.columns.get("count", np.zeros(size)) > 0
    with_parts = (said == Word.INSPECTION) & counted & (not by_part)
    if 0 < 2 * with_parts.sum() <= np.count_nonzero(said == Word.INSPECTION):  # so it is no default of 1
        said[with_parts] = Word.WORN
        notes.append(
            f"{log.source.cite(log.lines[with_parts.argmax()], 'count')}: "
            "most inspections used no part, so the "
            f"{with_parts.sum():,} that did, such as this one, count as replacements of worn parts."
        )
    said[said == Word.NO_PART] = Word.INSPECTION
    said[anywhere(Word.END)] = Word.END
    damaged = said == Word.DAMAGE
    planned = (said == Word.PLANNED) | damaged | (by_part & (said == Word.INSPECTION))
    cause = np.select([said == Word.END, planned], [events.ENDED, events.PLANNED], events.FAILED)
    changes = said != Word.END
    no_part = (said == Word.INSPECTION) & (not by_part)
    left_out = {
        Reason.CANCELLED: anywhere(Word.CANCELLED),
        Reason.IGNORED: anywhere(Word.IGNORED),
        Reason.OPEN: (anywhere(Word.OPEN) | (_undated(log, used) & changes)) & (not by_part),
        Reason.WITH_COUNT: no_part & with_parts,
        Reason.NO_PART: no_part | ((log.columns.get("count", np.ones(size)) == 0) & changes),
    }
    came_out = _removed(log) if by_part else np.ones(size, bool)
    failed = came_out & (cause == events.FAILED)
    changed = came_out & ~np.any(list(left_out.values()), axis=0)
    notes += [
        note for column in used if column.role != "flag" for note in _on_words(log, column, said, changed)
    ]
    found = [*_doubts(used, unused, failed, said == Word.BLANK)]
    vouched = anywhere(Word.DAMAGE) | counted
    for column in unused if not by_part else ():
        rows = planned & changed & (column.says(Word.NO_PART) | (column.says(Word.INSPECTION) & ~vouched))
        found.append(Doubt(rows, column, rows, planned=True))
    doubts = [doubt for doubt in found if doubt.rows.any()]
    faults = _faults(log, used, came_out, said)
    sold = np.zeros(size, bool)
    for column in used:
        sale = [folded(cell) in map(folded, SALE_WORDS) for cell in column.column.categories]
        sold |= column.says(Word.END) & (np.array([*sale, False]) | column.given)[column.column.codes]
    return Jobs(
        cause.astype(np.int8),
        damaged,
        said == Word.BLANK,
        left_out,
        doubts,
        faults,
        sold & (not by_part),
        used,
        notes,
    )


def _on_words(log: Table, column: Words, said: Ints, changed: Bools) -> Iterator[str]:
    """Which words made a row anything but a failure, where that is not plain, and where they did not."""
    no_part = [Word.INSPECTION, Word.NO_PART]
    good, idle = (no_part, []) if has_removals(log.columns) else ([], no_part)
    for words, meaning in (
        ([Word.PLANNED, *good], "a planned change, in which the old part was still good"),
        ([Word.DAMAGE], "outside damage, which is no failure of the part"),
        ([Word.IGNORED, *idle], "a job that changed no part"),
    ):
        cells = column.column.categories[np.isin(column.meanings[:-1], words)].tolist()
        overruled = log.lines[column.says(*words) & changed & ~np.isin(said, [*words, Word.DAMAGE, Word.END])]
        note = f"{log.source.name}: under {shown(column.header)}, {some(cells, 8, 'or')} means {meaning}"
        if len(overruled):
            more = f" and {len(overruled) - 1:,} more" * (len(overruled) > 1)
            yield f"{note}, except where another column says otherwise (row {overruled[0]}{more})."
        elif cells and cells != ["planned"]:
            yield f"{note}."


def remark_on(doubt: Doubt, rows: events.Events, failures: events.Events, everyone: events.Events) -> Texts:
    """For each case with such rows among these, what they hold and how to settle it."""
    words = doubt.words
    marked = (rows.row >= 0) & doubt.rows[rows.row]
    if not marked.any():
        return sentences("", np.zeros(rows.cases, bool))
    ends_a_life = failures.count((failures.row >= 0) & doubt.rows[failures.row]) > 0
    marked &= np.isin(rows.row, failures.row) | ~ends_a_life[rows.owner]  # a first fitting is no failure
    row = rows.row[marked]
    found = pd.DataFrame({"case": rows.owner[marked], "settled": ~doubt.binding[row]})
    found = found.assign(code=words.column.codes[row]).value_counts().reset_index()
    held: list[tuple[int, ...]] = [()] * rows.cases
    for case, code in found.sort_values("settled", kind="stable")[["case", "code"]].to_numpy().tolist():
        held[case] += (code,)
    which, kinds = pd.Series(held).factorize()
    cells = [words.column.categories[list(codes)].tolist() or [""] for codes in kinds]
    cells = [sorted(own, key=lambda cell: not is_qualified(cell, "")) for own in cells]  # harm comes first
    said = {"header": shown(words.header), "cell": texts([shown(own[0]) for own in cells]).take(which)}
    said["unknown"] = texts([some(own, _LISTED) for own in cells]).take(which)
    said |= {key: texts([_option(key, own[0]) for own in cells]).take(which) for key in MEANINGS}
    said["taken"] = texts(["fittings of a new part, which end no life", "failures"]).take(1 * ends_a_life)
    if doubt.planned:
        return rows.on_rows(
            marked,
            "The unused column {header} may speak of work that changed no part, as in {cell}, but those rows "
            "were taken for planned changes ({rows}). If no part was changed, add {ignore}; if one was, "
            "{planned}. ",
            **said,
        )
    if not words.role:
        role = "status" if words.says(Word.CANCELLED)[doubt.rows].all() else "reason"
        return rows.on_rows(
            marked,
            "The unused column {header} has words that may mean work that "
            "was no failure ({unknown}), but those "
            "rows were taken for {taken} ({rows}). To use it, add --column {column}. For each word that does "
            "mean a failure, add an option such as {replaced}. ",
            column=quoted(f"{role}={words.header}"),
            **said,
        )
    rest = [REST.format(words.header)]
    options = [
        " ".join(_option("replaced", cell) for cell in (rest if len(own) > _LISTED else own)) for own in cells
    ]
    return rows.on_rows(
        marked,
        "Words in {header} that are not known or not clear ({unknown}) were taken for {taken} ({rows}). "
        "Only you can say what each means. If {cell} was no failure, add whichever is true of {damage}, "
        "{planned} and {ignore}. {sale}"
        "If all are failures, add {failures}. ",
        failures=texts(options).take(which),
        sale=_on_a_sale(doubt, everyone),
        **said,
    )


def _option(meaning: str, cell: str) -> str:
    return f"--word {quoted(f'{meaning}={cell}')}"


def _on_a_sale(doubt: Doubt, jobs: events.Events) -> str:
    """The remedy for a sale, with the unknown word that most often stands on an asset's last row."""
    column, marked = doubt.words.column, doubt.rows[jobs.row]
    time = jobs.meter if np.isnan(jobs.date).all() else jobs.date
    last = time >= greatest_by(jobs.machine, time, len(jobs))[jobs.machine]
    codes = column.codes[jobs.row[marked]]
    lead = np.bincount(codes, np.where(last[marked], 1, -1), 1)
    if lead.max() <= 0:
        return "For a code that means a sale, the word is end. "
    word = column.categories[lead.argmax()]
    return f"If {shown(word)} means a sale, add {_option('end', word)}. "


def _undated(log: Table, used: list[Words]) -> Bools:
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


def _doubts(used: list[Words], unused: list[Words], failed: Bools, no_cause: Bools) -> Iterator[Doubt]:
    """A column's doubt is silenced only by a cause in one that outranks it. Nothing outranks a reason."""

    def open_to(role: str) -> Bools:
        above = ROLES[: ROLES.index(role)] if role not in ("reason", "status") else ()
        told = [column.says(*_CAUSES) for column in used if column.role in above]
        return np.asarray(failed & ~np.any([np.zeros(len(failed), bool), *told], axis=0))

    for column in used:
        codes = column.column.codes
        if (codes != codes[0]).any():
            rows = open_to(column.role) & column.says(Word.UNKNOWN) & ~(no_cause & (column.role == "event"))
            qualified = failed & column.qualified[codes]
            yield Doubt(rows | qualified, column, (rows & _unsettled(column)[codes]) | qualified)
    for column in unused:
        unexplained = no_cause if URGENCY.search(column.header) else open_to("work_type")
        rows = column.says(Word.PLANNED, Word.INSPECTION) & unexplained
        rows |= column.says(Word.NO_PART, Word.DAMAGE) | column.qualified[column.column.codes]
        symptoms = SYMPTOM.fullmatch(column.header) and all(other.role != "reason" for other in used)
        if (symptoms or WHY.search(column.header)) and len(column.column.categories) > 1:
            rows |= column.says(Word.UNKNOWN)
        rows |= column.says(Word.CANCELLED) & all(other.role != "status" for other in used)
        yield Doubt(failed & rows, column, failed & rows)


def _unsettled(column: Words) -> Bools:
    """The unknown words that the user's own leave in doubt.

    If those name only exceptions, the commonest other kind of order is the failure; the commonest cause need
    not be.
    """
    unknown = np.asarray(column.meanings == Word.UNKNOWN)
    if column.given.any() and column.role != "reason" and not column.says(Word.WORN, Word.DONE).any():
        codes = column.column.codes
        unknown[np.bincount(codes[unknown[codes]], minlength=1).argmax()] = False
    return unknown


def _faults(log: Table, used: list[Words], came_out: Bools, said: Ints) -> dict[int, str]:
    """By row: an event that is not known, and a failure of a part that is still in place."""
    faults = {}
    for column in used:
        if column.role == "event":
            unknown = column.says(Word.UNKNOWN) & came_out & (said == Word.BLANK)
            for row in np.flatnonzero(unknown).tolist():
                cell = column.column[row]
                options = listed((_option(key, cell) for key in MEANINGS), "or")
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
