"""Splitting failure logic into modules: parts that share nothing, and so can be solved apart."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count

from maxrel.structure.gates.logic import Gate


@dataclass(frozen=True)
class Module:
    """Gates, each after its inputs. An input that is not among them is an element or another module."""

    gates: Mapping[int, Gate]
    top: int


def split(gates: Mapping[int, Gate], top: int) -> list[Module]:
    """The modules under a gate, each after those that it uses."""
    gates = {event: gates[event] for event, leaving in walk(gates, top) if leaving}
    uses = Counter(event for gate in gates.values() for event in gate.inputs)
    heads = (_independent(gates, top) & _false_when_all_work(gates)) | {top}
    numbers = count(max(gates) + 1)
    modules = []
    for head in (event for event in gates if event in heads):
        own = _flattened(gates, head, heads, uses)
        for event, gate in own.items():
            private = {at: None for at in gate.inputs if uses[at] == 1 and at not in own}
            if gate.kind in ("or", "and") and 1 < len(private) < len(gate.inputs):
                group = next(numbers)
                modules.append(Module({group: Gate(gate.kind, tuple(private))}, group))
                own[event] = Gate(gate.kind, (*(at for at in gate.inputs if at not in private), group))
        modules.append(Module(own, head))
    return modules


def walk(gates: Mapping[int, Gate], top: int) -> Iterator[tuple[int, bool]]:
    """Depth first, with no recursion: (event, False) at every arrival, (gate, True) once it is done."""
    seen = set()
    stack = [(top, False)]
    while stack:
        event, leaving = stack.pop()
        yield event, leaving
        if event in gates and event not in seen:
            seen.add(event)
            stack.append((event, True))
            stack.extend((below, False) for below in reversed(gates[event].inputs))


def _independent(gates: Mapping[int, Gate], top: int) -> set[int]:
    """Gates whose descendants are all visited between the first arrival at the gate and its end."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    done: dict[int, int] = {}
    for date, (event, leaving) in enumerate(walk(gates, top)):
        first.setdefault(event, date)
        (done if leaving else last)[event] = date
    found = set()
    for event, gate in gates.items():
        earliest = min(first[below] for below in gate.inputs)
        latest = max(last[below] for below in gate.inputs)
        if first[event] < earliest and latest < done[event]:
            found.add(event)
        first[event], last[event] = min(first[event], earliest), max(last[event], latest)
    return found


def _false_when_all_work(gates: Mapping[int, Gate]) -> set[int]:
    """Gates that are false while every element works. Only such modules' cut sets can be substituted."""
    true: set[int] = set()
    for event, gate in gates.items():
        occurring = sum(below in true for below in gate.inputs)
        needed = {"or": 1, "and": len(gate.inputs), "atleast": gate.least}.get(gate.kind)
        if occurring >= needed if needed else occurring % 2 == (gate.kind == "xor"):
            true.add(event)
    return set(gates) - true


def _flattened(gates: Mapping[int, Gate], head: int, heads: set[int], uses: Counter[int]) -> dict[int, Gate]:
    """A module's own gates, with or(a, or(b, c)) as or(a, b, c) where nothing else uses the inner gate."""
    own: dict[int, Gate] = {}
    waiting = [head]
    while waiting:
        event = waiting.pop()
        if event in own:
            continue
        gate = gates[event]
        inputs, stack = [], list(reversed(gate.inputs))
        while stack:
            below = stack.pop()
            inner = below in gates and below not in heads
            if inner and uses[below] == 1 and gates[below].kind == gate.kind and gate.kind in ("or", "and"):
                stack.extend(reversed(gates[below].inputs))
                continue
            inputs.append(below)
            if inner:
                waiting.append(below)
        own[event] = gate._replace(inputs=tuple(inputs))
    return {event: own[event] for event in sorted(own)}
