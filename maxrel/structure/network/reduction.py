"""A two-terminal network as a system: what is in series or parallel first, then the rest by a sweep."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count

from maxrel.structure.bdd.diagram import Diagram, System, chain, over_budget
from maxrel.structure.network.edge_order import Edge, Graph, edge_order
from maxrel.structure.network.frontier import sweep


def network_system(ends: Sequence[tuple[str, str]], source: str, target: str, max_nodes: int) -> System:
    """The system that works while working edges, used either way, join the source to the target."""
    edges, terminals = _numbered(ends, source, target)
    reduction = _Reduction(len(ends))
    for edge in _on_some_path(edges, *terminals):
        reduction.add(edge)
    reduction.join_series(terminals)
    graph, diagrams, top = reduction.graph, reduction.diagrams, next(reduction.numbers)
    if len(graph) <= 2:
        last: Diagram | None = chain(top, list(graph[terminals[0]].values()), series=False)
    else:
        last = sweep(top, edge_order(graph, *terminals), *terminals, max_nodes - sum(map(len, diagrams)))
    if last is None or (system := System(len(ends), [*diagrams, last])).nodes > max_nodes:
        raise over_budget(max_nodes)
    return system


def irrelevant_edges(ends: Sequence[tuple[str, str]], source: str, target: str) -> list[int]:
    """The edges that lie on no path from the source to the target."""
    edges, terminals = _numbered(ends, source, target)
    return sorted(set(range(len(ends))) - {event for event, _, _ in _on_some_path(edges, *terminals)})


def _numbered(
    ends: Sequence[tuple[str, str]], source: str, target: str
) -> tuple[list[Edge], tuple[int, int]]:
    numbers = {name: at for at, name in enumerate(sorted({name for pair in ends for name in pair}))}
    edges = [Edge(event, numbers[one], numbers[other]) for event, (one, other) in enumerate(ends)]
    return edges, (numbers[source], numbers[target])


class _Reduction:
    """A graph in which each pair of edges in series or in parallel has become one edge, with its diagram."""

    def __init__(self, elements: int) -> None:
        self.graph: Graph = defaultdict(dict)
        self.diagrams: list[Diagram] = []
        self.numbers = count(elements)

    def add(self, edge: Edge) -> None:
        event, one, other = edge
        if other in self.graph[one]:
            event = self._joined([self.graph[one][other], event], series=False)
        self.graph[one][other] = self.graph[other][one] = event

    def join_series(self, terminals: tuple[int, int]) -> None:
        waiting = sorted(self.graph)
        while waiting:
            vertex = waiting.pop()
            if vertex not in terminals and len(self.graph.get(vertex, ())) == 2:
                (one, first), (other, second) = self.graph.pop(vertex).items()
                del self.graph[one][vertex], self.graph[other][vertex]
                self.add(Edge(self._joined([first, second], series=True), one, other))
                waiting += [one, other]

    def _joined(self, events: list[int], series: bool) -> int:
        self.diagrams.append(chain(next(self.numbers), events, series))
        return self.diagrams[-1].event


def _on_some_path(edges: list[Edge], source: int, target: int) -> list[Edge]:
    """Edges of some simple path between the terminals: the block that an edge between them would be in.

    The search goes depth first from the source along that imagined edge. A vertex belongs to the
    block if its parent does, and some edge leads from its subtree to above the parent.
    """
    neighbours = defaultdict(list)
    for _, one, other in edges:
        neighbours[one].append(other)
        neighbours[other].append(one)
    depth, parents = {source: 0, target: 1}, {}
    stack = [(target, iter(neighbours[target]))]
    while stack:
        vertex, onward = stack[-1]
        fresh = next((other for other in onward if other not in depth), None)
        if fresh is None:
            stack.pop()
        else:
            depth[fresh], parents[fresh] = depth[vertex] + 1, vertex
            stack.append((fresh, iter(neighbours[fresh])))
    highest = dict(depth)
    for vertex, parent in reversed(parents.items()):
        highest[vertex] = min(highest[vertex], *(depth[other] for other in neighbours[vertex]))
        highest[parent] = min(highest[parent], highest[vertex])
    block = {source, target}
    for vertex, parent in parents.items():
        if parent in block and highest[vertex] < depth[parent]:
            block.add(vertex)
    return [edge for edge in edges if edge.one != edge.other and {edge.one, edge.other} <= block]
