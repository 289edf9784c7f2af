"""The order in which to sweep a network's edges, so that few vertices are half done at any time."""

from itertools import accumulate
from typing import NamedTuple, TypeAlias

Graph: TypeAlias = dict[int, dict[int, int]]
"""For each vertex, its neighbours, each with the event of the edge that leads there."""


class Edge(NamedTuple):
    event: int
    one: int
    other: int


def edge_order(graph: Graph, source: int, target: int) -> list[Edge]:
    """The cheapest of several sweeps, which start at the terminals and at the network's far ends."""
    far = _breadth_first(graph, source)[-1]
    starts = dict.fromkeys([source, target, far, _breadth_first(graph, far)[-1]])
    sweeps = [way(graph, start) for start in starts for way in (_breadth_first, _narrowest_first)]
    return min((_edges(graph, vertices) for vertices in sweeps), key=_cost)


def _breadth_first(graph: Graph, start: int) -> list[int]:
    order, seen = [start], {start}
    for vertex in order:
        fresh = sorted(graph[vertex].keys() - seen, key=lambda other: (len(graph[other]), other))
        order += fresh
        seen.update(fresh)
    return order


def _narrowest_first(graph: Graph, start: int) -> list[int]:
    """Always the vertex that widens the frontier least; of equals, the one that has waited longest."""
    placed: dict[int, None] = {}
    unplaced = {vertex: len(neighbours) for vertex, neighbours in graph.items()}
    candidates = {start: None}

    def widening(vertex: int) -> tuple[int, int]:
        behind = [other for other in graph[vertex] if other in placed]
        return (unplaced[vertex] > 0) - sum(unplaced[other] == 1 for other in behind), -len(behind)

    while candidates:
        vertex = min(candidates, key=widening)
        placed[vertex] = candidates.pop(vertex)
        for other in sorted(graph[vertex]):
            unplaced[other] -= 1
            if other not in placed:
                candidates[other] = None
    return list(placed)


def _edges(graph: Graph, vertices: list[int]) -> list[Edge]:
    """Each vertex in turn, with its edges to those before it."""
    place = {vertex: at for at, vertex in enumerate(vertices)}
    return [
        Edge(graph[vertex][other], other, vertex)
        for vertex in vertices
        for other in sorted(graph[vertex], key=place.__getitem__)
        if place[other] < place[vertex]
    ]


def last_steps(edges: list[Edge]) -> dict[int, int]:
    """The position of each vertex's last edge."""
    return {vertex: step for step, edge in enumerate(edges) for vertex in (edge.one, edge.other)}


def _cost(edges: list[Edge]) -> int:
    """A frontier of w vertices has roughly 3^w states."""
    changes = [0] * len(edges)
    for step in last_steps(edges).values():
        changes[step] -= 1
    for step in last_steps(edges[::-1]).values():
        changes[-1 - step] += 1
    return sum(3**width for width in accumulate(changes))
