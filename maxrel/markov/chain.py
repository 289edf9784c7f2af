"""A continuous-time Markov chain, and the flow of probability through it."""

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from maxrel.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Chain:
    """States 0 to ``size - 1``, and the transitions between them: no pair twice, every rate positive.

    The generator Q is never stored. On its diagonal, a slow rate would lose its digits to a fast one.
    """

    size: int
    source: Ints
    target: Ints
    rate: Floats

    @classmethod
    def of(cls, size: int, source: Ints, target: Ints, rate: Floats) -> "Chain":
        """The chain of these transitions, with repeated ones added and those of rate 0 left out."""
        pairs, which = np.unique(source.astype(np.int64) * size + target, return_inverse=True)
        total = np.bincount(which, rate).astype(float)
        live = total > 0
        return cls(size, pairs[live] // size, pairs[live] % size, total[live])

    @cached_property
    def exit_rate(self) -> Floats:
        """Each state's total rate of departure."""
        return np.bincount(self.source, self.rate, self.size).astype(float)

    @cached_property
    def max_exit_rate(self) -> float:
        """Λ, the highest rate of departure."""
        return float(self.exit_rate.max())

    @cached_property
    def matrix(self) -> Any:
        """The rates as a sparse matrix, from row to column."""
        return sparse.csr_array((self.rate, (self.source, self.target)), shape=(self.size, self.size))

    def among(self, states: Ints) -> "Chain":
        """The transitions among some states, which are numbered anew in the order given."""
        number = np.full(self.size, -1)
        number[states] = np.arange(len(states))
        source, target = number[self.source], number[self.target]
        kept = (source >= 0) & (target >= 0)
        return Chain(len(states), source[kept], target[kept], self.rate[kept])

    def absorbed_in(self, states: Bools) -> "Chain":
        """The same chain, but that nothing leaves the states marked."""
        kept = ~states[self.source]
        return Chain(self.size, self.source[kept], self.target[kept], self.rate[kept])

    def reached(self, start: int, stop: Container[int] = ()) -> Ints:
        """The states that a path from ``start`` can visit, ``start`` first. No path goes on from ``stop``."""
        found, seen = [start], {start}
        for state in found:
            if state not in stop:
                new = [other for other in self._next[state] if other not in seen]
                found += new
                seen.update(new)
        return np.array(found)

    def derivative(self, probability: Floats) -> Floats:
        """p′ = pQ: what flows into each state, less what flows out.

        The two nearly cancel in a stiff chain. So each flow is split into a coarse part, on a grid where
        sums are exact, and a small remainder: rounding then neither makes nor loses probability.
        """
        flow = probability[self.source] * self.rate
        terms, state = np.concatenate((flow, -flow)), self._ends
        grid = np.ldexp(4.0, np.frexp(np.bincount(state, np.abs(terms), self.size))[1])[state]
        coarse = (terms + grid) - grid
        net = np.bincount(state, coarse, self.size) + np.bincount(state, terms - coarse, self.size)
        return np.asarray(net, dtype=float)

    @cached_property
    def _ends(self) -> Ints:
        return np.concatenate((self.target, self.source))

    @cached_property
    def _next(self) -> list[list[int]]:
        following: list[list[int]] = [[] for _ in range(self.size)]
        for source, target in zip(self.source.tolist(), self.target.tolist(), strict=True):
            following[source].append(target)
        return following
