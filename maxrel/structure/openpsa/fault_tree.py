"""Fault trees in the Open-PSA Model Exchange Format, as failure logic and a table of basic events."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.table import Source, Table, Upload
from maxrel.core.text import some
from maxrel.structure.gates.logic import ALWAYS, NEVER, Logic
from maxrel.structure.openpsa.definitions import EVENTS, Definition, Definitions
from maxrel.structure.openpsa.expressions import Expressions
from maxrel.tables.formats.xml import Tag, read_xml

_OPENING = re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|opsa-mef|open-psa)")
_CONNECTIVES = ("and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply", "cardinality")


@dataclass(frozen=True, eq=False)
class FaultTree:
    logic: Logic
    """Its elements are the rows of the table of basic events."""
    gates: Mapping[str, int]
    tops: tuple[str, ...]
    """The gates that no other uses."""
    uses: Mapping[str, tuple[str | int, ...]]
    """The gates (by name) and basic events (by row) that each gate names."""

    def events_under(self, top: str) -> list[int]:
        """The basic events of a gate, with those that a house event switches off."""
        found: set[str | int] = {top}
        waiting = [top]
        while waiting:
            fresh = set(self.uses[waiting.pop()]) - found
            found |= fresh
            waiting.extend(name for name in fresh if isinstance(name, str))
        return sorted(row for row in found if isinstance(row, int))


def adapt(upload: Upload) -> tuple[Table, Mapping[str, Any]] | None:
    """The basic events as rows, and the gates as the shared value "tree". None if the file is not XML."""
    opening = upload.content[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if not (_OPENING.match(opening) or upload.name.lower().endswith(".xml")):
        return None
    definitions = Definitions(upload.name, read_xml(upload))
    events = definitions.of_kind("basic-event")
    tree = _Translation(definitions, events).tree()
    probabilities = Expressions(definitions)
    rows = np.array([probabilities.of(event) for event in events], dtype=float).reshape(-1, 3)
    columns = {
        "name": pd.Categorical([event.name for event in events]),
        **dict(zip(("reliability", "unreliability", "failure_rate"), rows.T, strict=True)),
    }
    used = {row for names in tree.uses.values() for row in names}
    idle = [event.name for row, event in enumerate(events) if row not in used]
    notes = [f"{upload.name}: no gate uses {some(idle)}, so the figures leave that out."] if idle else []
    if probabilities.time_unit == "years" and not np.isnan(rows[:, 2]).all():
        notes.append(f"{upload.name}: its rates are yearly, so time is taken in years, not hours.")
    lines = np.array([event.tag.line for event in events], dtype=np.intp)
    return Table(Source(upload.name, upload.sha256), columns, lines, notes=tuple(notes)), {"tree": tree}


class _Translation:
    """Gates turned into logic, each after the gates that it names."""

    def __init__(self, definitions: Definitions, events: list[Definition]) -> None:
        self.definitions = definitions
        self.logic = Logic(len(events))
        self.numbers = {event: row for row, event in enumerate(events)}
        for house in definitions.of_kind("house-event"):
            value = definitions.body(house)
            self.numbers[house] = NEVER if value is None else self._constant(value)

    def tree(self) -> FaultTree:
        gates = self.definitions.of_kind("gate")
        if not gates or not self.logic.elements:
            missing = "basic event" if gates else "gate"
            raise self.definitions.error(self.definitions.root, f"the file defines no {missing}.")
        formulas = {gate: self._formula(gate) for gate in gates}
        named = {
            gate: {tag: self.definitions.find(tag, gate) for tag in formula if tag.name in EVENTS}
            for gate, formula in formulas.items()
        }
        for gate in self.definitions.in_order({gate: list(named[gate].values()) for gate in gates}):
            values = {tag: self.numbers[event] for tag, event in named[gate].items()}
            for tag in reversed(formulas[gate]):
                if tag not in values:
                    values[tag] = self._connective(tag, [values[child] for child in tag.children])
            self.numbers[gate] = values[formulas[gate][0]]
        inner = {event for names in named.values() for event in names.values()}
        return FaultTree(
            self.logic,
            {gate.name: self.numbers[gate] for gate in gates},
            tuple(gate.name for gate in gates if gate not in inner),
            {
                gate.name: tuple(
                    event.name if event.kind == "gate" else self.numbers[event]
                    for event in named[gate].values()
                    if event.kind != "house-event"
                )
                for gate in gates
            },
        )

    def _formula(self, gate: Definition) -> list[Tag]:
        """All the tags of a gate's formula, each before those inside it."""
        body = self.definitions.body(gate)
        if body is None:
            raise self.definitions.error(gate.tag, f'gate "{gate.name}" has no formula. Give it one.')
        tags = [body]
        for tag in tags:
            self.definitions.expect(tag, (*_CONNECTIVES, *EVENTS, "constant"))
            if tag.name in _CONNECTIVES:
                self.definitions.count(tag, {"not": 1, "imply": 2}.get(tag.name))
            else:
                self.definitions.count(tag, 0)
            tags.extend(tag.children)
        return tags

    def _connective(self, tag: Tag, events: list[int]) -> int:
        logic = self.logic
        match tag.name:
            case "and":
                return logic.all_of(events)
            case "or":
                return logic.any_of(events)
            case "not" | "nor":
                return logic.negation(logic.any_of(events))
            case "nand":
                return logic.negation(logic.all_of(events))
            case "xor":
                return logic.odd(events)
            case "iff":
                return logic.odd([*events, NEVER if len(events) % 2 else ALWAYS])
            case "imply":
                return logic.any_of([logic.negation(events[0]), events[1]])
            case "atleast":
                return logic.at_least(self._bound(tag, "min", 1), events)
            case "cardinality":
                least = self._bound(tag, "min", 0)
                too_many = logic.at_least(self._bound(tag, "max", least) + 1, events)
                return logic.all_of([logic.at_least(least, events), logic.negation(too_many)])
        return self._constant(tag)

    def _bound(self, tag: Tag, key: str, lowest: int) -> int:
        text, size = self.definitions.attribute(tag, key), len(tag.children)
        if not (re.fullmatch(r"\+?[0-9]{1,9}", text) and lowest <= int(text) <= size):
            raise self.definitions.error(
                tag,
                f'<{tag.name}> has {key}="{text}". With {size} inputs it must be from {lowest} to {size}.',
            )
        return int(text)

    def _constant(self, tag: Tag) -> int:
        self.definitions.expect(tag, ("constant",))
        self.definitions.count(tag, 0)
        text = self.definitions.attribute(tag, "value")
        if text not in ("true", "1", "false", "0"):
            raise self.definitions.error(tag, f'<constant> has value="{text}". Write true or false.')
        return ALWAYS if text in ("true", "1") else NEVER
