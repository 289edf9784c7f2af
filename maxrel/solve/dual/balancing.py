"""A start for Newton's method where no total holds x to one size: iterative scaling, in logarithms.

Far from the answer, a Newton step shrinks an exponential only by a factor of e. This takes the rows in
turn and brings their two sides to the same order, however far apart they are. Nothing here is trusted.
"""

from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.solve.batched import WORTH_DROPPING, dots, inner, pick, total
from maxrel.solve.polytopes import Polytopes

_SWEEPS = 10
_FAR = 0.3
"""A case gets another sweep if some row's sides were this many nats apart."""
_NEAR, _FAST = 0.003, 0.2
"""Sweeps cost less than Newton steps, so they go on down to this gap while each shrinks it this fast."""


class _Side(NamedTuple):
    """The positive terms of a row, or its negative ones."""

    states: Ints
    logs: Floats
    """ln of each coefficient."""
    rates: Floats
    """How fast each term's logarithm moves with the row's multiplier."""
    constant: Floats
    """ln of what the fixed states add."""

    def at(self, score: Floats) -> tuple[Floats, Floats, Floats]:
        """ln of the sum, how fast that moves, and ln of each term."""
        if not len(self.states):
            return self.constant, np.zeros(len(self.constant)), self.logs
        logs = self.logs + score[self.states]
        top = np.maximum(logs.max(axis=0), self.constant)
        terms = np.exp(logs - top)
        whole = total(terms) + np.exp(self.constant - top)
        return top + np.log(whole), inner(terms, self.rates) / whole, logs

    def room(self, logs: Floats, other: Floats) -> Floats:
        """The longest step by which no term passes the whole of the other side."""
        longest: Floats = np.fmin.reduce((other - logs) / self.rates, axis=0, initial=np.inf)
        return np.maximum(longest, 0)

    def move(self, score: Floats, step: Floats) -> None:
        if len(self.states):
            score[self.states] += step * self.rates

    def take(self, which: Ints) -> "_Side":
        return _Side(self.states, *(pick(part, which) for part in self[1:]))


def balanced(score: Floats, weight: Floats, polytopes: Polytopes) -> tuple[Floats, Floats]:
    """Multipliers λ, and score − λ @ rows / weight for the states that are not fixed."""
    fixed, sides = polytopes.lower >= polytopes.upper, []
    constants = dots(polytopes.rows, np.where(fixed, polytopes.lower, 0))
    for row, constant in zip(polytopes.rows, constants, strict=True):
        states = np.flatnonzero(row.any(axis=1))
        a = row[states] * ~fixed[states]
        sides.append((_side(states, a, constant, weight), _side(states, -a, -constant, weight)))
    multipliers, score, at = np.zeros((len(sides), score.shape[1])), score.copy(), np.arange(score.shape[1])
    own, found, live, before = score, multipliers, np.ones(len(at), bool), np.full(len(at), np.inf)
    for _ in range(_SWEEPS):
        apart = np.zeros(len(at))
        for j, (plus, minus) in enumerate(sides):
            (up, up_rate, up_logs), (down, down_rate, down_logs) = plus.at(own), minus.at(own)
            step = np.maximum((up - down) / (up_rate + down_rate), -plus.room(up_logs, down))
            step = np.minimum(step, minus.room(down_logs, up))
            step = np.where(np.isfinite(step) & live, step, 0)
            step = step if polytopes.equal[j] else np.maximum(step, -found[j])
            found[j] += step
            plus.move(own, -step)
            minus.move(own, step)
            np.fmax(apart, np.abs(up - down) * (step != 0), out=apart)
        score[:, at], multipliers[:, at] = own, found
        live, before = (apart > _FAR) | ((apart > _NEAR) & (apart < _FAST * before)), apart
        if not len(going := np.flatnonzero(live)):
            break
        if len(going) < WORTH_DROPPING * len(live):
            own, found, live, before = (pick(part, going) for part in (own, found, live, before))
            at, sides = at[going], [(plus.take(going), minus.take(going)) for plus, minus in sides]
    return multipliers, score


def _side(states: Ints, a: Floats, constant: Floats, weight: Floats) -> _Side:
    positive = (a > 0).any(axis=1)
    states, a = states[positive], np.maximum(a[positive], 0)
    return _Side(states, np.log(a), a / weight[states], np.log(np.maximum(constant, 0)))
