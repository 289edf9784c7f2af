"""Columns of text: names, choices, and the column that names the cases."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from maxrel.core.arrays import Column, Ints
from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.shell import quoted
from maxrel.core.text import Texts, listed, suggestion, texts
from maxrel.tables.cells import ERROR_CELL, Cells, Remarks, error_words, matches
from maxrel.tables.spelling import folded, spellings
from maxrel.tables.values.columns import categorical, shown, with_default
from maxrel.tables.values.distinct import as_text, content, distinct, half_width_words

NO = ("0", "no", "n", "false", "f", "nein", "falsch", "non", "faux", "falso", "нет", "ложь")
YES = ("1", "yes", "y", "true", "t", "x", "ja", "wahr", "oui", "vrai", "sí", "verdadero", "да", "истина")
UNNAMED = "(no name)"


def read_text(cells: Cells, remarks: Remarks) -> Column:
    """Names, as they were typed but for stray spaces."""
    codes, words = distinct(as_text(cells))
    if any(sign in content(words) for sign in (b"#", b":")):
        errors = np.flatnonzero(matches(words, ERROR_CELL)).tolist()
        remarks.fault_words(codes, {at: error_words(words[at].as_py()) for at in errors})
    if (narrow := half_width_words(words)) is not words:  # one name in two widths keeps its first spelling
        same = narrow.dictionary_encode().indices.to_numpy()
        codes, words = np.append(same, -1)[codes], words.take(np.unique(same, return_index=True)[1])
    return categorical(codes, words)


def is_yes_or_no(cells: Cells) -> bool:
    """Whether a column only ticks its rows. One number throughout may be a name."""
    words = {folded(word) for word in distinct(as_text(cells))[1][:100].to_pylist()}
    return words <= {*YES, *NO} and (len(words) > 1 or words <= {"yes", "no", "true", "false", "x"})


def read_choice(field: Field, cells: Cells, flag: tuple[str, str] | None, remarks: Remarks) -> Column:
    """The choice that each cell spells. ``flag`` holds the choices for no and yes, where the header asks."""
    codes, words = distinct(as_text(cells))
    typed = words.to_pylist()
    keys = [folded(word) for word in typed]
    known = spellings(field)
    if flag:
        known = _with_flag(known, set(keys), flag, remarks)
    elif field.flags and set(keys) <= {*NO, *YES} and not set(keys) <= set(known):
        raise InputError(_which_is_which(field, typed, remarks))
    values = list(field.choices)
    allowed = "1 or 0" if flag else listed(values, "or")
    errors = np.flatnonzero(matches(words, ERROR_CELL)).tolist()
    remarks.fault_words(codes, {at: error_words(typed[at]) for at in errors})
    remarks.fault_words(
        codes,
        {
            at: f"{shown(word)} is not known.{suggestion(word.lower(), values)} Use {allowed}."
            for at, word in enumerate(typed)
            if keys[at] not in known
        },
    )
    places = np.array([*(values.index(known[key]) if key in known else -1 for key in keys), -1])[codes]
    if flag and set(keys) <= set(YES):
        places[codes < 0] = values.index(flag[0])  # only the yeses were ticked
    elif flag and set(keys) <= {*NO, *YES}:
        for row in np.flatnonzero(codes < 0).tolist():
            remarks.fault(row, "this cell is blank. Write 1 or 0.")
    return categorical(places, values)


def _which_is_which(field: Field, typed: list[str], remarks: Remarks) -> str:
    header, (_, yes) = next(iter(field.flags.items()))
    other = next((word for word, flag in field.flags.items() if flag[1] != yes), header)
    theirs = remarks.source.headers[remarks.key]
    return (
        f"{remarks.cite()}: tools disagree on what {listed(map(shown, typed))} stand for here. Let the "
        f"header say what 1 or yes means: rename it {header} or {other}, or add "
        f"--column {quoted(f'{header}={theirs}')} or --column {quoted(f'{other}={theirs}')}."
    )


def _with_flag(
    known: dict[str, str], keys: set[str], flag: tuple[str, str], remarks: Remarks
) -> dict[str, str]:
    answers = dict.fromkeys(NO, flag[0]) | dict.fromkeys(YES, flag[1])
    if not keys <= set(answers):
        return answers | known
    if (
        len(keys) == 1
        and known.get(key := next(iter(keys)), answers[key]) != answers[key]
        and not key.isdigit()
    ):
        raise InputError(
            f'{remarks.cite()}: "{key.upper()}" could mean {known[key]} or {answers[key]} here. Write 1 or 0.'
        )
    remarks.note(f"1 or yes was read as {flag[1]}, and 0 or no as {flag[0]}.")
    return answers


def without_separators(names: Texts) -> Texts:
    """Names in small letters, with no separator but a space between digits: ``CAR-404`` is ``car404``."""
    words = pc.replace_substring_regex(pc.utf8_lower(names), r"[\s\pZ\p{Pd}_./\\]+", " ")
    for beside_a_letter in (r"(\D) ", r" (\D)"):
        words = pc.replace_substring_regex(words, beside_a_letter, r"\1")
    return pc.utf8_rtrim_whitespace(words)


def filled_down(column: Column, remarks: Remarks) -> Column:
    """The cases' names, where a blank takes the name above it, as beneath a merged cell.

    Where that name is otherwise written on every row, the blank is a slip, and both cases that might own
    the row are at fault: either would be judged without it.
    """
    codes = column.codes.astype(np.intp)
    blank = codes < 0
    if not blank.any():
        return column
    rows = np.arange(len(codes))
    above = np.maximum.accumulate(np.where(blank, -1, rows))
    below = np.minimum.accumulate(np.where(blank, len(codes), rows)[::-1])[::-1]
    padded = np.append(codes, -1)
    repeated = np.bincount(codes[~blank]) > 1
    written_out = repeated & (np.bincount(codes[~blank], weights=np.append(~blank[1:], False)[~blank]) > 0)
    doubtful = blank & ((above < 0) | (written_out[padded[above]] & (padded[above] != padded[below])))
    for row in np.flatnonzero(doubtful).tolist():
        remarks.fault(row, "this cell is blank, and the row could belong above or below. Write the name.")
        if below[row] < len(codes):
            remarks.faults.setdefault(int(below[row]), remarks.faults[row])
    if (sure := np.flatnonzero(blank & ~doubtful)).size:
        remarks.note(f"blank cells take the name above them, as in row {remarks.lines[sure[0]]}.")
    return with_default(categorical(padded[above], column.categories), UNNAMED)


def one_spelling(column: Column, names: Column | None, remarks: Remarks, matched: bool) -> Column:
    """Join cases whose names differ only in letter case or a closing stop, such as "Ltd" and "LTD.".

    They stay apart unless their rows have names and share none, since each may then be a whole case.
    Where they are ``matched`` to another table's, that may still join them, so it is not noted.
    """
    words = texts(column.categories)
    whole = content(words)
    stems = pc.utf8_rtrim(words, ".,;") if any(sign in whole for sign in b".,;") else words
    if whole.isascii() and whole in (whole.lower(), whole.upper()) and stems.equals(words):
        return column
    groups = pc.utf8_lower(stems).dictionary_encode()
    if len(groups.dictionary) == len(words):
        return column
    group = groups.indices.to_numpy()
    first = np.unique(group, return_index=True)[1][group]
    later = first != np.arange(len(words))
    joins = later & ~np.isin(group, _complete(group, column, names))
    for among, outcome in ((joins, "one name"), (later & ~joins & (not matched), "different names")):
        if among.any():
            at = int(among.argmax())
            pair = f"{shown(words[int(first[at])].as_py())} and {shown(words[at].as_py())}"
            remarks.note(f"{pair} are nearly the same, and were read as {outcome}.")
    codes, kept = pd.factorize(np.where(joins, first, np.arange(len(words)))[column.codes])
    return categorical(codes, words.take(kept))


def _complete(group: Ints, column: Column, names: Column | None) -> Ints:
    """The groups of spellings that may each be a case of its own."""
    if names is None:
        return group
    rows = pd.DataFrame(
        {"group": group[column.codes], "case": column.codes, "name": names.codes}
    ).drop_duplicates()
    return rows["group"][rows.duplicated(["group", "name"])].to_numpy()
