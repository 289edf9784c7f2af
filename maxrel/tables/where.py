"""Keeping the rows that ``--where`` asks for, before any cell is given a meaning."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches

import numpy as np
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Ints
from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.shell import quoted
from maxrel.core.table import Condition, Reading, Table
from maxrel.core.text import Texts, listed, some, suggestion, texts
from maxrel.tables.cells import Cells, RawTable, marks
from maxrel.tables.spelling import folded
from maxrel.tables.values.distinct import as_text, distinct
from maxrel.tables.values.labels import without_separators
from maxrel.tables.values.units import split_unit

_FORM = re.compile(r"\s*(.+?)\s*(!=|==?|~)\s*(.*?)\s*", re.S)
_ZEROS = r"^(-?\d+)(?:[.,]00?|(\.\d*[1-9])0+)$"
"""A number with zeros after its point, which do not count. Three may be thousands."""

_MOST_COMPARED = 2000


def conditions_on(
    raw: RawTable, used: Mapping[int, Field], where: Iterable[str]
) -> dict[int, list[Condition]]:
    """By column, the conditions that name it, by its header or by our name for it."""
    names = {folded(field.name): at for at, field in used.items()}
    for spelling in (lambda header: split_unit(header)[0], lambda header: header):
        names |= {folded(spelling(header)): at for at, header in reversed(list(enumerate(raw.headers)))}
    found: dict[int, list[Condition]] = {}
    for text in where:
        parts = _FORM.fullmatch(text)
        if parts is None:
            raise InputError(
                f"--where {quoted(text)} cannot be read. Write COLUMN=VALUE, COLUMN!=VALUE, or COLUMN~WORD "
                "for cells that contain a word."
            )
        if (at := names.get(folded(parts[1]))) is not None:
            value = " ".join(parts[3].split())
            found.setdefault(at, []).append(
                Condition(text, raw.headers[at], parts[2].replace("==", "="), value)
            )
    return found


def wanted_rows(
    raw: RawTable,
    used: Mapping[int, Field],
    conditions: Mapping[int, Sequence[Condition]],
    reading: Reading,
    name: str,
    notes: list[str],
) -> Ints:
    """The rows that meet a ``=`` or ``~`` of each column that has one, and every ``!=``."""
    rows, excused = np.arange(len(raw.lines)), np.zeros(len(raw.lines), bool)
    remarks = []
    for at, asked in conditions.items():
        cells = raw.columns[at] if len(rows) == len(raw.lines) else raw.columns[at].take(rows)
        codes, words = distinct(as_text(cells))
        if (heads := _heads(raw, used, at)) is not None:
            codes, words = distinct(as_text(raw.columns[at].take(heads)))
            codes = codes[np.searchsorted(heads, rows, "right") - 1]
        fits = _fitting(words, asked, _spelling(used, at))
        keep = fits[codes]
        if not (keep & ~excused[rows]).any():
            raise InputError(_no_row(name, asked, words, len(rows) < len(raw.lines)))
        if any(condition.sign != "!=" for condition in asked) and not fits[-1]:
            blank = np.flatnonzero(codes < 0)
            unfiltered = {at: field.unfiltered for at, field in used.items()}
            lasting = _unfiltered(raw, unfiltered, rows[blank], reading)
            keep[blank[lasting]] = excused[rows[blank[lasting]]] = True
            if count := np.count_nonzero(~lasting):
                first = raw.lines[rows[blank[~lasting][0]]]
                remarks.append(
                    f"{count:,} that were left out have a blank {raw.headers[at]}, as row {first} has."
                )
            remarks += _near_misses(words, fits[:-1], asked)
        rows = rows[keep]
    met = len(rows)
    if len(more := np.setdiff1d(_always_kept(raw, used, rows, reading), rows)):
        remarks.append(
            f"{len(more):,} more, such as row {raw.lines[more[0]]}, were kept since they end an asset."
        )
        rows = np.union1d(rows, more)
    shown = listed(quoted(condition.text) for asked in conditions.values() for condition in asked)
    notes.append(" ".join([f"{name}: {met:,} of {len(raw.lines):,} rows meet --where {shown}.", *remarks]))
    return rows


def check_conditions(where: Iterable[str], tables: Iterable[Table]) -> None:
    """Refuse a condition on a column that none of the tables has."""
    tables = list(tables)
    met = {condition.text for table in tables for condition in table.conditions}
    headers = [header for table in tables for header in (*table.source.headers.values(), *table.unused)]
    for text in where:
        if text not in met:
            column = re.split(r"!=|=|~", text)[0].strip()
            files = listed((table.source.name for table in tables), "or") or "the run"
            raise InputError(
                f'--where {quoted(text)}: {files} has no column "{column}".{suggestion(column, headers)} '
                f"The headers are {listed(headers[:30]) or 'none'}."
            )


def _heads(raw: RawTable, used: Mapping[int, Field], at: int) -> Ints | None:
    """The first row of each of several cases, if the column is filled on just those, for the whole case."""
    names = [raw.columns[place] for place, field in used.items() if field.name in ("case", "contract")]
    if (
        not names
        or (filled := raw.columns[at].filled()).all()
        or any(f.name == "asset" for f in used.values())
    ):
        return None
    codes = distinct(as_text(names[0]))[0]
    named = np.flatnonzero(codes >= 0)
    heads = named[np.diff(codes[named], prepend=-1) != 0]
    return (
        heads if len(heads) > 1 and not heads[0] and np.array_equal(heads, np.flatnonzero(filled)) else None
    )


def _spelling(used: Mapping[int, Field], at: int) -> Callable[[Texts], Texts]:
    """What makes two cells one name. In a log, a filter must not part what its reader would join."""
    if all(field.name != "asset" for field in used.values()) or (at in used and used[at].kind != "text"):
        return lambda words: words
    if at in used and used[at].name == "part":
        return lambda words: pc.replace_substring_regex(without_separators(words), "(.)s$", r"\1")
    return without_separators


def _fitting(words: Texts, asked: Sequence[Condition], spelling: Callable[[Texts], Texts]) -> Bools:
    """Whether each word, and last a blank, meets the conditions in any spelling. Case does not count."""
    small = pc.utf8_lower(texts([*words.to_pylist(), ""]))
    spelt = spelling(small)
    wanted, barred = [], np.zeros(len(small), bool)
    for condition in asked:
        value = pc.utf8_lower(condition.value).as_py()
        if condition.sign == "~":
            found = marks(pc.match_substring(small, value))
        else:
            cells, value = (
                spelling(pc.replace_substring_regex(text, _ZEROS, r"\1\2"))
                for text in (small, texts([value]))
            )
            found = marks(pc.equal(cells, value[0]))
        found = marks(pc.is_in(spelt, spelt.filter(found)))
        if condition.sign == "!=":
            barred |= found
        else:
            wanted.append(found)
    return np.asarray((np.any(wanted, axis=0) if wanted else True) & ~barred)


def _unfiltered(
    raw: RawTable, words: Mapping[int, Sequence[str]], rows: Ints | None, reading: Reading
) -> Bools:
    """Which of these rows, or of all, hold one of their column's words, or the user's word for an end."""
    found = np.zeros(len(raw.lines if rows is None else rows), bool)
    for at, cells in enumerate(raw.columns):
        known = set(map(folded, [*reading.words.get("end", ()), *words.get(at, ())]))
        if known and len(found):
            found |= _holding(cells if rows is None else cells.take(rows), known)
    return found


def _always_kept(raw: RawTable, used: Mapping[int, Field], kept: Ints, reading: Reading) -> Ints:
    """The rows that concern every row of their name, as an asset's sale does, if one of those is kept."""
    names = [raw.columns[at] for at, field in used.items() if field.name == "asset"]
    words = {at: field.always_kept for at, field in used.items()}
    rows = np.flatnonzero(_unfiltered(raw, words, None, reading)) if names else kept[:0]
    if not len(rows):
        return rows
    codes, spelt = distinct(as_text(names[0].take(rows)))
    wanted = set(map(folded, distinct(as_text(names[0].take(kept)))[1].to_pylist()))
    return np.extract(np.array([*(folded(name) in wanted for name in spelt.to_pylist()), False])[codes], rows)


def _holding(cells: Cells, known: set[str]) -> Bools:
    codes, words = distinct(as_text(cells))
    return np.array([*(folded(word) in known for word in words.to_pylist()), False])[codes]


def _near_misses(words: Texts, fits: Bools, asked: Sequence[Condition]) -> list[str]:
    others = {word.lower(): word for word in words.filter(~fits)[:_MOST_COMPARED].to_pylist()}
    return [
        f'"{others[near]}" is much like "{condition.value}": to keep it too, add '
        f"--where {quoted(f'{condition.header}={others[near]}')}."
        for condition in asked
        if condition.sign == "="
        for near in get_close_matches(condition.value.lower(), others, n=3, cutoff=0.85)
        if re.findall(r"\d+", near) == re.findall(r"\d+", condition.value)
    ]


def _no_row(name: str, asked: Sequence[Condition], words: Texts, narrowed: bool) -> str:
    held = words[:_MOST_COMPARED].to_pylist()
    return (
        f"{name}: no row meets --where {listed(quoted(condition.text) for condition in asked)}"
        f"{' as well as the other conditions' * narrowed}.{suggestion(asked[0].value, held)} "
        f"{asked[0].header} holds {some(held, 8) or 'nothing'}."
    )
