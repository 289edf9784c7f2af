"""A network's decision diagram, built edge by edge along a frontier.

The frontier is the vertices that have both decided and undecided edges. A state says which of them
are joined so far, and which are joined to a terminal: that is all that the rest depends on. States
are held as one array of labels a vertex. A group's label is that of its member which leaves the
frontier last, so equal states have equal labels, and nothing is renamed when a vertex leaves.
"""

from typing import TypeAlias

import numpy as np
import pandas as pd

from maxrel.core.arrays import Ints, offsets_of
from maxrel.structure.bdd.diagram import FAILS, WORKS, Diagram
from maxrel.structure.network.edge_order import Edge, last_steps

_States: TypeAlias = dict[int, Ints]
_LABELS_PER_NODE = 8
"""A wide state takes the memory of several nodes, and is charged to the budget as such."""


def sweep(event: int, edges: list[Edge], source: int, target: int, room: int) -> Diagram | None:
    """The diagram of "the terminals are apart", or None if it needs more nodes than there is room for."""
    last = last_steps(edges)
    ranks = {vertex: rank for rank, vertex in enumerate(sorted(last, key=last.__getitem__))}
    marks = {source: len(ranks), target: len(ranks) + 1}
    kind = np.min_scalar_type(len(ranks) + 1)
    states: _States = {}
    size, levels = 1, []
    for step, (_, one, other) in enumerate(edges):
        if size * (1 + len(states) // _LABELS_PER_NODE) > room:
            return None
        room -= size
        for vertex in (one, other):
            if ranks[vertex] not in states:
                states[ranks[vertex]] = np.full(size, marks.get(vertex, ranks[vertex]), dtype=kind)
        leaving = [ranks[vertex] for vertex in (one, other) if last[vertex] == step]
        states, children = _branch(states, ranks[one], ranks[other], leaving, len(ranks))
        states, size = _merge_equal(states, children, len(ranks))
        levels.append(children)
    return _reduced(event, edges, levels)


def _branch(states: _States, one: int, other: int, leaving: list[int], mark: int) -> tuple[_States, Ints]:
    """Every state with the edge working, then every state with it failed; and each one's end, or −1.

    Labels from ``mark`` up are the terminals'. The system works once they meet, and fails once
    either leaves the frontier.
    """
    low, high = np.minimum(states[one], states[other]), np.maximum(states[one], states[other])
    states = {
        vertex: np.concatenate([np.where(labels == low, high, labels), labels])
        for vertex, labels in states.items()
    }
    ends = np.full(2 * len(low), -1, dtype=np.int32)
    for vertex in leaving:
        gone = states.pop(vertex)
        lost = gone >= mark
        for labels in states.values():
            lost &= labels != gone
        ends[lost] = FAILS
    ends[: len(low)][(low >= mark) & (low != high)] = WORKS
    return states, ends


def _merge_equal(states: _States, children: Ints, mark: int) -> tuple[_States, int]:
    """The distinct open states, and their count. Their numbers, from 2, replace each −1 in ``children``."""
    open_ = np.flatnonzero(children < 0)
    labels = [*sorted(states), mark, mark + 1]
    digits = np.zeros(mark + 2, dtype=np.int64)
    digits[labels[::-1]] = np.arange(len(labels))
    keys, span = np.zeros(len(open_), dtype=np.int64), 1
    for vertex, column in states.items():
        base = int(digits[vertex]) + 1
        if span * base >= 2**63:
            keys, span = pd.factorize(keys)[0].astype(np.int64), len(keys)
        keys *= base
        keys += digits.take(column.take(open_))
        span *= base
    numbers, examples = _distinct(keys)
    children[open_] = numbers + 2
    kept = open_[examples]
    return {vertex: column.take(kept) for vertex, column in states.items()}, len(kept)


def _distinct(keys: Ints) -> tuple[Ints, Ints]:
    """A number for each key, the same for equal keys; and for each number, a position that has it."""
    numbers, values = pd.factorize(keys)
    examples = np.empty(len(values), dtype=np.intp)
    examples[numbers] = np.arange(len(keys))
    return numbers, examples


def _reduced(event: int, edges: list[Edge], levels: list[Ints]) -> Diagram:
    """Number the nodes from the bottom up, merging equal ones and dropping those that decide nothing."""
    ends = np.array([WORKS, FAILS], dtype=np.int32)
    nodes, if_works, if_fails, total = ends, [ends], [ends], 2
    while levels:
        works, fails = nodes.take(levels.pop()).reshape(2, -1)
        deciding = np.flatnonzero(works != fails)
        numbers, examples = _distinct(works[deciding].astype(np.int64) * total + fails[deciding])
        if_works.append(works[deciding[examples]])
        if_fails.append(fails[deciding[examples]])
        nodes = np.concatenate([ends, works])
        nodes[deciding + 2] = numbers + total
        total += len(examples)
    starts = offsets_of(np.array([len(level) for level in if_works]))[1:].tolist()
    inputs = [edge.event for edge in reversed(edges)]
    return Diagram(event, inputs, starts, np.concatenate(if_works), np.concatenate(if_fails), int(nodes[2]))
