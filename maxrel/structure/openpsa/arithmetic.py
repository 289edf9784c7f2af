"""The format's numerical and Boolean operations, and the means of its random deviates.

Each is a function of numbers that raises ``ValueError``, with the end of a sentence, outside its domain.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple


class Complemented(float):
    """A number x that comes with 1 − x, which a subtraction would get wrong where x is near 1."""

    complement: float

    @classmethod
    def of(cls, value: float, complement: float) -> "Complemented":
        number = cls(value)
        number.complement = complement
        return number


class Operation(NamedTuple):
    function: Callable[..., float]
    counts: Sequence[int] | None
    """The numbers of arguments that it takes. None stands for one or more."""


def require(holds: bool, need: str) -> None:
    if not holds:
        raise ValueError(f"needs {need}")


def _add(*terms: float) -> float:
    return math.fsum(terms)


def _subtract(first: float, *others: float) -> float:
    if first == 1 and len(others) == 1:
        rest = others[0].complement if isinstance(others[0], Complemented) else 1 - others[0]
        return Complemented.of(rest, float(others[0]))
    return math.fsum([first, *map(operator.neg, others)])


def _multiply(*factors: float) -> float:
    return math.prod(factors)


def _divide(*terms: float) -> float:
    return float(reduce(operator.truediv, terms))


def _exp(x: float) -> float:
    return Complemented.of(math.exp(x), -math.expm1(x))


def _least(*terms: float) -> float:
    return min(terms)


def _greatest(*terms: float) -> float:
    return max(terms)


def _mean(*terms: float) -> float:
    return math.fsum(terms) / len(terms)


def _all(*terms: float) -> float:
    return all(terms)


def _any(*terms: float) -> float:
    return any(terms)


def _uniform(low: float, high: float) -> float:
    require(low <= high, "a lower bound and then an upper one")
    return (low + high) / 2


def _normal(mean: float, deviation: float) -> float:
    require(deviation >= 0, "a mean and then a standard deviation of 0 or more")
    return mean


def _lognormal(first: float, spread: float, level: float | None = None) -> float:
    """Given the mean, the error factor and its level; or μ and σ of the logarithm."""
    if level is None:
        require(spread >= 0, "μ and then a σ of 0 or more; or a mean, an error factor and its level")
        return math.exp(first + spread**2 / 2)
    require(
        first > 0 and spread >= 1 and 0 < level < 1,
        "a mean above 0, an error factor of 1 or more, and a level between 0 and 1",
    )
    return first


def _gamma(shape: float, scale: float) -> float:
    require(shape > 0 and scale > 0, "a shape and a scale above 0")
    return shape * scale


def _beta(alpha: float, beta: float) -> float:
    require(alpha > 0 and beta > 0, "two shapes above 0")
    return alpha / (alpha + beta)


class HistogramMeans(NamedTuple):
    """Each bin has an upper bound and a second number, which tools read in two ways."""

    as_weights: float
    """SCRAM's: the number is the bin's weight, and the quantity lies between the bounds."""
    as_values: float
    """That of the specification 2.0d: the number is the quantity, and the bin's width is its weight."""
    are_values: bool
    """Whether the numbers are too small for counts or fractions, and the bounds too large for rates."""


def histogram_means(lowest: float, *bins: float) -> HistogramMeans:
    """``bins`` holds each bin's two numbers in turn."""
    edges, numbers = list(pairwise((lowest, *bins[::2]))), bins[1::2]
    require(all(low < high for low, high in edges), "bounds that rise from each bin to the next")
    require(min(numbers) >= 0 and max(numbers) > 0, "weights of 0 or more, and not all 0")
    middles = math.fsum((low + high) / 2 * number for (low, high), number in zip(edges, numbers, strict=True))
    areas = math.fsum((high - low) * number for (low, high), number in zip(edges, numbers, strict=True))
    highest, total = edges[-1][1], math.fsum(numbers)
    return HistogramMeans(middles / total, areas / (highest - lowest), highest >= 1 and total < 0.1)


def _histogram(lowest: float, *bins: float) -> float:
    means = histogram_means(lowest, *bins)
    return means.as_values if means.are_values else means.as_weights


_OF_ONE = ("acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh", "log", "log10", "sqrt")

ARITHMETIC: dict[str, Operation] = {
    "add": Operation(_add, None),
    "sub": Operation(_subtract, None),
    "mul": Operation(_multiply, None),
    "div": Operation(_divide, None),
    "min": Operation(_least, None),
    "max": Operation(_greatest, None),
    "mean": Operation(_mean, None),
    "neg": Operation(operator.neg, [1]),
    "abs": Operation(math.fabs, [1]),
    "exp": Operation(_exp, [1]),
    **{name: Operation(getattr(math, name), [1]) for name in (*_OF_ONE, "ceil", "floor")},
    "mod": Operation(math.fmod, [2]),
    "pow": Operation(math.pow, [2]),
    "and": Operation(_all, None),
    "or": Operation(_any, None),
    "not": Operation(operator.not_, [1]),
    "eq": Operation(operator.eq, [2]),
    "df": Operation(operator.ne, [2]),
    "lt": Operation(operator.lt, [2]),
    "gt": Operation(operator.gt, [2]),
    "leq": Operation(operator.le, [2]),
    "geq": Operation(operator.ge, [2]),
}

DEVIATES: dict[str, Operation] = {
    "uniform-deviate": Operation(_uniform, [2]),
    "normal-deviate": Operation(_normal, [2]),
    "lognormal-deviate": Operation(_lognormal, [2, 3]),
    "gamma-deviate": Operation(_gamma, [2]),
    "beta-deviate": Operation(_beta, [2]),
    "histogram": Operation(_histogram, None),
}
