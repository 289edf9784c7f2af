"""Calling a model's function to get its cvxpy problem, and naming the mistakes found on the way."""

import inspect
import re
import sys
import traceback
import warnings
from bisect import bisect
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.lin_ops.lin_utils import get_id

from maxrel.core.arrays import Floats
from maxrel.core.errors import CaseError, MaxrelError
from maxrel.declare.convex_returned import declared
from maxrel.declare.signature import mistake
from maxrel.declare.user_code import line_in, lines_run
from maxrel.solve.canonical.statement import parts_of, with_weights_nonneg
from maxrel.solve.conic.problem import CVXPY_LOCK
from maxrel.solve.conic.template import NeedsValuesError
from maxrel.solve.parametric import ParametricProblem

_NO_VALUE = (
    "Arguments are cvxpy Parameters that hold no value while the problem is built. Use cvxpy's functions "
    "on them (cp.log, cp.max), not NumPy's, and do not use .value, float() or if. Their .size is known."
)
_ADVICE = {
    "must resolve to a scalar": "the objective has several entries. Add them up with cp.sum.",
    "has no len": "len() does not work on a cvxpy expression. Use its .size.",
    "truth value": f"a comparison is used as a test. Write a <= p <= b as two constraints. {_NO_VALUE}",
    "[Ss]trict inequalit": f"< or > is used, perhaps by max(). Constraints take <= and >=. {_NO_VALUE}",
    "NoneType|NumPy function|with a sequence|real number|as an integer": (
        f"a number is needed here, but this is None or a cvxpy expression. {_NO_VALUE}"
    ),
}
"""What to say for an error whose text matches."""


class Argument(NamedTuple):
    """All that is known of an input while the problem is built."""

    name: str
    shape: tuple[int, ...] | None
    """None for an optional input that was not given."""
    sign: str | None = None
    """"nonneg" or "nonpos"."""
    words: tuple[str, ...] | None = None
    """The text of a label, which is no Parameter and has no shape."""
    number: float | None = None
    """The value of an input that must be a plain number, as an exponent must."""


class Sketch(NamedTuple):
    shapes: dict[str, tuple[int, ...]]
    """Of the named variables and outputs."""
    constraints: list[tuple[int, set[str]]]
    """The size of each, and the inputs that it holds."""


class NotConvex(NamedTuple):
    offender: str
    part: Any


class _ValueUsedError(Exception):
    pass


class _Input(cp.Parameter):  # type: ignore[misc]
    """A Parameter that tells when a model reads its value, which would hold for one case only."""

    @property
    def value(self) -> Any:
        self._refuse_outsiders()
        return cp.Parameter.value.fget(self)

    @value.setter
    def value(self, value: Any) -> None:
        cp.Parameter.value.fset(self, value)

    def __bool__(self) -> bool:
        self._refuse_outsiders()
        return True

    def _refuse_outsiders(self) -> None:
        if self._value is None and not sys._getframe(2).f_globals.get("__name__", "").startswith("cvxpy."):
            raise _ValueUsedError(f'the value of "{self.name()}" is used.')


@lru_cache(maxsize=256)
def build(function: Callable[..., Any], arguments: tuple[Argument, ...]) -> ParametricProblem | NotConvex:
    """The problem for inputs of these shapes and signs. CaseError means that cvxpy refused such inputs."""
    with CVXPY_LOCK:
        inputs = _inputs(arguments)
        return _parametric(function, inputs, {k: v for k, v in inputs.items() if isinstance(v, _Input)})


@lru_cache(maxsize=256)
def sketch(function: Callable[..., Any], arguments: tuple[Argument, ...]) -> Sketch | None:
    """What the problem would look like for such inputs; None if there would be none."""
    with CVXPY_LOCK, warnings.catch_warnings(action="ignore"):
        inputs = _inputs(arguments)
        try:
            problem, variables, outputs = declared(function, _call(function, inputs), inputs.values())
        except MaxrelError:
            return None
    shapes = {name: item.shape for name, item in {**variables, **outputs}.items()}
    return Sketch(
        shapes, [(item.size, {p.name() for p in item.parameters()}) for item in problem.constraints]
    )


@lru_cache(maxsize=256)
def fingerprint(function: Callable[..., Any], arguments: tuple[Argument, ...]) -> bytes | None:
    """The values of the problem's parts at a trial point, which tell two problems apart. None if it fails."""
    with CVXPY_LOCK, warnings.catch_warnings(action="ignore"), suppress(Exception):  # atoms may refuse it
        inputs, random = _inputs(arguments), np.random.default_rng(0)
        problem, _, outputs = declared(function, _call(function, inputs), inputs.values())
        given = [item for item in inputs.values() if isinstance(item, _Input)]
        for leaf in (*given, *sorted(problem.variables(), key=lambda item: item.id)):
            leaf.save_value(random.uniform(0.2, 0.9, leaf.shape))
        parts = [problem.objective.expr, *(side for item in problem.constraints for side in item.args)]
        parts += [item for item in outputs.values() if isinstance(item, cp.Expression)]
        return b"".join(np.asarray(part.value, float).tobytes() for part in parts)
    return None


def _inputs(arguments: tuple[Argument, ...]) -> dict[str, Any]:
    def given(item: Argument) -> Any:
        if item.number is not None:
            return np.float64(item.number)
        if item.shape is None:
            return np.array(item.words) if item.words else None
        return _Input(item.shape, name=item.name, **({item.sign: True} if item.sign else {}))

    return {item.name: given(item) for item in arguments}


def line_of(
    function: Callable[..., Any], arguments: tuple[Argument, ...], culprit: Callable[[Any], Any]
) -> int | None:
    """The line that makes the expression or constraint which ``culprit`` picks from what ``build`` gives."""
    with CVXPY_LOCK, lines_run(inspect.unwrap(function).__code__.co_filename, get_id) as lines:
        built = build.__wrapped__(function, arguments)
    part = culprit(built)
    before = bisect([stamp for stamp, _ in lines], getattr(part, "id", 0))
    return lines[before - 1][1] if before else None


def build_for(
    function: Callable[..., Any], values: Mapping[str, Floats | None]
) -> ParametricProblem | NotConvex:
    """The problem for one case, with its values as constants."""
    with CVXPY_LOCK:
        inputs = {
            k: cp.Constant(v) if v is not None and v.ndim and v.dtype.kind != "U" else v
            for k, v in values.items()
        }
        return _parametric(function, inputs, {})


def _parametric(
    function: Callable[..., Any], inputs: dict[str, Any], parameters: dict[str, Any]
) -> ParametricProblem | NotConvex:
    with warnings.catch_warnings(action="ignore"):
        problem, variables, outputs = declared(function, _call(function, inputs), inputs.values())
        if problem.is_dcp():
            return ParametricProblem(problem, parameters, variables, outputs)
        if parameters and (weighted := with_weights_nonneg(problem)).is_dcp():
            return ParametricProblem(weighted, parameters, variables, outputs)
        for part in parts_of(problem.objective.expr, *problem.constraints):
            if isinstance(part, cp.Power) and part.variables() and isinstance(part.p, _Input):
                raise NeedsValuesError
            held = part.args[1].parameters() if isinstance(part, cp.QuadForm) and not part.is_dcp() else ()
            if held and all(item.is_nonneg() for item in held):  # signs do not show a matrix to be definite
                raise NeedsValuesError
        return _offender(problem)


def _call(function: Callable[..., Any], inputs: dict[str, Any]) -> Any:
    try:
        return function(**inputs)
    except MaxrelError:
        raise
    except Exception as error:
        line = line_in(error, inspect.unwrap(function).__code__.co_filename)
        text = " ".join(str(error).split())
        if isinstance(error, _ValueUsedError):
            raise mistake(function, f"{text} {_NO_VALUE}", line) from error
        for pattern, advice in _ADVICE.items():
            if re.search(pattern, text):
                if "NoneType" not in text and _in_an_atom(error):  # as sum_largest must know its k
                    raise CaseError(str(mistake(function, advice, line))) from error
                raise mistake(function, advice, line) from error
        cause = f"{type(error).__name__}: {text.rstrip('.')}."
        if isinstance(error, ValueError | IndexError | AssertionError):
            sizes = ", ".join(f"{name} {item.shape}" for name, item in inputs.items() if item is not None)
            remedy = f"Check this case's inputs, whose shapes are: {sizes}."
            raise CaseError(str(mistake(function, f"{cause} {remedy}", line))) from error
        raise mistake(function, f"{cause} Correct that line.", line) from error


def _in_an_atom(error: Exception) -> bool:
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__))
    return next((name for name in modules if name.startswith("cvxpy.")), "").startswith("cvxpy.atoms.")


def _offender(problem: Any) -> NotConvex:
    """The smallest part that breaks the DCP rules."""
    wholes = [("the objective", problem.objective)]
    wholes += [(f"constraint {number}", item) for number, item in enumerate(problem.constraints, 1)]
    place, whole = next((place, item) for place, item in wholes if not item.is_dcp())
    part = whole
    while inner := [item for item in part.args if not item.is_dcp()]:
        part = inner[0]
    if part is not whole:
        return NotConvex(f"{place} holds {part}, which cvxpy cannot show to be convex or concave", part)
    if whole is problem.objective:
        rule = "maximise what is concave, or minimise what is convex"
        return NotConvex(f"the objective, {whole}, is {whole.expr.curvature.lower()}: {rule}", whole.expr)
    rule = "== needs affine sides, and <= a convex left and a concave right"
    return NotConvex(f"{place}, {whole}, is not convex: {rule}", whole)
