"""When a system fails, as gates over its elements. True means failed."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

NEVER = -1
ALWAYS = -2


class Gate(NamedTuple):
    kind: Literal["or", "and", "atleast", "not", "xor"]
    inputs: tuple[int, ...]
    least: int = 0


class Logic:
    """Events by number: the elements first, then gates, each after its inputs.

    Every method returns an event. Constants are folded away and equal gates are made once.
    """

    def __init__(self, elements: int) -> None:
        self.elements = elements
        self.gates: dict[int, Gate] = {}
        self._numbers: dict[Gate, int] = {}

    def any_of(self, events: Iterable[int]) -> int:
        return self._joined("or", events, neutral=NEVER, decisive=ALWAYS)

    def all_of(self, events: Iterable[int]) -> int:
        return self._joined("and", events, neutral=ALWAYS, decisive=NEVER)

    def at_least(self, least: int, events: Iterable[int]) -> int:
        """An event that stands twice counts twice."""
        events = list(events)
        least -= events.count(ALWAYS)
        inputs = tuple(event for event in events if event >= 0)
        if not 0 < least <= len(inputs):
            return ALWAYS if least <= 0 else NEVER
        if least == 1:
            return self.any_of(inputs)
        return self.all_of(inputs) if least == len(inputs) else self._gate(Gate("atleast", inputs, least))

    def negation(self, event: int) -> int:
        if event < 0:
            return NEVER if event == ALWAYS else ALWAYS
        gate = self.gates.get(event)
        return gate.inputs[0] if gate and gate.kind == "not" else self._gate(Gate("not", (event,)))

    def odd(self, events: Iterable[int]) -> int:
        """Exclusive or: an odd number of the events occur."""
        events = list(events)
        inputs = tuple(event for event in events if event >= 0)
        event = self._gate(Gate("xor", inputs)) if len(inputs) > 1 else self.any_of(inputs)
        return self.negation(event) if events.count(ALWAYS) % 2 else event

    def _joined(self, kind: Literal["or", "and"], events: Iterable[int], neutral: int, decisive: int) -> int:
        inputs = tuple(event for event in dict.fromkeys(events) if event != neutral)
        if decisive in inputs:
            return decisive
        if len(inputs) < 2:
            return inputs[0] if inputs else neutral
        return self._gate(Gate(kind, inputs))

    def _gate(self, gate: Gate) -> int:
        number = self._numbers.setdefault(gate, self.elements + len(self.gates))
        self.gates[number] = gate
        return number
