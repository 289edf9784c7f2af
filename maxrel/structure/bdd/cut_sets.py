"""Minimal cut sets, most probable first, by a best-first search of a system's diagrams.

A cut set is a set of elements whose failure, with all others working, fails the system. The search
follows paths to the failed end. For each failure that it assumes, it also follows a subset: where the
path would be without that failure. A path that meets one of its subsets is not minimal.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.structure.bdd.diagram import FAILS, WORKS, Diagram, System

_UNIT = 2.0**28
"""Costs are −ln q in whole units of 1/_UNIT, so that equal sums are equal whatever their order."""
_NODES_PER_PATH = 5
"""An open path takes the memory of about this many nodes."""


class SearchTooLong(Exception):
    """The search has used up its budget. The sets given so far are right, and are the most probable."""


class _BoundedDiagram:
    """A diagram, with the least cost and the fewest failures that lead from each node to the failed end."""

    def __init__(self, diagram: Diagram, bounds: dict[int, tuple[float, float]]) -> None:
        least = np.full((len(diagram), 2), np.inf)
        least[FAILS] = 0
        level = np.full(len(diagram), -1, dtype=np.int32)
        for at, (event, nodes) in enumerate(diagram.levels()):
            failing = least[diagram.if_fails[nodes]] + bounds[event]
            least[nodes], level[nodes] = np.minimum(least[diagram.if_works[nodes]], failing), at
        self.inputs, self.root = diagram.inputs, diagram.root
        columns = (diagram.if_works, diagram.if_fails, level, least[:, 0], least[:, 1])
        views: list[Any] = [np.ascontiguousarray(column).data for column in columns]  # fast to index singly
        self.works, self.fails, self.level, self.cost, self.order = views

    def follow(self, subsets: tuple[int, ...], node: int, failing: bool) -> tuple[int, ...] | None:
        """The subsets after the step from ``node``, or None if one of them meets the path."""
        works, level = self.works, self.level
        branch = self.fails if failing else works
        child, moved = branch[node], []
        for subset in subsets:
            moved.append(branch[subset] if level[subset] == level[node] else subset)
        if failing:
            moved.append(works[node])
        kept = []
        for subset in moved:
            while level[subset] > level[child]:
                subset = works[subset]
            if subset in (child, FAILS):
                return None
            if subset != WORKS:
                kept.append(subset)
        return tuple(kept)


class _Path(NamedTuple):
    cost: float
    """The least that any cut set along this path can cost."""
    age: int
    order: float
    graph: _BoundedDiagram
    node: int
    subsets: tuple[int, ...]
    failed: tuple[int, ...]
    modules: tuple[int, ...]
    """Modules that are assumed to fail, and whose own cut sets are yet to be chosen."""


def minimal_cut_sets(system: System, q: Floats, max_order: float, budget: int) -> Iterator[tuple[int, ...]]:
    """The minimal cut sets of at most ``max_order`` elements, by falling probability."""
    found = _search(system, q, min(max_order, system.elements), budget)
    return found if system.coherent else _without_supersets(found)


def _search(system: System, q: Floats, max_order: float, budget: int) -> Iterator[tuple[int, ...]]:
    with np.errstate(divide="ignore"):
        costs = np.rint(np.minimum(-np.log(q), 1000) * _UNIT) + 1
    bounds = {element: (cost, 1.0) for element, cost in enumerate(costs.tolist())}
    bounded = {}
    for diagram in system.diagrams:
        graph = bounded[diagram.event] = _BoundedDiagram(diagram, bounds)
        bounds[diagram.event] = graph.cost[graph.root], graph.order[graph.root]
    cost, order = bounds[system.top]
    paths = [_Path(cost, 0, order, graph, graph.root, (), (), ())] if order <= max_order else []
    ages = count(-1, -1)
    while paths:
        path = heapq.heappop(paths)
        if path.age < -budget or len(paths) * _NODES_PER_PATH > budget:
            raise SearchTooLong
        if path.node != FAILS:
            for longer in _branches(path, bounds, system.elements, max_order, ages):
                heapq.heappush(paths, longer)
        elif path.modules:
            graph = bounded[path.modules[-1]]
            heapq.heappush(paths, path._replace(graph=graph, node=graph.root, modules=path.modules[:-1]))
        else:
            yield tuple(sorted(path.failed))


def _branches(
    path: _Path, bounds: dict[int, tuple[float, float]], elements: int, max_order: float, ages: Iterator[int]
) -> Iterator[_Path]:
    """The path with its next input working, and with it failed."""
    graph, node = path.graph, path.node
    event = graph.inputs[graph.level[node]]
    for failing, child in ((False, graph.works[node]), (True, graph.fails[node])):
        cost, order = bounds[event] if failing else (0, 0)
        order += path.order - graph.order[node] + graph.order[child]
        if order > max_order or (subsets := graph.follow(path.subsets, node, failing)) is None:
            continue
        cost += path.cost - graph.cost[node] + graph.cost[child]
        failed = (*path.failed, event) if failing and event < elements else path.failed
        modules = (*path.modules, event) if failing and event >= elements else path.modules
        yield _Path(cost, next(ages), order, graph, child, subsets, failed, modules)


def _without_supersets(found: Iterator[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
    """With negation, a set may need each member and yet hold a smaller cut set, which is found earlier."""
    by_first: dict[tuple[int, ...], list[tuple[int, ...]]] = defaultdict(list)
    for members in found:
        whole = set(members)
        rivals = (rival for key in [(), *zip(members, strict=True)] for rival in by_first[key])
        if not any(len(rival) < len(whole) and whole.issuperset(rival) for rival in rivals):
            by_first[members[:1]].append(members)
            yield members
