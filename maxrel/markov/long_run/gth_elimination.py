"""The mean time spent in each state before a chain leaves a set of states.

The times x solve x(−Q) = s on the set, where s is what enters it. Gaussian elimination would subtract, and
lose a slow rate beside a fast one. Here a state k is removed by passing its traffic on,

    q_ij += q_ik q_kj / q_k,

and its rate of departure q_k is summed afresh (Grassmann, Taksar and Heyman). Nothing is subtracted, so
every time keeps its relative accuracy. The numbers are decimals, because the times in a long chain can span
thousands of powers of ten. Only a densely connected remainder is passed to floating point, for speed.
"""

import heapq
from collections.abc import Mapping
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

import numpy as np
from scipy.linalg import solve_triangular

from maxrel.core.arrays import Floats
from maxrel.markov.chain import Chain

WIDE_RANGE = Context(prec=19, Emin=MIN_EMIN, Emax=MAX_EMAX)
"""The arithmetic in which to call ``occupation`` and to use its answer."""

_ENTRY, _EXIT = -1, -2
_MAX_FILL_IN = 400
"""Removing a state costs (ways in) × (ways out). Above this, a dense matrix is quicker."""
_DENSE_STATES = 6000
_PANEL = 64


def occupation(chain: Chain, states: set[int], entry: Mapping[int, float]) -> dict[int, Decimal]:
    """The mean time in each of ``states``, entered with these weights. Each must have a way out."""
    graph = _Graph(chain, states, entry)
    graph.eliminate(_MAX_FILL_IN)
    times = graph.solve_dense()
    if times is None:
        graph.eliminate(np.inf)
        times = {}
    times[_ENTRY] = Decimal(1)
    for state, shares in reversed(graph.removed):
        times[state] = sum((times[other] * share for other, share in shares), Decimal(0))
    del times[_ENTRY]
    return times


class _Graph:
    """The states still to be removed, with everything outside them joined into one entry and one exit."""

    def __init__(self, chain: Chain, states: set[int], entry: Mapping[int, float]) -> None:
        self.rates: dict[int, dict[int, Decimal]] = {state: {} for state in (*states, _ENTRY)}
        self.senders: dict[int, set[int]] = {state: set() for state in (*states, _EXIT)}
        self.removed: list[tuple[int, list[tuple[int, Decimal]]]] = []
        transitions = zip(chain.source.tolist(), chain.target.tolist(), chain.rate.tolist(), strict=True)
        for source, target, rate in (*transitions, *((_ENTRY, *item) for item in entry.items())):
            if source in self.rates:
                row, end = self.rates[source], target if target in states else _EXIT
                row[end] = row.get(end, 0) + Decimal(rate)
                self.senders[end].add(source)

    def eliminate(self, most: float) -> None:
        """Remove states, the cheapest first, until the cheapest costs more than ``most``."""
        queue = sorted((self._cost(state), state) for state in self.rates if state != _ENTRY)
        while queue:
            cost, state = heapq.heappop(queue)
            if state not in self.rates or cost != self._cost(state):
                continue
            if cost > most and len(self.rates) <= _DENSE_STATES:
                return
            for neighbour in self._remove(state) - {_ENTRY, _EXIT}:
                heapq.heappush(queue, (self._cost(neighbour), neighbour))

    def solve_dense(self) -> dict[int, Decimal] | None:
        """The times in the states that are left, or None if floating point cannot hold them."""
        states = [state for state in self.rates if state != _ENTRY]
        if not states:
            return {}
        place = {state: at for at, state in enumerate(states)} | {_EXIT: len(states)}
        jumps = np.zeros((len(states) + 1, len(states) + 1))
        totals = [sum(self.rates[state].values(), Decimal(0)) for state in (*states, _ENTRY)]
        for row, state, total in zip(jumps, (*states, _ENTRY), totals, strict=True):
            for target, rate in self.rates[state].items():
                row[place[target]] = rate / total
        with np.errstate(all="ignore"):
            visits = _visits(jumps)
        if not np.all((visits > 1e-140) & (visits < 1e140)):
            return None
        return {state: Decimal(visits[at]) * totals[-1] / totals[at] for at, state in enumerate(states)}

    def _cost(self, state: int) -> int:
        return len(self.senders[state]) * len(self.rates[state])

    def _remove(self, state: int) -> set[int]:
        onward, senders = self.rates.pop(state), self.senders.pop(state)
        total = sum(onward.values())
        shares = [(sender, self.rates[sender].pop(state) / total) for sender in senders]
        for sender, share in shares:
            row = self.rates[sender]
            for target, rate in onward.items():
                row[target] = row.get(target, 0) + share * rate
            row.pop(sender, None)
        for target in onward:
            self.senders[target] |= senders
            self.senders[target] -= {state, target}
        self.removed.append((state, shares))
        return senders | set(onward)


def _visits(jumps: Floats) -> Floats:
    """The same elimination in place, by panels. The last row is the entry and the last column the exit."""
    size = len(jumps) - 1
    for first in range(0, size, _PANEL):
        last = min(first + _PANEL, size)
        panel, below = slice(first, last), slice(last, None)
        totals = np.empty(last - first)
        for k in range(first, last):
            totals[k - first] = jumps[k, k + 1 :].sum()
            jumps[k + 1 : last, k] /= totals[k - first]
            jumps[k + 1 : last, k + 1 :] += np.outer(jumps[k + 1 : last, k], jumps[k, k + 1 :])
        if not np.all(totals > 1e-140):
            return np.zeros(size)
        upper = np.diag(totals) - np.triu(jumps[panel, panel], 1)
        jumps[below, panel] = solve_triangular(upper, jumps[below, panel].T, trans="T", check_finite=False).T
        for row in range(last, size + 1, 8 * _PANEL):
            rows = slice(row, row + 8 * _PANEL)
            jumps[rows, below] += jumps[rows, panel] @ jumps[panel, below]
    visits = np.ones(size + 1)
    for k in reversed(range(size)):
        visits[k] = visits[k + 1 :] @ jumps[k + 1 :, k]
    return visits[:-1]
