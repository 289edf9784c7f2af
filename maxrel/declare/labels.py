"""Cells of a ``Label`` that miss, by their spelling alone, a word that a convex model looks for.

The model's words are the texts in its code. A cell like one of them is at fault only if the problem changes
when the cell is respelt, so it makes no difference how the model compares them, or if it ignores letter case.
"""

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from functools import lru_cache
from types import CodeType
from typing import Any

import numpy as np

from maxrel.core.answers import Answers, merge, unanswered
from maxrel.core.cases import Cases, Faults
from maxrel.core.text import as_column, joined, texts
from maxrel.declare.convex_build import Argument, fingerprint
from maxrel.declare.signature import arguments_of, marked
from maxrel.tables.cases.row_names import repeated_names
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import shown

_LONGEST = 60
_NEAR = 0.8
_NEGATIONS = ("non", "not", "no", "un")


def minding_labels(function: Callable[..., Any], cases: Cases, solve: Callable[[Cases], Answers]) -> Answers:
    """A cell that is off only in letter case or punctuation makes its case invalid.

    A near one warns, and so does a row that has the name of another.
    """
    repeats = repeated_names(cases, "Both rows were counted. If they are one, delete the second.")
    faults, warnings = Faults(), {case: f" {said}" for case, said in repeats.items()}
    for name in marked(function, "Label"):
        for row, word in _misses(function, cases, name):
            case, cell = int(cases.owner[row]), cases.rows[name][row]
            said = f"{cases.cite(row, name)}: the model looks for {shown(word)}"
            if folded(cell) == folded(word):
                faults.setdefault(case, f"{said}, and would not count {shown(cell)} as that. Write {word}.")
            else:
                warnings[case] = (
                    f"{warnings.get(case, '')} {said}, and did not count the label {shown(cell)} as that. "
                    f"If it should, this answer is wrong: write {word}."
                )
    if not faults and not warnings:
        return solve(cases)
    parts = [(np.array(list(faults), dtype=np.intp), unanswered("invalid", list(faults.values())))]
    if len(rest := np.delete(np.arange(len(cases)), list(faults))):
        answers = solve(cases.take(rest))
        message = joined(
            texts(answers.summary["message"]), texts([warnings.get(at, "") for at in rest.tolist()])
        )
        parts.append((rest, replace(answers, summary=answers.frame.assign(message=as_column(message)))))
    return merge(parts)


def _misses(function: Callable[..., Any], cases: Cases, name: str) -> Iterator[tuple[int, str]]:
    """For each such spelling, its first row in each case, and the word that it misses."""
    column, words = cases.rows[name], words_of(function)
    for code in np.unique(column.codes[column.codes >= 0]).tolist():
        cell = column.categories[code]
        if not (alike := [word for word in words if word != cell and _is_like(cell, word)]):
            continue
        rows = np.flatnonzero(column.codes == code)
        rows = rows[np.unique(cases.owner[rows], return_index=True)[1]]

        def respelt(word: str, row: int = int(rows[0]), cell: str = cell) -> bytes | None:
            return fingerprint(function, _arguments(function, cases, row, name, {cell: word}))

        if cell in words and respelt(cell) != respelt("\N{REPLACEMENT CHARACTER}"):
            continue  # the model looks for this spelling too
        for word in sorted(alike, key=lambda word: folded(word) != folded(cell)):
            if respelt(word) is None or respelt(word) != respelt(cell):
                yield from ((row, word) for row in rows.tolist())
                break


def _is_like(cell: str, word: str) -> bool:
    """Numbers and negations tell labels apart: "tier 1" is no slip for "tier 2", nor "non-oem" for "oem"."""
    one, other = sorted((folded(cell), folded(word)), key=len)
    if 2 * len(one) < len(other) or other in (start + one for start in _NEGATIONS):
        return False
    matcher = SequenceMatcher(None, one, other)
    near = sorted(one) == sorted(other) or (matcher.quick_ratio() >= _NEAR and matcher.ratio() >= _NEAR)
    return near and re.findall(r"\d+", one) == re.findall(r"\d+", other)


def _arguments(
    function: Callable[..., Any], cases: Cases, row: int, name: str, spelling: dict[str, str]
) -> tuple[Argument, ...]:
    """Those of the case that has this row, with one label respelt."""
    case, arguments = cases.take(cases.owner[[row]]), []
    for item in arguments_of(function):
        if item.kind == "text":
            cells = [cell if isinstance(cell, str) else "" for cell in case.rows[item.name]]
            cells = [spelling.get(cell, cell) for cell in cells] if item.name == name else cells
            arguments.append(Argument(item.name, None, words=tuple(cells) if any(cells) else None))
        else:
            usual = case.lines if item.per == "row" else 0
            arguments.append(Argument(item.name, np.shape(case.shared.get(item.name, usual))))
    return tuple(arguments)


@lru_cache(maxsize=256)
def words_of(function: Callable[..., Any]) -> tuple[str, ...]:
    """The short texts in a function, and in the constants and functions of its file that it uses."""
    function = inspect.unwrap(function)
    left, seen, words = list[Any]([function]), dict[int, Any](), set()
    while left:
        if id(item := left.pop()) in seen:
            continue
        seen[id(item)] = item
        if isinstance(item, str):
            words.add(str(item))
        elif isinstance(item, CodeType):
            left += [*item.co_consts, *(function.__globals__.get(name) for name in item.co_names)]
        elif inspect.isfunction(item) and item.__globals__ is function.__globals__:
            left += [item.__code__, item.__defaults__]
            with suppress(ValueError):  # a cell that is still empty
                left += [cell.cell_contents for cell in item.__closure__ or ()]
        elif isinstance(item, dict):
            left += [*item, *item.values()]
        elif isinstance(item, tuple | list | set | frozenset):
            left += item
        elif isinstance(item, np.ndarray) and item.dtype.kind == "U":
            left += item.ravel().tolist()
    return tuple(sorted(word for word in words if 0 < len(word) <= _LONGEST))
