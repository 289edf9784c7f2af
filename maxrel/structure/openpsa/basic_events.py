"""A model's basic events as rows, with those that its common-cause groups stand for."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.errors import CaseError, InputError
from maxrel.core.text import some
from maxrel.structure.openpsa import laws
from maxrel.structure.openpsa.arithmetic import DEVIATES
from maxrel.structure.openpsa.common_cause import Group
from maxrel.structure.openpsa.definitions import Definition, Definitions
from maxrel.structure.openpsa.expressions import Expressions, Term
from maxrel.structure.openpsa.program import MISSION_TIME, Program, Undefined, Value, as_probability
from maxrel.tables.formats.xml import Tag

COLUMNS = ("reliability", "unreliability", "failure_rate", "repair_rate")


class Row(NamedTuple):
    name: str
    tag: Tag
    term: Term


@dataclass(frozen=True, eq=False)
class TimeLaws:
    """The basic events whose probability depends on the mission time, other than by a plain rate."""

    program: Program
    steps: Mapping[int, int]
    """By row."""
    subjects: Mapping[int, str]
    """What a message calls each one's probability."""
    repaired: frozenset[int]
    """The rows whose law allows for repair, whether or not its time is the mission's."""

    def at(self, time: float, rows: Sequence[int]) -> Floats:
        """Rows of (p, q)."""
        found = []
        for row, value in zip(rows, self.program.at(time, [self.steps[row] for row in rows]), strict=True):
            pair = as_probability(value, self.subjects[row])
            if isinstance(pair, Undefined):
                raise CaseError(f"{pair.message} The mission time is {time:g}.")
            found.append((1 - pair[1] if math.isnan(pair[0]) else pair[0], pair[1]))
        return np.array(found).reshape(-1, 2)


class BasicEvents:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions, self.expressions = definitions, Expressions(definitions)
        self.groups = [Group(self.expressions, group) for group in definitions.of_kind("CCF-group")]
        self.rows: list[Row] = []
        self.causes: dict[Definition, list[int]] = {}
        """For each basic event that a gate can name, the rows of which any one makes it occur."""
        self._check_overlap()
        members = {member for group in self.groups for member in group.members}
        for event in definitions.of_kind("basic-event"):
            self.causes[event] = []
            if event not in members:
                term = self.expressions.of(event)
                self.expressions.units.check_probability(event.tag, event.name, term.unit)
                self._add(Row(event.name, event.tag, term), [event])
        for group in self.groups:
            self._fixed(Row(group.definition.name, group.definition.tag, group.total))
            for together, term in group.sets():
                name = f"[{' '.join(member.name for member in together)}]"
                self._add(Row(name, group.definition.tag, term), together)

    def columns(self) -> Floats:
        """A row of ``COLUMNS`` for each, as a table would give it. The rest is left to ``time_laws``."""
        figures = np.full((len(self.rows), len(COLUMNS)), np.nan)
        for at, row in enumerate(self.rows):
            if fixed := self._fixed(row):
                p, q = fixed
                figures[at, :2] = (p, np.nan) if p < 0.5 else (np.nan, q)
            elif rates := self._rates(row):
                figures[at, 2 : 2 + len(rates)] = rates
        return figures

    def time_laws(self) -> TimeLaws:
        program = self.expressions.program
        timed = {
            at: row
            for at, row in enumerate(self.rows)
            if program.values[row.term.step] is None and len(self._rates(row)) != 1
        }
        return TimeLaws(
            program,
            {at: row.term.step for at, row in timed.items()},
            {at: self._subject(row) for at, row in timed.items()},
            frozenset(at for at, row in enumerate(self.rows) if row.term.uses & {"GLM", "periodic-test"}),
        )

    def notes(self, source: str) -> list[str]:
        units, notes = self.expressions.units, []
        if uncertain := [row.name for row in self.rows if not row.term.uses.isdisjoint(DEVIATES)]:
            notes.append(
                f"{source}: each deviate or histogram was taken at its mean, for {some(uncertain, 3)}. "
                "So the figures are point values, and show none of that uncertainty."
            )
        if units.time_unit == "years" and self.expressions.program.pending:
            notes.append(f"{source}: its rates are yearly, so time is taken in years, not hours.")
        if units.in_doubt:
            notes.append(
                f"{source}: values in years or FIT go through arithmetic, which is done as written. "
                "Nothing is converted, so check that the rates and times that result are in one unit."
            )
        remarks = [*self.expressions.notes, *(note for group in self.groups for note in group.notes())]
        more = [f"{source}: {len(remarks) - 10:,} more such notes are left out."] * (len(remarks) > 10)
        return [*notes, *remarks[:10], *more]

    def _add(self, row: Row, events: Sequence[Definition]) -> None:
        for event in events:
            self.causes[event].append(len(self.rows))
        self.rows.append(row)

    def _check_overlap(self) -> None:
        first: dict[Definition, Definition] = {}
        for group in self.groups:
            for member in group.members:
                if (other := first.setdefault(member, group.definition)) is not group.definition:
                    raise self.definitions.error(
                        group.definition.tag,
                        f'"{member.name}" is in the common-cause groups "{other.name}" and '
                        f'"{group.definition.name}". Keep it in one.',
                    )

    def _fixed(self, row: Row) -> tuple[float, float] | None:
        """(p, q), or None if they depend on the mission time."""
        value = self.expressions.program.values[row.term.step]
        pair = None if value is None else as_probability(value, self._subject(row))
        if isinstance(pair, Undefined):
            raise InputError(pair.message)
        return pair

    def _rates(self, row: Row) -> list[Value]:
        """λ of an exponential, or λ and μ of a GLM, where they are fixed and the time is the mission's."""
        program = self.expressions.program
        step = program.pending.get(row.term.step)
        if not (
            step and step.function in (laws.exponential, laws.glm) and step.arguments[-1] == MISSION_TIME
        ):
            return []
        values = [program.values[at] for at in step.arguments[:-1]]
        usable: list[Value] = [value for value in values if isinstance(value, float) and value >= 0]
        keeps_its_start = usable[1:] == [0, 0]  # a GLM with no rates stays at γ
        return usable[-2:] if len(usable) == len(values) and not keeps_its_start else []

    def _subject(self, row: Row) -> str:
        return f'{self.definitions.cite(row.tag)}: the probability of "{row.name}"'
