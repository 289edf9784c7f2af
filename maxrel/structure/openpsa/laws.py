"""The format's built-in laws: the probability that a component is failed at a time."""

import math
from fractions import Fraction

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.structure.openpsa.arithmetic import Complemented, Operation, require

_UP, _FAILED, _IN_REPAIR = range(3)
"""The states of a tested component. A failure stays hidden until a test finds it."""


def exponential(rate: float, time: float) -> float:
    """1 − exp(−λt)."""
    require(min(rate, time) >= 0, "a rate and then a time, neither below 0")
    return _from_hazard(rate * time)


def glm(on_demand: float, rate: float, repair: float, time: float) -> float:
    """A repaired component that starts failed with probability γ.

    Q = γ e + λ (1 − e) / (λ + μ), where e = exp(−(λ + μ) t).
    """
    require(
        0 <= on_demand <= 1 and min(rate, repair, time) >= 0,
        "a probability, a failure rate, a repair rate and a time, none below 0",
    )
    unchanged, span = math.exp(-(rate + repair) * time), _decay_integral(rate + repair, time)
    return Complemented.of(on_demand * unchanged + rate * span, (1 - on_demand) * unchanged + repair * span)


def weibull(scale: float, shape: float, shift: float, time: float) -> float:
    """1 − exp(−((t − t₀) / α)^β), and 0 up to t₀."""
    require(
        min(scale, shape) > 0 and min(shift, time) >= 0,
        "a scale and a shape above 0, then a shift and a time of 0 or more",
    )
    try:
        return _from_hazard((max(time - shift, 0) / scale) ** shape)
    except OverflowError:
        return _from_hazard(math.inf)


def periodic_test(*arguments: float) -> float:
    """A component tested at θ, θ + τ, …, in any of its three forms. ``_tested`` names the arguments."""
    require(min(arguments) >= 0, "arguments of 0 or more")
    if len(arguments) == 11:
        return _tested(*arguments)
    if len(arguments) == 5:
        rate, repair, interval, first, time = arguments
        return _tested(rate, 0, repair, interval, first, 0, 0, 1, 1, 0, time)
    rate, interval, first, time = arguments
    since = _periods(interval, first, time)[1]
    # Repair takes no time, so the figure jumps at a test. At that instant it is the one before the jump.
    return exponential(rate, time if time <= first else since or interval)


def _tested(
    rate: float,
    rate_in_test: float,
    repair: float,
    interval: float,
    first: float,
    failure_by_test: float,
    duration: float,
    available_in_test: float,
    coverage: float,
    bad_restart: float,
    time: float,
) -> float:
    """The three states, taken through each test and each spell of service by a matrix of probabilities."""
    require(max(failure_by_test, coverage, bad_restart) <= 1, "γ, σ and ω from 0 to 1")
    require(duration <= interval, "a test that is no longer than the time between tests")
    periods, since = _periods(interval, first, time)
    if time <= first:
        return exponential(rate, time)

    def service(length: float) -> Floats:
        mended = -math.expm1(-repair * length)
        lasts = repair * math.exp(-min(rate, repair) * length) * _decay_integral(abs(rate - repair), length)
        restored = (1 - bad_restart) * lasts
        return np.array(
            [
                [math.exp(-rate * length), -math.expm1(-rate * length), 0],
                [0, 1, 0],
                [restored, max(mended - restored, 0), math.exp(-repair * length)],
            ]
        )

    def test(length: float) -> Floats:
        """A component that is still in repair is not tested."""
        fails = failure_by_test - (1 - failure_by_test) * math.expm1(-rate_in_test * length)
        passes = (1 - failure_by_test) * math.exp(-rate_in_test * length)
        hidden = 1 - coverage
        return np.array(
            [[passes, fails * hidden, fails * coverage], [0, hidden, coverage], service(length)[_IN_REPAIR]]
        )

    period = test(duration) @ service(interval - duration)
    before = service(first)[_UP] @ np.linalg.matrix_power(period, periods)
    last = test(min(since, duration)) @ service(max(since - duration, 0))
    out_of_service = 0.0
    if since <= duration and not available_in_test:
        out_of_service, last[_UP, _UP] = before[_UP] * last[_UP, _UP], 0
    states = before @ last
    up, down = states[_UP], states[_FAILED] + states[_IN_REPAIR] + out_of_service
    return Complemented.of(down / (up + down), up / (up + down))


def _periods(interval: float, first: float, time: float) -> tuple[int, float]:
    """The whole intervals since the first test, and the rest. As typed, 0.9 is three times 0.3 exactly."""
    require(interval > 0, "a time between tests above 0")
    step, start, end = (Fraction(repr(float(value))) for value in (interval, first, time))
    periods, rest = divmod(end - start, step)
    return periods, float(rest)


def _from_hazard(hazard: float) -> float:
    return Complemented.of(-math.expm1(-hazard), math.exp(-hazard))


def _decay_integral(rate: float, time: float) -> float:
    """∫₀ᵗ exp(−rate s) ds."""
    return -math.expm1(-rate * time) / rate if rate * time else time


LAWS: dict[str, Operation] = {
    "exponential": Operation(exponential, [2]),
    "GLM": Operation(glm, [4]),
    "Weibull": Operation(weibull, [4]),
    "periodic-test": Operation(periodic_test, [4, 5, 11]),
}

ARGUMENTS = {
    ("exponential", 2): "rate time",
    ("GLM", 4): "number rate rate time",
    ("Weibull", 4): "time number time time",
    ("periodic-test", 4): "rate time time time",
    ("periodic-test", 5): "rate rate time time time",
    ("periodic-test", 11): "rate rate rate time time number time number number number time",
}
"""What each argument of a law measures."""
