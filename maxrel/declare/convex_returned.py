"""What a convex model's function returns: a problem, its named variables, and its outputs."""

from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints.constraint import Constraint

from maxrel.declare.signature import mistake
from maxrel.solve.canonical.statement import SIDES

_RESERVED = ("case", "name", "status", "message", "objective", "solver", "residual")


def declared(
    function: Callable[..., Any], returned: Any, inputs: Collection[Any]
) -> tuple[Any, dict[str, Any], dict[str, Any]]:
    """The problem that a function returns, its named variables, and its other outputs."""
    problem, outputs = returned if isinstance(returned, tuple) and len(returned) == 2 else (returned, {})
    if not isinstance(problem, cp.Problem):
        got = "nothing" if problem is None else f"a {type(problem).__name__}"
        raise mistake(function, f"it returns {got}. End with: return cp.Problem(objective, constraints).")
    if not isinstance(outputs, Mapping):
        raise mistake(function, 'its outputs have no names. End with: return problem, {"cost": price @ p}.')
    outputs = {name: _output(function, problem, name, item) for name, item in outputs.items()}
    for item in [*problem.parameters(), *(p for part in outputs.values() for p in part.parameters())]:
        if not any(item is given for given in inputs) and item.value is None:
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
