"""Block expressions, such as ``(A & B) | atleast(2, C, D, E)``. They are parsed, never evaluated."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from maxrel.core.errors import CaseError
from maxrel.core.text import some, suggestion
from maxrel.structure.gates.logic import Logic

_TOKEN = re.compile(
    r"""\s*(?:(?P<vote>(?i:atleast)\s*\(\s*(?P<least>[0-9]{1,9})\s*,)|(?P<sign>[&|(),])"""
    r"""|"(?P<double>[^"]*)"|'(?P<single>[^']*)'|(?P<bare>[^&|(),"'\s][^&|(),]*)|(?P<stray>\S))"""
)
_HINT = "Join names with & (all must work), | (one is enough) or atleast(2, A, B, C)."


class _Token(NamedTuple):
    kind: str
    """One of "name", "vote" and "end", or the sign itself."""
    text: str
    place: int


@dataclass
class _Group:
    """What has been read since an opening bracket."""

    opening: _Token
    arguments: list[int] = field(default_factory=list)
    paths: list[list[int]] = field(default_factory=lambda: [[]])

    def end_argument(self, logic: Logic) -> None:
        """Blocks in series fail if any does, and paths in parallel if all do."""
        self.arguments.append(logic.all_of([logic.any_of(path) for path in self.paths]))
        self.paths = [[]]


class Parsed(NamedTuple):
    logic: Logic
    top: int
    """The event "the system fails"."""
    remark: str


def names_in(text: str) -> set[str]:
    return {token.text for token in _tokens(text) if token.kind == "name"}


@lru_cache(maxsize=1)  # a run of cases often has one expression
def parse(text: str, names: tuple[str, ...], known: tuple[str, ...], where: str) -> Parsed:
    """The logic over the elements ``names``, which are among ``known``. ``&`` binds tighter than ``|``."""
    logic, numbers = Logic(len(names)), {name: number for number, name in enumerate(names)}
    groups = [_Group(_Token("start", "", 0))]
    block_is_due, repeated = True, []
    for token in _tokens(text):
        group = groups[-1]
        if block_is_due != (token.kind in ("name", "vote", "(")) or not _fits(token, group):
            raise CaseError(f"{where}: {_misplaced(token, group, block_is_due)} {_HINT}")
        if token.kind == "name":
            if token.text not in numbers:
                advice = suggestion(token.text, known) or f" Give it a row, or check the expression. {_HINT}"
                if token.text.lower() == "atleast":
                    advice = f" Begin atleast with a whole number. {_HINT}"
                raise CaseError(f'{where}: no element is named "{token.text}".{advice}')
            group.paths[-1].append(numbers[token.text])
        elif token.kind in ("vote", "("):
            groups.append(_Group(token))
        elif token.kind == "|":
            group.paths.append([])
        elif token.kind != "&":
            group.end_argument(logic)
            if token.kind == ")":
                repeated += [event for event, count in Counter(group.arguments).items() if count > 1]
                event = _closed(groups.pop(), logic, where)
                groups[-1].paths[-1].append(event)
        block_is_due = token.kind not in ("name", ")")
    return Parsed(logic, groups[0].arguments[0], _on_repeats(repeated, names))


def _on_repeats(events: list[int], names: Sequence[str]) -> str:
    if not events:
        return ""
    blocks = dict.fromkeys(f'"{names[event]}"' if event < len(names) else "a block" for event in events)
    repeated = some(list(blocks), quote="")
    return f"An atleast repeats {repeated}, and each mention counts. Check that this is meant."


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text.rstrip()):
        kind = str(match.lastgroup)
        place = match.start(kind) + 1
        if kind == "vote":
            yield _Token(kind, match["least"], place)
        elif kind in ("sign", "stray"):
            yield _Token(match[kind], match[kind], place)
        else:
            yield _Token("name", match[kind].strip(), place)
    yield _Token("end", "", len(text) + 1)


def _fits(token: _Token, group: _Group) -> bool:
    within = {",": ("vote",), ")": ("vote", "("), "end": ("start",), '"': (), "'": ()}.get(token.kind)
    return within is None or group.opening.kind in within


def _misplaced(token: _Token, group: _Group, block_is_due: bool) -> str:
    if token.kind in ('"', "'"):
        return f"the quotation mark at character {token.place} is never closed."
    if token.kind != "end":
        shown = "atleast" if token.kind == "vote" else token.text
        return f'"{shown}" at character {token.place} is out of place.'
    if block_is_due:
        return "the expression ends where a name is due."
    return f"the bracket opened at character {group.opening.place} is never closed."


def _closed(group: _Group, logic: Logic, where: str) -> int:
    """At least k of n blocks work unless n − k + 1 fail."""
    if group.opening.kind == "(":
        return group.arguments[0]
    least, size = int(group.opening.text), len(group.arguments)
    if not 1 <= least <= size:
        raise CaseError(
            f"{where}: atleast at character {group.opening.place} asks for {least} of {size} blocks. "
            f"Write a number from 1 to {size}."
        )
    return logic.at_least(size - least + 1, group.arguments)
