"""An interior-point method that takes all cases through each step together. Nothing here is trusted.

The conic solvers gain a fixed part of a digit with each step. Here each cone is a smooth condition h(s) ≥ 0,
with h = y ln(z / y) − x or h = t − |u|² / t, so the last steps converge as Newton's do. That may fail at the
tip of a cone, and proves nothing of a case with no answer. Such cases go on to the solvers.

Each step is linear in some forms F s of the slacks s = b − A x. First come the equalities. Then come the
signs and the gradients of h, each with a value w ≥ 0 and a multiplier λ ≥ 0. Last come the bends, along
which each h curves. The dual point is Fᵀ λ. Arrays have the case as their last axis.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from maxrel.core.arrays import Floats, Ints, spans
from maxrel.solve.batched import WORTH_DROPPING, pick, total
from maxrel.solve.conic.elimination import Elimination, Sums, TooDenseError
from maxrel.solve.conic.programme import Programme, exponential_rows

_STEPS = 25
_AIM, _NEAR = 1e-13, 1e-11
_RIDGE = 3e-8
"""Keeps every pivot from 0. It slows a step, but does not move the answer."""


class _Shape(NamedTuple):
    """A programme's size, and its cones under the names that cvxpy gives them."""

    rows: int
    columns: int
    zero: int
    nonneg: int
    soc: tuple[int, ...]
    exp: int
    psd: tuple[int, ...] = ()


class _Forms:
    """Where the coefficients of A, F and F A stand, in programmes of one pattern."""

    def __init__(self, shape: _Shape, places: Ints) -> None:
        self.row, self.column = np.divmod(places, shape.columns)
        lengths, (x, y, z) = np.array(shape.soc, np.intp), exponential_rows(shape)
        t = shape.zero + shape.nonneg + np.cumsum(lengths) - lengths
        self._u, self._cone = spans(t + 1, lengths - 1), np.repeat(np.arange(len(t)), lengths - 1)
        self._t, self._y, self._z = t, y, z
        self.plain = np.concatenate([np.arange(shape.zero + shape.nonneg), t, y, z])
        """The slacks that are forms in their own right."""
        ends = np.cumsum([0, len(self.plain), len(t), len(x), len(self._u), len(x)])
        plain, ball, log, ball_bend, log_bend = (np.arange(*ends[i : i + 2]) for i in range(5))
        self._ball, self._log, self.signed, self.count = ball, log, slice(shape.zero, ends[3]), ends[-1]
        entries = [(plain, self.plain), (ball_bend, self._u), (log_bend, y), (log, x), (log, y), (log, z)]
        entries += [(log_bend, z), (ball, t), (ball[self._cone], self._u), (ball_bend, t[self._cone])]
        self.form, self.slack = np.hstack(entries)
        self.by_form, self.by_slack, self._by_cone = Sums(self.form), Sums(self.slack), Sums(self._cone)
        self._by_row, self.by_column = Sums(self.row), Sums(self.column)
        starts = np.searchsorted(self.row, np.arange(shape.rows + 1))
        counts = np.diff(starts)[self.slack]
        self._pairs = np.repeat(np.arange(len(counts)), counts), spans(starts[self.slack], counts)
        self._product = Sums(self.form[self._pairs[0]] * shape.columns + self.column[self._pairs[1]])
        form, column = np.divmod(self._product.keys, shape.columns)
        self.system = Elimination(shape.columns + self.count, shape.columns + form, column)

    def at(self, s: Floats, prices: Floats) -> tuple[Floats, Floats]:
        """F's coefficients; and the inverse of the Lagrangian's curvature along each bend."""
        t, y, z = s[self._t], s[self._y], s[self._z]
        ratio, tilt, rise = y / z, s[self._u] / t[self._cone], np.ones(t.shape)
        rise[self._by_cone.keys] += self._by_cone(tilt**2)
        ones = np.ones((len(self.plain) + len(tilt) + len(y), s.shape[1]))
        parts = [ones, -ones[: len(y)], -np.log(ratio) - 1, ratio, -ratio, rise, -2 * tilt, -tilt]
        give = [(t / (2 * prices[self._ball]))[self._cone], y / prices[self._log]]
        return np.concatenate(parts), np.concatenate(give)

    def slacks(self, a: Floats, b: Floats, x: Floats) -> Floats:
        s = b.copy()
        s[self._by_row.keys] -= self._by_row(a * x[self.column])
        return s

    def factors(self, f: Floats, a: Floats, give: Floats) -> Floats:
        """Of the matrix [0, (F A)ᵀ; F A, −give], in which the equalities have no give."""
        diagonal = np.full((self.system.size, a.shape[1]), _RIDGE)
        diagonal[-len(give) :] += give
        diagonal[-self.count :] *= -1
        return self.system.factors(diagonal, self._product(f[self._pairs[0]] * a[self._pairs[1]]))


@lru_cache(16)
def _forms_of(shape: _Shape, places: bytes) -> _Forms | None:
    try:
        return _Forms(shape, np.frombuffer(places, np.int64))
    except TooDenseError:
        return None


def suits(dims: Any) -> bool:
    """Whether there are curved cones, and all of the two kinds. A linear programme is fast as it is."""
    return bool(dims.exp or dims.soc) and not (dims.psd or dims.p3d or dims.pnd)


def in_lockstep(programme: Programme) -> list[Floats]:
    """x, s and z, with the case as their first axis. They are NaN in a case that does not converge."""
    (cases, rows), columns, dims = programme.b.shape, programme.c.shape[1], programme.dims
    entries, b, c = programme.a.tocoo(), programme.b.T.copy(), programme.c.T.copy()
    keys = entries.row.astype(np.int64) % rows * columns + entries.col % columns
    places, place = np.unique(keys, return_inverse=True)
    a, found = np.zeros((len(places), cases)), [np.full(part.shape, np.nan) for part in (c, b, b)]
    a[place, entries.row // rows] = entries.data
    shape = _Shape(rows, columns, dims.zero, dims.nonneg, tuple(dims.soc), dims.exp)
    if forms := _forms_of(shape, places.tobytes()):
        _iterate(forms, a, b, c, found)
    return [part.T.copy() for part in found]


def _iterate(forms: _Forms, a: Floats, b: Floats, c: Floats, found: list[Floats]) -> None:
    signed, at, live = forms.signed, np.arange(c.shape[1]), np.ones(c.shape[1], bool)
    x, s, (w, prices) = np.zeros(c.shape), np.zeros(b.shape), np.zeros((2, forms.count, len(at)))
    w[signed] = prices[signed] = 1
    for step in range(_STEPS + 1):
        s[forms.plain] = w[: len(forms.plain)]
        f, give = forms.at(s, prices)
        slacks, z = forms.slacks(a, b, x), forms.by_slack(f * prices[forms.form])
        values, dual = forms.by_form(f * slacks[forms.slack]), c.copy()
        dual[forms.by_column.keys] += forms.by_column(a * z[forms.row])
        error = np.maximum(np.abs(dual).max(axis=0), np.abs(values - w).max(axis=0))
        error = np.maximum(error, total(w[signed] * prices[signed]))
        done = np.flatnonzero(live & (error <= (_AIM if step < _STEPS else _NEAR)))
        for whole, part in zip(found, (x, slacks, z), strict=True):
            whole[:, at[done]] = pick(part, done)
        live &= (error > _AIM) & (error < 1 / _AIM) & (step < _STEPS)
        if not len(going := np.flatnonzero(live)):
            break
        factors = forms.factors(f, a, np.concatenate([w[signed] / prices[signed], give]))
        move, change, rise, pace = _direction(forms, factors, np.concatenate([-dual, values]), w, prices)
        length = 1 / np.maximum(pace / np.maximum(0.99, 1 - error), 1)
        x += length * move
        s += length * (forms.slacks(a, slacks, move) - s)
        w[signed] += length * rise
        prices[: signed.stop] += length * change[: signed.stop]
        if len(going) < WORTH_DROPPING * len(live):
            a, b, c, x, s, w, prices, at, live = (
                pick(v, going) for v in (a, b, c, x, s, w, prices, at, live)
            )
    found[1][: signed.start] = 0


def _direction(forms: _Forms, factors: Floats, right: Floats, w: Floats, prices: Floats) -> list[Floats]:
    """Mehrotra's predictor and corrector: the changes in x, λ and w, and how fast a sign is used up."""
    signed = forms.signed
    w, prices = w[signed], prices[signed]

    def solved() -> list[Floats]:
        move, change = np.split(forms.system.solve(factors, right), [len(right) - forms.count])
        rise = aim - w * (1 + change[signed] / prices)
        return [
            move,
            change,
            rise,
            -np.minimum((rise / w).min(axis=0), (change[signed] / prices).min(axis=0)),
        ]

    aim, gap = np.zeros(1), total(w * prices)
    _, change, rise, pace = solved()
    length = 1 / np.maximum(pace, 1)
    left = total((w + length * rise) * (prices + length * change[signed])) / gap
    aim = (np.maximum(left**3 * gap, _AIM / 100) / len(w) - length * rise * change[signed]) / prices
    right[-forms.count :][signed] -= aim
    return solved()
