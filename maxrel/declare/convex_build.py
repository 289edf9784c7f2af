"""Calling a model's function to get its cvxpy problem, and naming the mistakes found on the way."""

import inspect
import re
import sys
import traceback
import warnings
from bisect import bisect
from collections.abc import Callable, Mapping
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.constraints.constraint import Constraint
from cvxpy.lin_ops.lin_utils import get_id

from maxrel.core.arrays import Floats
from maxrel.core.errors import CaseError, MaxrelError
from maxrel.declare.signature import mistake
from maxrel.declare.user_code import line_in, lines_run
from maxrel.solve.canonical.statement import SIDES, parts_of, with_weights_nonneg
from maxrel.solve.conic.problem import CVXPY_LOCK
from maxrel.solve.conic.template import NeedsValuesError
from maxrel.solve.parametric import ParametricProblem

_RESERVED = ("case", "name", "status", "message", "objective", "solver", "residual")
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
        try:
            problem, variables, outputs = _declared(function, _inputs(arguments))
        except MaxrelError:
            return None
    shapes = {name: item.shape for name, item in {**variables, **outputs}.items()}
    return Sketch(
        shapes, [(item.size, {p.name() for p in item.parameters()}) for item in problem.constraints]
    )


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
        problem, variables, outputs = _declared(function, inputs)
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


def _declared(
    function: Callable[..., Any], inputs: dict[str, Any]
) -> tuple[Any, dict[str, Any], dict[str, Any]]:
    """The problem that a function returns, its named variables, and its other outputs."""
    returned = _call(function, inputs)
    problem, outputs = returned if isinstance(returned, tuple) and len(returned) == 2 else (returned, {})
    if not isinstance(problem, cp.Problem):
        got = "nothing" if problem is None else f"a {type(problem).__name__}"
        raise mistake(function, f"it returns {got}. End with: return cp.Problem(objective, constraints).")
    if not isinstance(outputs, Mapping):
        raise mistake(function, 'its outputs have no names. End with: return problem, {"cost": price @ p}.')
    outputs = {name: _output(function, problem, name, item) for name, item in outputs.items()}
    for item in [*problem.parameters(), *(p for part in outputs.values() for p in part.parameters())]:
        if not isinstance(item, _Input) and item.value is None:
            raise mistake(function, f'the Parameter "{item.name()}" has no value. Make it an argument.')
    for constraint in problem.constraints:
        if isinstance(constraint, cp.FiniteSet):
            raise mistake(function, "FiniteSet is not a convex constraint. Use @maxrel.numeric.")
    variables = _named_variables(function, problem)
    for name, item in outputs.items():
        if name in _RESERVED or variables.get(name, item) is not item:
            raise mistake(function, f'the name "{name}" is taken by another column. Rename the output.')
        if isinstance(item, cp.Variable):
            variables[name] = item
    if not variables and not outputs:
        raise mistake(
            function,
            "no variable has a name, so there is nothing to report. "
            'Name the one you want to see: cp.Variable(size, name="probability").',
        )
    return problem, variables, {name: item for name, item in outputs.items() if name not in variables}


def _output(function: Callable[..., Any], problem: Any, name: Any, item: Any) -> Any:
    if not isinstance(name, str) or not name:
        raise mistake(function, f"{name!r} cannot name an output. Use a word as its key.")
    if isinstance(item, Constraint):
        if not any(item is other for other in problem.constraints):
            remedy = "Keep it in a variable, as in cap = p <= limit, and use that in both places."
            raise mistake(function, f'the output "{name}" is not one of the problem\'s constraints. {remedy}')
        if type(item) not in SIDES:
            raise mistake(function, f'the output "{name}" has no plain multiplier. Use ==, <= or >=.')
        return item
    if isinstance(item, Real) or (isinstance(item, np.ndarray) and item.dtype.kind in "fiub"):
        return cp.Constant(np.asarray(item, dtype=float))
    if not isinstance(item, cp.Expression) or item.is_complex():
        remedy = "Give a real cvxpy expression, or one constraint. cp.hstack joins several expressions."
        raise mistake(function, f'the output "{name}" is a {type(item).__name__}. {remedy}')
    if {variable.id for variable in item.variables()} - {variable.id for variable in problem.variables()}:
        raise mistake(function, f'the output "{name}" holds a variable that is not in the problem.')
    return item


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


def _named_variables(function: Callable[..., Any], problem: Any) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for variable in sorted(problem.variables(), key=lambda item: item.id):
        name = variable.name()
        if any(variable.attributes[kind] for kind in ("boolean", "integer", "complex", "imag", "hermitian")):
            raise mistake(function, f'the variable "{name}" is not real and continuous. Use @maxrel.numeric.')
        if name in named or name in _RESERVED:
            raise mistake(function, f'the name "{name}" is taken by another column. Rename the variable.')
        if name != f"var{variable.id}":
            named[name] = variable
    return named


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
