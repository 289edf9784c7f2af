"""From failure logic to a system of diagrams, with a search for a good order of each module's inputs."""

import threading
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from maxrel.structure.bdd.diagram import Diagram, System, chain, over_budget
from maxrel.structure.gates.logic import ALWAYS, Gate, Logic
from maxrel.structure.gates.modules import Module, split, walk

_FIRST_CAPACITY = 1 << 13
_SMALL_CAPACITY = 1 << 19
_SHALLOW = 1000
"""So many levels of oxidd's recursion fit the stack of any thread."""


def gate_system(logic: Logic, top: int, max_nodes: int) -> System:
    """The system that fails when the event ``top`` occurs."""
    if top not in logic.gates:
        inputs = [top] if top >= 0 else []
        return System(logic.elements, [chain(logic.elements, inputs, series=top != ALWAYS)])
    diagrams, room, coherent = [], max_nodes, True
    for module in split(logic.gates, top):
        diagram = _diagram(module, room)
        if diagram is None or len(diagram) > room:
            raise over_budget(max_nodes)
        diagrams.append(diagram)
        room -= len(diagram)
        coherent &= all(gate.kind not in ("not", "xor") for gate in module.gates.values())
    return System(logic.elements, diagrams, coherent)


def _diagram(module: Module, room: int) -> Diagram | None:
    gate = module.gates[module.top]
    if len(module.gates) == 1 and gate.kind in ("or", "and"):
        return chain(module.top, list(dict.fromkeys(gate.inputs)), series=gate.kind == "or")
    orders = _orders(module)
    if len(orders[0]) <= _SHALLOW:
        return _best_order(module, orders, room)
    # oxidd recurses once a level on the caller's stack, and an overflow there would end the process.
    previous = threading.stack_size((16 + len(orders[0]) // 1000) << 20)
    try:
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(_best_order, module, orders, room).result()
    finally:
        threading.stack_size(previous)


def _best_order(module: Module, orders: list[tuple[int, ...]], room: int) -> Diagram | None:
    """No order suits every tree. All are tried in little room, then in more, the furthest along first."""
    from maxrel.structure.gates.module_diagram import Attempt

    capacity = _FIRST_CAPACITY
    while True:
        last = capacity * 4 > room
        attempts = [Attempt(module, order, room if last else capacity) for order in orders]
        for attempt in attempts[:2] if last and capacity > _SMALL_CAPACITY else attempts:
            if (diagram := attempt.run()) is not None:
                return diagram
        if last:
            return None
        orders = [attempt.order for attempt in sorted(attempts, key=lambda attempt: -attempt.gates_done)]
        capacity *= 8


def _orders(module: Module) -> list[tuple[int, ...]]:
    """Depth-first orders of the inputs: the most shared branch first, the heaviest, and the lightest."""
    uses = Counter(event for gate in module.gates.values() for event in gate.inputs)
    weights: dict[int, float] = {}
    for event, gate in module.gates.items():
        weights[event] = sum(weights.get(below, 1.0) for below in gate.inputs)
    keys: list[Callable[[int], Any]] = [
        lambda event: (-uses[event], weights.get(event, 1)),
        lambda event: -weights.get(event, 1),
        lambda event: weights.get(event, 1),
    ]
    return list(dict.fromkeys(_depth_first(module.gates, module.top, key) for key in keys))


def _depth_first(gates: Mapping[int, Gate], top: int, key: Callable[[int], Any]) -> tuple[int, ...]:
    ordered = {at: gate._replace(inputs=tuple(sorted(gate.inputs, key=key))) for at, gate in gates.items()}
    return tuple(dict.fromkeys(event for event, _ in walk(ordered, top) if event not in gates))
