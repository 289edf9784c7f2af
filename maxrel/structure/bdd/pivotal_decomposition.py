"""The approximation of Dulesov, Khrustalev and Dulesova: two series-parallel schemes about a pivot."""

import random
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.errors import CaseError
from maxrel.core.text import some
from maxrel.structure.bdd.diagram import FAILS, WORKS, System
from maxrel.structure.bdd.evaluation import evaluate, partial_entropies

MAX_ELEMENTS = 300
MAX_NODES = 20_000
_PRIME = 2**127 - 1
_REMEDY = "Use method=exact, which takes any structure."


class Schemes(NamedTuple):
    pivot: int
    members: dict[int, list[int]]
    """For each state of the pivot, the elements that stand in that scheme."""


def schemes_of(system: System, names: Sequence[str], pivot: int | None) -> Schemes:
    """The schemes about a pivot. With none given: the least important element about which both exist."""
    _check_size(system)
    whole, _ = _reduce(system, {})
    if idle := [name for element, name in enumerate(names) if element not in whole]:
        raise CaseError(
            f"The decomposition has no place for {some(idle)}, on which the system does not depend. {_REMEDY}"
        )
    for candidate in _candidates(system, whole) if pivot is None else [pivot]:
        members = {}
        for state in (FAILS, WORKS):
            members[state], left = _reduce(system, {candidate: state})
            if left > 1:
                break
        else:
            return Schemes(candidate, members)
    if pivot is None:
        raise CaseError(f"No element, as pivot, leaves two series-parallel schemes. {_REMEDY}")
    raise CaseError(
        f'With the pivot "{names[pivot]}" {"failed" if state == FAILS else "working"}, the scheme is not '
        f"series-parallel. Leave pivot out to have one sought. {_REMEDY}"
    )


def decomposed(system: System, probabilities: Floats, schemes: Schemes) -> Floats:
    """The approximate operable and failed entropy, in bits.

    Each element's H(p) and H(q) are divided among the schemes in which it stands. The paper's rule
    for a series, P₁H₂ + P₂H₁, and its dual are what ``evaluate`` does with any element entropies.
    """
    entropies = partial_entropies(probabilities)
    stands = np.zeros((2, len(probabilities), 1))
    for state, members in schemes.members.items():
        stands[state, members] = 1
    shares = stands / np.maximum(stands.sum(axis=0), 1)
    sides = np.full(2, entropies[schemes.pivot].sum() / 2)
    for state in schemes.members:
        fixed = probabilities.copy()
        fixed[schemes.pivot] = 1 - state, state
        figures = evaluate(system, fixed, entropies * shares[state])
        sides += figures.entropy_operable, figures.entropy_failed
    return sides


def _check_size(system: System) -> None:
    if not system.coherent:
        raise CaseError(f"A tree with negation or xor has no series-parallel schemes. {_REMEDY}")
    if system.elements > MAX_ELEMENTS or system.nodes > MAX_NODES:
        raise CaseError(
            f"Series-parallel schemes are sought only up to {MAX_ELEMENTS} elements and {MAX_NODES:,} "
            f"nodes, and this system has {system.elements:,} and {system.nodes:,}. {_REMEDY}"
        )


def _candidates(system: System, elements: list[int]) -> list[int]:
    halves = np.full((system.elements, 2), 0.5)
    importance = evaluate(system, halves, halves).birnbaum
    return sorted(elements, key=lambda element: float(f"{importance[element]:.9g}"))


def _reduce(system: System, fixed: dict[int, int]) -> tuple[list[int], int]:
    """The elements that matter, and how many remain once all in series or in parallel are merged.

    Q is linear in each q. Two elements are in parallel if q ∂Q/∂q is the same polynomial for both, and
    in series if p ∂Q/∂q is. Polynomials are compared at one random point modulo a prime, which errs with
    a chance below 1e-30. So the answer depends on the structure alone, and not on how it was written.
    """
    draw = random.Random(0)
    q = {element: fixed.get(element, draw.randrange(2, _PRIME)) for element in range(system.elements)}
    members = None
    while True:
        derivatives = _derivatives(system, q)
        left = [element for element in q if q[element] > 1 and derivatives.get(element)]
        members = left if members is None else members
        groups = defaultdict(list)
        for element in left:
            groups[FAILS, q[element] * derivatives[element] % _PRIME].append(element)
            groups[WORKS, (1 - q[element]) * derivatives[element] % _PRIME].append(element)
        merged = {element: state for (state, _), group in groups.items() for element in group[1:]}
        if not merged:
            return members, len(left)
        q |= merged


def _derivatives(system: System, elements: dict[int, int]) -> dict[int, int]:
    """∂Q/∂q for each input of a diagram, modulo the prime."""
    q, passes = dict(elements), []
    for diagram in system.diagrams:
        works, fails = diagram.if_works.tolist(), diagram.if_fails.tolist()
        nodes = [(event, at) for event, level in diagram.levels() for at in range(level.start, level.stop)]
        values = [0, 1]
        for event, at in nodes:
            values.append((values[works[at]] + q[event] * (values[fails[at]] - values[works[at]])) % _PRIME)
        q[diagram.event] = values[diagram.root]
        passes.append((diagram, nodes, works, fails, values))
    derivatives = defaultdict(int, {system.top: 1})
    for diagram, nodes, works, fails, values in reversed(passes):
        reached = [0] * len(diagram)
        reached[diagram.root] = derivatives[diagram.event]
        for event, at in reversed(nodes):
            here = reached[at] % _PRIME
            reached[works[at]] += here * (1 - q[event])
            reached[fails[at]] += here * q[event]
            derivatives[event] = (
                derivatives[event] + here * (values[fails[at]] - values[works[at]])
            ) % _PRIME
    return derivatives
