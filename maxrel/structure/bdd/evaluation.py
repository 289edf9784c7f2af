"""Probability, entropy and importance, by one pass up a system's diagrams and one pass down."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.errors import CaseError
from maxrel.structure.bdd.diagram import FAILS, WORKS, Diagram, System


@dataclass(frozen=True, eq=False)
class Evaluation:
    reliability: float
    unreliability: float
    entropy_operable: float
    entropy_failed: float
    birnbaum: Floats
    """For each element, P(system fails | it fails) − P(system fails | it works)."""


def partial_entropies(probabilities: Floats) -> Floats:
    """−x log2 x for rows of (p, q). The larger's logarithm comes from the smaller, which has the digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.where(probabilities > 0.5, np.log1p(-probabilities[:, ::-1]), np.log(probabilities))
        return np.where(probabilities > 0, -probabilities * logs / np.log(2), 0.0) + 0.0


def evaluate(system: System, probabilities: Floats, entropies: Floats) -> Evaluation:
    """The figures of a system whose elements have rows (p, q) and (H(p), H(q)).

    The working and the failed side are each a sum of positive terms, so neither loses digits when small.
    """
    events = np.zeros((max(diagram.event for diagram in system.diagrams) + 1, 4))
    events[: system.elements] = np.hstack([probabilities, entropies])
    derivatives = []
    for diagram in system.diagrams:
        events[diagram.event], outcome = _upward(diagram, events)
        derivatives.append(_downward(diagram, events, outcome))
    birnbaum = np.zeros(len(events))
    birnbaum[system.top] = 1.0
    aside = np.arange(len(events)) != system.top  # what the system never asks about
    for diagram, derivative in zip(reversed(system.diagrams), reversed(derivatives), strict=True):
        inputs = list(diagram.inputs)
        birnbaum[inputs] = birnbaum[diagram.event] * derivative
        aside[inputs] = aside[diagram.event]
    sides = events[system.top, :2]
    split = events[system.top, 2:] + sides * entropies[aside[: system.elements]].sum()
    _verify(sides, split, float(entropies.sum()))
    birnbaum = np.clip(birnbaum[: system.elements], 0 if system.coherent else -1, 1) + 0.0
    reliability, unreliability = np.minimum(sides, 1).tolist()
    return Evaluation(reliability, unreliability, float(split[WORKS]), float(split[FAILS]), birnbaum)


def _upward(diagram: Diagram, events: Floats) -> tuple[Floats, Floats]:
    """The diagram's own (p, q, H(p), H(q)), and each node's probability of either outcome.

    Over a node's two branches, of probability w and entropy h, to a child c:
    P = Σ w P(c) and H = Σ w H(c) + (h + w S) P(c), where S is the entropy of the levels skipped.
    """
    outcome, entropy = np.zeros((len(diagram), 2)), np.zeros((len(diagram), 2))
    outcome[WORKS, WORKS] = outcome[FAILS, FAILS] = 1.0
    covered = np.zeros((len(diagram), 1))  # the entropy of a node's level and all below it
    total = 0.0
    for event, nodes in diagram.levels():
        p, q, entropy_p, entropy_q = events[event].tolist()
        for branch, w, h in ((diagram.if_works, p, entropy_p), (diagram.if_fails, q, entropy_q)):
            child = branch[nodes]
            below = outcome.take(child, axis=0)
            skipped = total - covered.take(child, axis=0)
            outcome[nodes] += w * below
            entropy[nodes] += w * entropy.take(child, axis=0) + (h + w * skipped) * below
        total += entropy_p + entropy_q
        covered[nodes] = total
    root = diagram.root
    return np.concatenate([outcome[root], entropy[root] + (total - covered[root]) * outcome[root]]), outcome


def _downward(diagram: Diagram, events: Floats, outcome: Floats) -> Floats:
    """∂Q/∂q for each level: Σ P(node is reached) × (Q(if it fails) − Q(if it works))."""
    reached = np.zeros(len(diagram))
    reached[diagram.root] = 1.0
    derivatives = []
    for event, nodes in reversed(list(diagram.levels())):
        works, fails, here = diagram.if_works[nodes], diagram.if_fails[nodes], reached[nodes].copy()
        np.add.at(reached, works, events[event, WORKS] * here)
        np.add.at(reached, fails, events[event, FAILS] * here)
        good, bad = outcome.take(works, axis=0), outcome.take(fails, axis=0)
        change = bad - good
        # Both sides give the same difference; the smaller side gives more of its digits.
        derivatives.append((here * np.where(good[:, FAILS] < 0.5, change[:, FAILS], -change[:, WORKS])).sum())
    return np.array(derivatives[::-1])


def _verify(sides: Floats, split: Floats, total: float) -> None:
    """The two sides were summed apart. Together they must hold all the probability and all the entropy."""
    if not (abs(sides.sum() - 1) <= 1e-9 and abs(split.sum() - total) <= 1e-9 * total + 1e-300):
        raise CaseError(
            "The working and failed states do not add up to the whole, so no figures are given. "
            "This is a fault in maxrel: please report it with this input.",
            "failed",
        )
