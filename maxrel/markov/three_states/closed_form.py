"""The peaks of a three-state chain in closed form (Goncharenko 2018).

From state 0, the slope of state j's probability has the Laplace transform M(s) / (s² + e s + g), where
M(s) = a s + c, a is the generator's entry from 0 to j, and the roots k1 ≥ k2 of the denominator are its
non-zero eigenvalues. The slope is zero at

    t* = ln[M(k1) / M(k2)] / (k2 − k1),

which is a peak if a > 0 and M(k1) < 0. Both M(k1) and k1 − k2 may cancel, so the arithmetic has 80 digits.
"""

import math
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

import numpy as np

from maxrel.markov.chain import Chain
from maxrel.markov.transient.peaks import PROMINENCE, Peaks

_EXACT = Context(prec=80)


@dataclass(frozen=True)
class Slope:
    """The terms of one state's transform."""

    a: Decimal
    c: Decimal
    e: Decimal
    g: Decimal
    steady: Decimal
    """g times the state's long-run probability."""

    def roots(self) -> tuple[tuple[float, float], tuple[float, float]] | None:
        """(k1, k2) and (M(k1), M(k2)), if the eigenvalues are real and distinct."""
        with localcontext(_EXACT):
            square = self.e**2 - 4 * self.g
            if square <= self.e**2 * Decimal("1e-70"):
                return None
            k1, k2 = (square.sqrt() - self.e) / 2, (-square.sqrt() - self.e) / 2
            return (float(k1), float(k2)), (float(self.a * k1 + self.c), float(self.a * k2 + self.c))


def slopes(chain: Chain) -> list[Slope]:
    """The transform of each of the three states, in a unit of time in which Λ is near 1."""
    with localcontext(_EXACT):
        q = [[Decimal(math.ldexp(rate, -_power(chain))) for rate in row] for row in chain.matrix.toarray()]
        b = q[1][2] * q[2][0] + q[1][0] * q[2][0] + q[1][0] * q[2][1]
        c = q[0][1] * q[2][0] + q[0][1] * q[2][1] + q[0][2] * q[2][1]
        d = q[0][1] * q[1][2] + q[0][2] * q[1][2] + q[0][2] * q[1][0]
        e, g = sum((rate for row in q for rate in row), Decimal(0)), b + c + d
        return [
            Slope(-q[0][1] - q[0][2], -c - d, e, g, b),
            Slope(q[0][1], c, e, g, c),
            Slope(q[0][2], d, e, g, d),
        ]


def time_unit(chain: Chain) -> float:
    """The unit of time of ``slopes``."""
    return math.ldexp(1, -_power(chain))


def closed_form(chain: Chain) -> Peaks:
    """The highest peak of each of the three states."""
    with localcontext(_EXACT):
        time, probability = np.array([_peak(slope) for slope in slopes(chain)]).T
    return Peaks(time * time_unit(chain), probability, 0 * time)


def _power(chain: Chain) -> int:
    return math.frexp(chain.max_exit_rate)[1]


def _peak(slope: Slope) -> tuple[float, float]:
    """Where p′ = 0, the equation p″ + e p′ + g (p − p∞) = 0 gives the height as p∞ − p″/g."""
    square = slope.e**2 - 4 * slope.g
    turn = _first_wave(slope, square) if square < 0 else _only_turn(slope, square)
    if turn is not None and slope.g > 0:
        time, bend = turn
        if bend > Decimal(PROMINENCE) * (slope.steady + bend):
            return time, float((slope.steady + bend) / slope.g)
    return math.nan, math.nan


def _only_turn(slope: Slope, square: Decimal) -> tuple[float, Decimal] | None:
    """t* and −p″(t*) for real eigenvalues. As they meet, t* tends to −a / M(k)."""
    apart = square.sqrt()
    k1 = (apart - slope.e) / 2
    m1 = slope.a * k1 + slope.c
    if slope.a <= 0 or m1 >= 0:
        return None
    time = (1 - slope.a * apart / m1).ln() / apart if apart > Decimal("1e-30") else -slope.a / m1
    return float(time), -m1 * (k1 * time).exp()


def _first_wave(slope: Slope, square: Decimal) -> tuple[float, Decimal]:
    """The same for k = −σ ± iω, where p′ = exp(−σt) [a cos ωt + (c − aσ) sin(ωt) / ω].

    The waves die away, so the first crest is the highest.
    """
    damping, frequency = slope.e / 2, (-square).sqrt() / 2
    sine, cosine = float(slope.a * frequency), float(slope.a * damping - slope.c)
    time = math.atan2(sine, cosine) % math.tau / float(frequency)
    return time, Decimal(math.hypot(sine, cosine) * math.exp(-float(damping) * time))
