"""Which row is the header, and which of our columns each header means."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from maxrel.core.errors import InputError
from maxrel.core.schema import Schema
from maxrel.core.shell import quoted
from maxrel.core.table import JOIN, Reading, Table
from maxrel.core.text import listed, suggestion
from maxrel.tables.spelling import folded, half_width
from maxrel.tables.values.columns import shown
from maxrel.tables.values.units import known_unit, measures_in, split_unit

_CHOSEN, _NAMED, _SYNONYM, _GENERIC, _FALLBACK, _LAST_RESORT = range(6)
_NO_SLIPS = ("cause", "causes")
"""Words in their own right, which are a letter or two away from the name of a column."""

_FIGURE = re.compile(r"[-+−$€£]?\s*[.,]?\d[\d\s.,'’]*(?:[eE][-+]?\d+)?\s*[%$€£]?")


@dataclass(frozen=True)
class Match:
    """What a header means."""

    key: str
    rank: int
    """Of two headers with one meaning, that of the lower rank is taken."""
    unit: str | None = None
    flag: tuple[str, str] | None = None
    """For a yes/no column, the choices that no and yes stand for."""


class Headers:
    """The headers that a schema answers to, given the user's ``--column`` choices."""

    def __init__(self, schema: Schema, reading: Reading) -> None:
        self.schema = schema
        self.fields = schema.keyed()
        self.ours = _known(schema)
        self.exact = {field.name: key for key, field in self.fields.items() if field.in_table}
        self.choices = [
            (folded(theirs), self.ours[folded(ours)])
            for ours, theirs in reading.choices()
            if folded(ours) in self.ours
        ]
        self.chosen = dict(self.choices)
        self.joins = [
            theirs.split(JOIN)
            for ours, theirs in reading.choices()
            if JOIN in theirs
            and folded(ours) in self.ours
            and self.fields[self.ours[folded(ours)].key].kind == "text"
        ]

    def match(self, header: str) -> Match | None:
        """What one header means, if anything."""
        name, unit = split_unit(header)
        whole, stem = folded(header), folded(name)
        own = self.ours.get(whole) or self.ours.get(stem)
        if chosen := self.chosen.get(whole) or self.chosen.get(stem):
            flag = chosen.flag or (own.flag if own and own.key == chosen.key else None)
            return Match(chosen.key, _CHOSEN - (whole in self.chosen), unit, flag)
        if header in self.exact and not (own and own.flag):
            return Match(self.exact[header], _NAMED)
        if own is None:
            return None
        if whole != stem and whole in self.ours and not known_unit(unit or ""):
            unit = None
        if unit is None and own.rank != _NAMED and self.fields[own.key].measure:
            first = re.split(r"[\s_]", header.lower())[0]  # as in Hours, or Days in service
            unit = first if known_unit(first) and (len(first) > 1 or first == header.lower()) else None
        return Match(own.key, own.rank, unit, own.flag)

    def also_chosen(self, header: str) -> list[Match]:
        """The further meanings of a header that was chosen for several columns."""
        name, unit = split_unit(header)
        word = folded(header) if folded(header) in self.chosen else folded(name)
        others = {match.key: match for theirs, match in self.choices if theirs == word}
        return [
            Match(key, _CHOSEN, unit, own.flag) for key, own in others.items() if key != self.chosen[word].key
        ]

    def keys_in(self, row: Iterable[Any]) -> set[str]:
        """The columns that a row would give if it were the header."""
        cells = [tidy(cell) for cell in row if isinstance(cell, str) and cell]
        return {match.key for match in self._matches([*cells, *self.joined(cells)]).values()}

    def joined(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """Each choice of several columns that these headers can meet, with their positions."""
        places = {folded(header): at for at, header in enumerate(headers)} if self.joins else {}
        return {
            JOIN.join(parts): [places[folded(part)] for part in parts]
            for parts in self.joins
            if all(folded(part) in places for part in parts)
        }

    def _matches(self, headers: Sequence[str]) -> dict[int, Match]:
        """What each header of a row means, alone or together with another."""
        found = {at: match for at, header in enumerate(headers) if header and (match := self.match(header))}
        if self.schema.together:
            stems = {folded(split_unit(header)[0]): at for at, header in enumerate(headers)}
            for group in self.schema.together:
                places = {stems.get(folded(word), -1): key for key, word in group.items()}
                if -1 not in places and all(
                    places[at] == match.key if at in places else match.key not in group
                    for at, match in found.items()
                ):
                    found |= {
                        at: Match(key, _FALLBACK, split_unit(headers[at])[1]) for at, key in places.items()
                    }
        return found

    def find(self, rows: Sequence[Sequence[Any]]) -> tuple[int | None, set[str]]:
        """The first of the rows that name the most columns (None if no row names any), and those columns."""
        best: tuple[int | None, set[str]] = (None, set())
        merit = (1, 0)
        for position, row in enumerate(rows):
            keys = self.keys_in(row)
            if len(keys) >= merit[0] and len(keys) + (len(keys) > 1) > sum(map(is_figure, row)):
                # A title may be a column's name too, but it stands alone in its row.
                own = (len(keys), min(sum(bool(tidy(cell)) for cell in row), 2))
                if own > merit:
                    best, merit = (position, keys), own
        return best

    def assign(self, headers: Sequence[str], name: str) -> dict[int, Match]:
        """The meaning of each header that is used, by position."""
        rivals: dict[str, list[tuple[int, Match]]] = {}
        for position, match in self._matches(headers).items():
            rivals.setdefault(match.key, []).append((position, match))
        used = {}
        for key, found in rivals.items():
            if self.schema.unit and self.fields[key].measure == "time":
                found = [
                    (at, match)
                    for at, match in found
                    if match.rank <= _CHOSEN or measures_in(headers[at], match.unit, self.schema.unit)
                ] or found
            (position, match), *others = sorted(found, key=lambda pair: pair[1].rank)
            if others and others[0][1].rank == match.rank:
                one, other, ours = headers[position], headers[others[0][0]], self.fields[key].name
                choose = (
                    ""
                    if folded(one) == folded(other)
                    else f", or choose with --column {quoted(f'{ours}={one}')}"
                )
                raise InputError(
                    f"{name} has two columns for {ours}: {shown(one)} and {shown(other)}. "
                    f"Rename or remove one{choose}."
                )
            for parts in self.joins:
                whole = JOIN.join(parts)
                if match.rank > _CHOSEN and self.chosen[folded(whole)].key == key:
                    raise InputError(
                        f"{name}: the {self.fields[key].name} is named by {listed(map(shown, parts))} "
                        f"together, but not all are among its columns, which are {listed(headers[:30])}."
                    )
            used[position] = match
        return dict(sorted(used.items()))

    def rival_notes(self, headers: Sequence[str], used: Mapping[int, Match], name: str) -> list[str]:
        """Say which header was taken for a column that exports have several candidates for."""
        notes = []
        for position, taken in used.items():
            field = self.fields[taken.key]
            found = ((header, self.match(header)) for at, header in enumerate(headers) if at not in used)
            rivals = {header: match.rank for header, match in found if match and match.key == taken.key}
            if rivals and field.last_resorts and taken.rank > _CHOSEN:
                best = min(rivals, key=rivals.__getitem__)
                notes.append(
                    f"{name}: {shown(headers[position])} was taken as the {field.name}, and not "
                    f"{listed(map(shown, rivals), 'or')}. For another, add "
                    f"--column {quoted(f'{field.name}={best}')}."
                )
        return notes

    def nearest(self, header: str, missing: Container[str]) -> str | None:
        """The key of the missing column that a header is close to, or whose name it holds."""
        if self.match(header):  # it means a column that another header gave
            return None
        word = folded(split_unit(header)[0])
        if word in _NO_SLIPS:
            return None
        free = {other: match.key for other, match in self.ours.items() if match.key in missing}
        alike = [other for other in free if other[:1] == word[:1]]  # a slip seldom falls on the first letter
        close = get_close_matches(word, free, 1, 0.85) or get_close_matches(word, alike, 1, 0.72)
        held = [other for other in free if len(other) > 4 and other in word]
        return free[(close + held)[0]] if close or held else None

    def unused_notes(self, unused: Sequence[str], taken: Iterable[str], name: str) -> list[str]:
        """Name the unused columns, each with a note of its own where it looks like one that is missing."""
        missing = set(self.fields) - set(taken)
        notes, plain = [], []
        for header in unused:
            if key := self.nearest(header, missing):
                ours = self.fields[key].name
                notes.append(
                    f"{name}: the column {shown(header)} was not used. Did you mean {ours}? "
                    f"If so, rename it or add --column {quoted(f'{ours}={header}')}."
                )
            else:
                plain.append(shown(header))
        if plain:
            some = listed(plain[:20] + [f"{len(plain) - 20} more"] * (len(plain) > 20))
            notes.append(f"{name}: the column{f's {some} were' if plain[1:] else f' {some} was'} not used.")
        return notes


def check_columns(reading: Reading, schemas: Iterable[Schema], tables: Iterable[Table]) -> None:
    """Refuse a ``--column`` choice that none of a run's tables could use."""
    schemas = list(schemas)
    headers = [header for table in tables for header in (*table.source.headers.values(), *table.unused)]
    found = {folded(word) for header in headers for word in (header, split_unit(header)[0])}
    for ours, theirs in reading.choices():
        if not any(folded(ours) in _known(schema) for schema in schemas):
            names = list(dict.fromkeys(field.name for schema in schemas for field in schema.keyed().values()))
            raise InputError(
                f'--column {ours}={theirs}: this model has no column "{ours}".{suggestion(ours, names)} '
                f"Write OURS=THEIRS, where OURS is one of {listed(names, 'or')}."
            )
        if folded(theirs) not in found:
            raise InputError(
                f'--column {ours}={theirs}: no table has the header "{theirs}".'
                f"{suggestion(theirs, headers)} The headers are {listed(headers[:30]) or 'none'}."
            )


def tidy(cell: Any) -> str:
    """A header as text on one line."""
    text = "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return " ".join(text.replace("\ufeff", "").encode(errors="backslashreplace").decode().split())


def is_figure(cell: Any) -> bool:
    """Whether a cell looks like a number, in any locale."""
    return isinstance(cell, int | float) or (
        isinstance(cell, str) and bool(_FIGURE.fullmatch(half_width(cell).strip()))
    )


def _known(schema: Schema) -> dict[str, Match]:
    """Every header that means one of the schema's columns, folded."""
    known: dict[str, Match] = {}
    fields = {key: field for key, field in schema.keyed().items() if field.in_table}
    for key, field in fields.items():
        known.setdefault(folded(field.name), Match(key, _NAMED))
    for key, field in fields.items():
        for word, flag in field.flags.items():
            known.setdefault(folded(word), Match(key, _SYNONYM, flag=flag))
        for word in field.synonyms:
            known.setdefault(folded(word), Match(key, _SYNONYM))
    for key, field in fields.items():
        for word in field.fallbacks:
            known.setdefault(folded(word), Match(key, _FALLBACK))
    for key, field in fields.items():
        for rank, word in enumerate(field.last_resorts, _LAST_RESORT):
            known.setdefault(folded(word), Match(key, rank))
    return {key: Match(key, _GENERIC) for key in ("case", "name")} | known
