"""Whether a convex model is solved on the dual, for all cases at once; and if not, what stops it."""

from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints.constraint import Constraint

from maxrel.core.cases import Cases
from maxrel.core.errors import CaseError
from maxrel.declare.arguments import grouped
from maxrel.declare.check import Finding
from maxrel.declare.convex_build import NotConvex, build, line_of
from maxrel.declare.convex_solve import by_signs, described
from maxrel.declare.signature import arguments_of
from maxrel.solve.canonical.statement import spelling

_CHECK = "batched path"
_SLOWER = "The cases go to the conic solvers, which take ten or more times as long."


def batched_path(function: Callable[..., Any], cases: Cases) -> Finding:
    """The first obstacle in any kind of case that the sample has."""
    fields = arguments_of(function)
    cases = cases.take(np.delete(np.arange(len(cases)), list(cases.faults)))
    for which, rows in cases.by_size():
        for _, inputs, faults in grouped(fields, cases, which, rows):
            if not faults and (remark := _obstacle(function, {f.name: inputs.get(f.name) for f in fields})):
                return Finding(_CHECK, "note", remark)
    return Finding(_CHECK, "passed", "all cases are solved together, on the dual")


def _obstacle(function: Callable[..., Any], inputs: dict[str, Any]) -> str | None:
    arguments, given, cases = described(inputs)
    try:
        problem: Any = build(function, arguments)
        if isinstance(problem, NotConvex):
            _, arguments, problem = next(by_signs(function, arguments, given, cases))
    except CaseError:
        return (
            "not taken by all cases together, since cvxpy needs the value of an input (such as an exponent) "
            "to build the problem. It is built again for each value."
        )
    if isinstance(problem, str) or (part := problem.obstacle(given)) is None:
        return None
    line = line_of(function, arguments, lambda built: built.obstacle(given))
    return f"not taken, because of {_worded(part, line)}. {_SLOWER}"


def _worded(part: Any, line: int | None) -> str:
    where = f" on line {line}" if line else ""
    if isinstance(part, cp.Variable):
        name = "a variable" if part.name() == f"var{part.id}" else f'the variable "{part.name()}"'
        shaped = [key for key in ("symmetric", "diag", "PSD", "NSD", "sparsity") if part.attributes[key]]
        reason = (
            f"is declared {shaped[0]}" if shaped else "has an entry with no entropy term in the objective"
        )
        return f"{name}{where}, which {reason}"
    if isinstance(part, Constraint):
        return f"the {spelling(part)} constraint{where}"
    if isinstance(part, cp.entr | cp.rel_entr | cp.kl_div):
        return (
            f"{spelling(part)}{where}, which must stand in the objective, and take bare entries of a variable"
        )
    return f"{spelling(part)}{where}"
