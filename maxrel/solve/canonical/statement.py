"""A problem as its author wrote it, with what it only implies made explicit."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import cvxpy as cp
from cvxpy.atoms.affine.binary_operators import DivExpression, MulExpression
from cvxpy.atoms.affine.wraps import nonneg_wrap
from cvxpy.atoms.atom import Atom
from cvxpy.constraints import Equality, Inequality, NonNeg, NonPos, Zero
from cvxpy.constraints.constraint import Constraint
from cvxpy.transforms import indicator

SIDES = {Equality: 0, Zero: 0, Inequality: 1, NonPos: 1, NonNeg: -1}
"""For each kind of comparison, the sign that makes its expression at most 0; or 0, if it must equal 0."""

_SPELLINGS = {"quad_over_lin": "sum_squares", "Pnorm": "norm", "Power": "power", "QuadForm": "quad_form"}
_SPELLINGS |= {"GeoMean": "geo_mean", "PartialProblem": "partial_optimize", "SuppFuncAtom": "suppfunc"}
_SPELLINGS |= {"MatrixFrac": "matrix_frac"}


def spelling(part: Any) -> str:
    """What the author of a model would call an atom or a kind of constraint."""
    name = type(part).__name__.removesuffix("Approx")
    return _SPELLINGS.get(name, name)


def parts_of(*wholes: Any) -> Iterator[Any]:
    """Every node of these expressions or constraints, each once, the outer before the inner."""
    seen, left = set(), list(reversed(wholes))
    while left:
        if id(part := left.pop()) not in seen:
            seen.add(id(part))
            yield part
            if isinstance(part, Atom | Constraint | indicator):
                left += reversed(part.args)


def substituted(whole: Any, substitute: Callable[[Any], Any | None]) -> Any:
    """A copy in which parts are replaced, the inner first. What holds no such part stays the same object."""
    if isinstance(whole, Atom | Constraint | cp.Minimize | cp.Maximize):
        args = [substituted(part, substitute) for part in whole.args]
        if any(new is not old for new, old in zip(args, whole.args, strict=True)):
            whole = whole.copy(args)
    replacement = substitute(whole)
    return whole if replacement is None else replacement


def explicit(problem: Any, named: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The problem, and named parts of it, with indicators and bounds that are Parameters as constraints."""
    twins: dict[int, Any] = {}
    added: dict[int, Any] = {}

    def plain(part: Any) -> Any | None:
        if isinstance(part, indicator):
            added.update({item.id: substituted(item, plain) for item in part.args})
            return cp.Constant(0)
        if not (isinstance(part, cp.Variable) and part.parameters()):
            return None
        if part.id not in twins:
            attributes = {**part.attributes, "bounds": None}
            if part.is_nonneg() and not part.attributes["pos"]:
                attributes["nonneg"] = True
            twins[part.id] = cp.Variable(part.shape, part.name(), part.id, **attributes)
            added.update({item.id: substituted(item, plain) for item in part.domain})
        return twins[part.id]

    objective, *constraints = (substituted(item, plain) for item in (problem.objective, *problem.constraints))
    if not added:
        return problem, dict(named)
    problem = cp.Problem(objective, [*constraints, *added.values()])
    return problem, {name: substituted(part, plain) for name, part in named.items()}


def with_weights_nonneg(problem: Any) -> Any:
    """The problem, taking a computed weight such as 1 − γ to be at least 0. Each case must then show it."""

    def signed(part: Any) -> Any | None:
        if not isinstance(part, MulExpression | DivExpression) or all(item.is_affine() for item in part.args):
            return None
        return part.copy(
            [nonneg_wrap(a) if a.args and a.is_constant() and a.sign == "UNKNOWN" else a for a in part.args]
        )

    return cp.Problem(
        substituted(problem.objective, signed), [substituted(c, signed) for c in problem.constraints]
    )


def assumed_nonneg(problem: Any) -> list[Any]:
    """The functions of the inputs that the problem takes to be at least 0."""
    parts = parts_of(problem.objective.expr, *problem.constraints)
    return [part.args[0] for part in parts if isinstance(part, nonneg_wrap) and not part.variables()]


def domain_of(wholes: Sequence[Any]) -> list[Any]:
    """The constraints that the atoms and variables of these expressions imply."""
    found = []
    for part in parts_of(*wholes):
        if isinstance(part, cp.Variable):
            found += part.domain
        elif isinstance(part, Atom) and part.variables():
            found += [item for item in part._domain() if item.variables()]
    return found
