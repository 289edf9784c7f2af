"""The gates of an Open-PSA model, as failure logic."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from maxrel.core.errors import InputError
from maxrel.core.text import some
from maxrel.structure.gates.logic import ALWAYS, NEVER, Logic
from maxrel.structure.openpsa.basic_events import BasicEvents, TimeLaws
from maxrel.structure.openpsa.definitions import EVENTS, Definition, Definitions, descendants
from maxrel.tables.formats.xml import Tag

_CONNECTIVES = ("and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply", "cardinality")
_COUNTING = ("atleast", "cardinality", "xor")


@dataclass(frozen=True, eq=False)
class FaultTree:
    logic: Logic
    """Its elements are the rows of the table of basic events."""
    gates: Mapping[str, int]
    tops: tuple[str, ...]
    """The gates that no other uses."""
    uses: Mapping[str, tuple[str | int, ...]]
    """The gates (by name) and basic events (by row) that each gate names."""
    laws: TimeLaws
    remarks: Mapping[str, str]
    """What there is to say of a gate, by its name."""
    refusals: Mapping[str, str]
    """Why a gate cannot be solved: an event tree alters it, or something beneath it."""

    def under(self, top: str) -> tuple[set[str], list[int]]:
        """A gate with those beneath it; and its basic events, with those that a house event switches off."""
        found: set[str | int] = {top}
        waiting = [top]
        while waiting:
            fresh = set(self.uses[waiting.pop()]) - found
            found |= fresh
            waiting.extend(name for name in fresh if isinstance(name, str))
        gates = {name for name in found if isinstance(name, str)}
        return gates, sorted(row for row in found if isinstance(row, int))


class Translation:
    """Gates turned into logic, each after the gates that it names."""

    def __init__(self, definitions: Definitions, events: BasicEvents) -> None:
        self.definitions, self.events = definitions, events
        self.logic = Logic(len(events.rows))
        self.numbers = {event: self.logic.any_of(rows) for event, rows in events.causes.items()}
        for house in definitions.of_kind("house-event"):
            value = definitions.body(house)
            self.numbers[house] = NEVER if value is None else self._constant(value)
        self.formulas = {gate: self._formula(gate) for gate in definitions.of_kind("gate")}
        self.named = {
            gate: {tag: definitions.find(tag, gate) for tag in formula if tag.name in EVENTS}
            for gate, formula in self.formulas.items()
        }
        self.used = {event for names in self.named.values() for event in names.values()}

    def tree(self) -> FaultTree:
        self._check_not_empty()
        named, altered = self.named, self._altered()
        for gate in self.definitions.in_order({gate: list(named[gate].values()) for gate in named}):
            values = {tag: self.numbers[event] for tag, event in named[gate].items()}
            for tag in reversed(self.formulas[gate]):
                if tag not in values:
                    values[tag] = self._connective(tag, [values[child] for child in tag.children])
            self.numbers[gate] = values[self.formulas[gate][0]]
            for event in named[gate].values():
                if event in altered:
                    altered.setdefault(gate, altered[event])
        tops = [gate for gate in named if gate not in self.used]
        if all(top in altered for top in tops):
            raise InputError(altered[tops[0]])
        return FaultTree(
            self.logic,
            {gate.name: self.numbers[gate] for gate in named},
            tuple(top.name for top in tops),
            {gate.name: tuple(self._inputs(gate)) for gate in named},
            self.events.time_laws(),
            {gate.name: remark for gate in named if (remark := " ".join(self._repeats(gate)))},
            {event.name: text for event, text in altered.items() if event.kind == "gate"},
        )

    def notes(self, source: str) -> Iterator[str]:
        members = {member for group in self.events.groups for member in group.members}
        idle = [event for event in self.events.causes if event not in self.used]
        if plain := [event.name for event in idle if event not in members]:
            yield f"{source}: no gate uses {some(plain)}, so the figures leave that out."
        if grouped := [event.name for event in idle if event in members]:
            yield f"{source}: no gate uses {some(grouped)}, of a common-cause group. Check the names."
        if self.definitions.event_trees:
            yield f"{source}: <define-event-tree> is not supported, so only the fault trees were solved."

    def _check_not_empty(self) -> None:
        definitions = self.definitions
        if self.formulas and self.logic.elements:
            return
        text = f"the model defines no {'basic event' if self.formulas else 'gate'}."
        if definitions.event_trees:
            text += " <define-event-tree> is not supported: only fault trees are solved."
        raise definitions.error(next(iter(definitions.files)), f"{text} If it has more files, name them too.")

    def _altered(self) -> dict[Definition, str]:
        """The events to which an event tree gives another meaning, each with the message that says so."""
        definitions, altered = self.definitions, {}
        for tag in (tag for part in definitions.event_trees for tag in descendants(part)):
            if tag.name.startswith("set-"):
                name = definitions.attribute(tag, "name")
                text = (
                    f'{definitions.cite(tag)}: an event tree alters "{name}" by <{tag.name}>, and '
                    "<define-event-tree> is not supported. Remove it to solve the fault trees as written."
                )
                # A parameter can reach any basic event, and an unknown name may mean any.
                if tag.name == "set-parameter" or not (event := definitions.named("event", name)):
                    raise InputError(text)
                altered[event] = text
        return altered

    def _inputs(self, gate: Definition) -> Iterator[str | int]:
        for event in self.named[gate].values():
            yield from [event.name] if event.kind == "gate" else self.events.causes.get(event, ())

    def _repeats(self, gate: Definition) -> Iterator[str]:
        named = self.named[gate]
        for tag in self.formulas[gate]:
            if tag.name in _COUNTING:
                counts = Counter(named[child].name for child in tag.children if child in named)
                if repeated := [name for name, count in counts.items() if count > 1]:
                    yield (
                        f'{self.definitions.cite(tag)}: the <{tag.name}> of "{gate.name}" repeats '
                        f"{some(repeated)}, and each mention counts. Check that this is meant."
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
                self.definitions.count(tag, {"not": [1], "imply": [2]}.get(tag.name))
            else:
                self.definitions.count(tag, [0])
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
        return ALWAYS if self.definitions.boolean(tag) else NEVER
