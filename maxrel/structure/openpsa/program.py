"""A model's expressions as one flat list of steps, which can be evaluated at any mission time.

A step names a function from the fixed tables of ``arithmetic`` and ``laws``. No text is run as code.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from maxrel.structure.openpsa.arithmetic import Complemented

MISSION_TIME = 0
"""The first step."""


class Undefined(NamedTuple):
    """The value of a step that has none. It does harm only if a basic event needs it."""

    message: str


Value: TypeAlias = float | Undefined


class Step(NamedTuple):
    function: Callable[..., float] | None
    """None chooses among the arguments: condition, value, condition, value, …, and the value otherwise."""
    arguments: Sequence[int]
    where: str


class Program:
    """Steps by number, each after its arguments. One that needs no mission time is evaluated when added."""

    def __init__(self) -> None:
        self.values: list[Value | None] = [None]
        """None where the value depends on the mission time."""
        self.pending: dict[int, Step] = {}

    def constant(self, value: Value | None) -> int:
        self.values.append(value)
        return len(self.values) - 1

    def add(self, step: Step) -> int:
        known = [value for at in step.arguments if (value := self.values[at]) is not None]
        if len(known) == len(step.arguments):
            return self.constant(_evaluated(step, known))
        self.pending[len(self.values)] = step
        return self.constant(None)

    def at(self, time: float, steps: Iterable[int]) -> list[Value]:
        """The values of these steps at a mission time."""
        found: dict[int, Value] = {MISSION_TIME: time}

        def value(number: int) -> Value:
            fixed = self.values[number]
            return found[number] if fixed is None else fixed

        for number, step in self.pending.items():
            found[number] = _evaluated(step, [value(at) for at in step.arguments])
        return [value(number) for number in steps]


def as_probability(value: Value, subject: str) -> tuple[float, float] | Undefined:
    """(1 − q, q), with NaN for the first unless it is known better than by subtraction."""
    if isinstance(value, Undefined):
        return value
    if not 0 <= value <= 1 + 1e-15:
        return Undefined(f"{subject} is {value!r}. It must be from 0 to 1.")
    p = value.complement if isinstance(value, Complemented) else math.nan
    return min(max(p, 0.0), 1.0), min(float(value), 1.0)


def _evaluated(step: Step, arguments: Sequence[Value]) -> Value:
    if step.function is None:
        return _chosen(arguments)
    for argument in arguments:
        if isinstance(argument, Undefined):
            return argument
    try:
        value = step.function(*arguments)
        if math.isfinite(value):
            return value if isinstance(value, Complemented) else float(value)
        fault = "is too large a number"
    except OverflowError:
        fault = "is too large a number"
    except ZeroDivisionError:
        fault = "divides by zero"
    except ValueError as error:
        fault = str(error) if str(error).startswith("needs") else "has no value"
    given = ", ".join(f"{argument:g}" for argument in arguments[:11])
    return Undefined(f"{step.where} {fault}. It is given {given}.")


def _chosen(arguments: Sequence[Value]) -> Value:
    for condition, value in zip(arguments[:-1:2], arguments[1::2], strict=True):
        if isinstance(condition, Undefined):
            return condition
        if condition:
            return value
    return arguments[-1]
