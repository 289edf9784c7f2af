"""Three ways to take one step in time, x ↦ x exp(hQ), and the choice among them.

Each takes a matrix whose columns are the vectors x. The first two never subtract, so a probability of 1e-20
is as accurate as one of a half, however stiff the chain.
"""

from collections.abc import Callable
from functools import cached_property, partial
from math import ceil, factorial, log2, sqrt
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import gammaln, xlogy

from maxrel.core.arrays import Floats
from maxrel.markov.chain import Chain

Step = Callable[[Floats], Floats]

DENSE_STATES = 400
"""Up to this many states, a dense matrix is the quickest way for every step."""
MAX_DENSE_JUMPS = 1e60
"""The most jumps, Λh, in one dense step."""
_MAX_SPARSE_JUMPS = 1e12
_MEDIUM = 1000
"""Up to this many states, dense steps are cheap enough to go on where sparse ones must stop."""
_LARGEST_DENSE = 5500
_MOST_WORK = 5e10
"""For a mean over time, in multiplications by a sparse matrix: about a minute's work."""
_NEGLIGIBLE = 1e-150
"""Smaller entries are dropped from a dense matrix: their products underflow, which is very slow."""


class MatrixExponential:
    """Makes steps for one chain. It is quickest when each is twice as long as the one before."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self._length, self._matrix = np.inf, np.empty((0, 0))
        self.longest = (MAX_DENSE_JUMPS if chain.size <= _MEDIUM else _MAX_SPARSE_JUMPS) / chain.max_exit_rate

    def step(self, length: float) -> Step:
        """A step of this length, by the cheapest way."""
        jumps = self.chain.max_exit_rate * length
        if self.chain.size > DENSE_STATES:
            if jumps <= 64 or (self._fills_in and jumps <= 512):
                return partial(_uniformization, self._jump, jumps)
            if not self._fills_in and (jumps <= _MAX_SPARSE_JUMPS or self.chain.size > _MEDIUM):
                return _Pade(self.chain, length)
        self._square_up_to(length)
        return lambda vectors: self._matrix @ vectors

    def with_mean(self, time: float) -> tuple[Floats, Floats] | None:
        """From state 0, p(t) and its mean from 0 to t. None if that is too much work.

        Nothing is subtracted, whatever the size. The mean up to 2h is half that up to h, and half that
        same vector a step of h later.
        """
        chain, start = self.chain, np.eye(1, self.chain.size)[0]
        if time * chain.max_exit_rate == 0:
            return start, start
        doublings = max(0, ceil(log2(chain.max_exit_rate) + log2(time)))
        dense_work = doublings * chain.size**3 / 40 if chain.size <= _LARGEST_DENSE else np.inf
        sparse_work = time * chain.max_exit_rate * (len(chain.rate) + 4 * chain.size + 5000)
        if min(dense_work, sparse_work) > _MOST_WORK:
            return None
        if sparse_work <= dense_work:
            doublings = 0
        length = float(np.ldexp(time, -doublings))
        now, mean = _uniformization_with_mean(self._jump, chain.max_exit_rate * length, start)
        for _ in range(doublings):
            self._square_up_to(length)
            now, mean, length = self._matrix @ now, (mean + self._matrix @ mean) / 2, 2 * length
        return now / now.sum(), mean / mean.sum()

    def _square_up_to(self, length: float) -> None:
        """exp(2hQ) = exp(hQ)². Each column is scaled back to a sum of 1, lest its error double too."""
        if not (length >= self._length and log2(length / self._length).is_integer()):
            halvings = max(0, ceil(log2(self.chain.max_exit_rate) + log2(length)) + 4)
            self._length, self._matrix = float(np.ldexp(length, -halvings)), np.eye(self.chain.size)
            for first in range(0, self.chain.size, DENSE_STATES):
                columns = self._matrix[:, first : first + DENSE_STATES]
                columns[:] = _uniformization(self._jump, self.chain.max_exit_rate * self._length, columns)
        while self._length < length:
            self._matrix[self._matrix < _NEGLIGIBLE] = 0
            self._matrix = self._matrix @ self._matrix
            self._matrix /= self._matrix.sum(axis=0)
            self._length *= 2

    @cached_property
    def _jump(self) -> Any:
        """I + Q/Λ, transposed."""
        chain = self.chain
        stay = 1 - chain.exit_rate / chain.max_exit_rate
        if chain.size > 50:
            return sparse.csr_array(chain.matrix.T / chain.max_exit_rate + sparse.diags_array(stay))
        jump = np.diag(stay)
        jump[chain.target, chain.source] = chain.rate / chain.max_exit_rate
        return jump

    @cached_property
    def _fills_in(self) -> bool:
        """Whether sparse factors would be so full that a dense matrix is quicker."""
        size = self.chain.size
        return (
            size <= _LARGEST_DENSE
            and _factors(self.chain, 1 / self.chain.max_exit_rate, 1.0).nnz > size**2 / 16
        )


def _uniformization(jump: Any, jumps: float, vectors: Floats) -> Floats:
    """x exp(hQ) = Σ Poisson(k; Λh) x (I + Q/Λ)^k, where ``jumps`` is Λh."""
    count = ceil(jumps + 10 * sqrt(jumps) + 14)
    weights = np.cumprod(np.concatenate(([1.0], jumps / np.arange(1, count))), dtype=float)
    weights = weights / weights.sum()
    total: Floats = weights[0] * vectors
    for weight in weights[1:]:
        vectors = jump @ vectors
        total += weight * vectors
    return total


def _uniformization_with_mean(jump: Any, jumps: float, vector: Floats) -> tuple[Floats, Floats]:
    """The same for any Λh, and the mean over the step, in which the k-th term has weight P(N > k) / Λh."""
    counts = np.arange(ceil(jumps + 12 * sqrt(jumps) + 40))
    weights = np.exp(xlogy(counts, jumps) - jumps - gammaln(counts + 1))
    weights /= weights.sum()
    mean_weights = np.cumsum((weights / (counts + 1))[::-1])[::-1]
    end, mean = np.zeros_like(vector), np.zeros_like(vector)
    for weight, mean_weight in zip(weights.tolist(), mean_weights.tolist(), strict=True):
        if weight:
            end += weight * vector
        mean += mean_weight * vector
        vector = jump @ vector
    return end, mean


def _factors(chain: Chain, length: float, pole: complex) -> Any:
    """Sparse LU of (pole I − hQ), transposed. Its diagonal dominates, so no row need be exchanged."""
    matrix = sparse.diags_array(pole + length * chain.exit_rate) - length * chain.matrix.T
    return splu(
        sparse.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )


class _Pade:
    """exp(z) ≈ Σ w / (pole − z), the (4, 5) Padé approximant: of order 9, and 0 for the fastest modes.

    It holds for a step over which the probabilities change smoothly, and while Λh is well below 1e16.
    """

    def __init__(self, chain: Chain, length: float) -> None:
        self.chain, self.length = chain, length
        above = np.poly1d([factorial(9 - k) / factorial(k) / factorial(4 - k) for k in range(4, -1, -1)])
        below = np.poly1d(
            [5 * (-1) ** k * factorial(9 - k) / factorial(k) / factorial(5 - k) for k in range(5, -1, -1)]
        )
        poles = below.roots[below.roots.imag >= 0]
        # A complex pole stands for its conjugate too.
        self.weights = -above(poles) / below.deriv()(poles) * np.where(poles.imag > 0, 2, 1)
        self.weights /= (self.weights / poles).real.sum()
        self.poles = [pole if pole.imag else pole.real for pole in poles]
        self.factors = [_factors(chain, length, pole) for pole in self.poles]
        # Factoring loses log(Λh) of the 16 digits, and each refinement wins the others back.
        lost = np.log10(chain.max_exit_rate * length)
        self.refinements = ceil(13 / (16 - lost)) - 1

    def __call__(self, vectors: Floats) -> Floats:
        total = np.zeros_like(vectors)
        for weight, pole, factors in zip(self.weights, self.poles, self.factors, strict=True):
            solved = factors.solve(vectors.astype(type(pole)))
            for _ in range(self.refinements):
                solved += factors.solve(vectors - pole * solved + self.length * self._derivatives(solved))
            total += (weight * solved).real
        return total

    def _derivatives(self, vectors: Any) -> Any:
        if np.iscomplexobj(vectors):
            return self._derivatives(vectors.real) + 1j * self._derivatives(vectors.imag)
        return np.column_stack([self.chain.derivative(vector) for vector in vectors.T])
