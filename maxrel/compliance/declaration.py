"""A model's problem, taken apart into what is known, what is observed, and the contract."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints import Equality, Inequality, NonNeg, NonPos, Zero

from maxrel.compliance.clauses import Clause, Limit, clause_of
from maxrel.core.arrays import Floats, Ints, offsets_of
from maxrel.declare.convex_build import Argument, build, line_of
from maxrel.declare.signature import marked, mistake
from maxrel.solve.conic.problem import CVXPY_LOCK
from maxrel.solve.parametric import ParametricProblem

SIGNS = {Equality: (1, -1), Zero: (1, -1), Inequality: (1,), NonPos: (1,), NonNeg: (-1,)}
"""Each kind of constraint holds where its expression, times each of these, is at most 0."""


@dataclass(frozen=True, eq=False)
class Declaration:
    """The sets that an audit asks about are stated in the variables alone, with no observed value."""

    parameters: Mapping[str, Any]
    """Every input by name."""
    named: Mapping[str, Any]
    """The variables that are reported."""
    variables: tuple[Any, ...]
    """All of them. A point has their entries end to end."""
    observations: Mapping[str, Any]
    """What each observation measures, as an expression of the variables."""
    known: tuple[Any, ...]
    clauses: tuple[Clause, ...]
    free: ParametricProblem
    """The model's problem without the contract."""
    bound: ParametricProblem
    """The same with the limits that are set."""
    auxiliary: bool
    """Whether the objective leaves some variable open."""

    @cached_property
    def columns(self) -> dict[int, slice]:
        """The entries of a point that each variable has, by its id."""
        starts = offsets_of(np.array([variable.size for variable in self.variables]))
        return {item.id: slice(*starts[i : i + 2]) for i, item in enumerate(self.variables)}

    @cached_property
    def size(self) -> int:
        return sum(variable.size for variable in self.variables)

    @cached_property
    def spans(self) -> list[slice]:
        """The rows of the contract that each clause has."""
        starts = offsets_of(np.array([clause.excess.size for clause in self.clauses], dtype=int))
        return [slice(*starts[i : i + 2]) for i in range(len(self.clauses))]

    @cached_property
    def pace(self) -> Floats:
        return np.concatenate([[], *(clause.pace for clause in self.clauses)])

    @cached_property
    def limits(self) -> dict[Limit, Ints]:
        """The rows of the contract that each limit has, in the order of the table."""
        rows: dict[Limit, list[int]] = {}
        for row, limit in enumerate(limit for clause in self.clauses for limit in clause.limits):
            rows.setdefault(limit, []).append(row)
        order = sorted(rows, key=lambda limit: limit.entry if self.parameters[limit.name].ndim else np.inf)
        return {limit: np.array(rows[limit]) for limit in order}


@lru_cache(maxsize=256)
def declaration_of(function: Callable[..., Any], arguments: tuple[Argument, ...]) -> Declaration:
    """The parts of a convex problem. ModelError names the line that keeps it from being audited."""
    built = build(function, arguments)
    assert isinstance(built, ParametricProblem)
    problem, parameters = built.problem, dict(built.parameters)

    def given(*words: str) -> dict[str, Any]:
        return {name: parameters[name] for name in marked(function, *words) if name in parameters}

    def refuse(number: int, advice: str) -> Exception:
        line = line_of(function, arguments, lambda again: again.problem.constraints[number])
        return mistake(function, advice, line)

    with CVXPY_LOCK:
        observed, limits = given("Observed"), given("Limit", "CaseLimit")
        _check_use(function, problem, observed, limits, labelled=any(item.words for item in arguments))
        stated = [item for item in problem.constraints if not _among(limits, item)]
        measures, defining = _measures(observed, stated)
        in_place = {id(observed[name]): measure for name, measure in measures.items()}
        known, clauses, bounds = [], [], []
        for number, constraint in enumerate(problem.constraints):
            if not (restated := constraint.tree_copy(in_place)).is_dcp():
                raise refuse(number, _not_additive(next(iter(_among(observed, constraint)))))
            if not (held := _among(limits, constraint)):
                known += [restated] * (constraint.id not in defining)
            elif type(constraint) not in SIGNS:
                raise refuse(number, f"a limit is in a cone. Write {next(iter(held))} into a <= or a >=.")
            else:
                for excess in _excesses(constraint):
                    clauses.append(clause_of(excess.tree_copy(in_place), held))
                    bounds.append(excess <= clauses[-1].slack)
        domains = [*problem.objective.expr.domain, *(item for v in problem.variables() for item in v.domain)]
        known += [item for item in domains if item.variables() and not _among(observed, item)]
        inputs = parameters | {slack_name(i): clause.slack for i, clause in enumerate(clauses)}
        standing = [item for item in measures.values() if item.id not in _ids(problem) and _is_variable(item)]
        return Declaration(
            parameters=inputs,
            named=dict(built.variables),
            variables=(*sorted(problem.variables(), key=lambda item: item.id), *standing),
            observations=measures,
            known=tuple(known),
            clauses=tuple(clauses),
            free=parametric(cp.Problem(problem.objective, stated), inputs),
            bound=parametric(cp.Problem(problem.objective, [*stated, *bounds]), inputs),
            auxiliary=_ids(problem) != _ids(problem.objective),
        )


def slack_name(clause: int) -> str:
    """The name of a clause's slack among the inputs. No argument can have it."""
    return f"slack {clause + 1}"


def parametric(problem: Any, inputs: Mapping[str, Any]) -> ParametricProblem:
    """A problem that takes those of these inputs that it has, and reports each variable under its id."""
    return ParametricProblem(problem, _among(inputs, problem), {str(v.id): v for v in problem.variables()})


def _ids(part: Any) -> set[int]:
    return {variable.id for variable in part.variables()}


def _is_variable(expression: Any) -> bool:
    return isinstance(expression, cp.Variable)


def _among(inputs: Mapping[str, Any], part: Any) -> dict[str, Any]:
    """The inputs that a constraint, an expression or a problem holds."""
    held = {item.id for item in part.parameters()}
    return {name: item for name, item in inputs.items() if item.id in held}


def _check_use(
    function: Callable[..., Any],
    problem: Any,
    observed: Mapping[str, Any],
    limits: Mapping[str, Any],
    labelled: bool,
) -> None:
    """A model with labels may leave out the limit on a group that a case does not have."""
    for variable in problem.variables():
        for bound in variable.attributes["bounds"] or ():
            for name in _among({**observed, **limits}, bound) if isinstance(bound, cp.Expression) else ():
                raise mistake(
                    function,
                    f"{name} is among the bounds of the variable {variable.name()}. Put it in the list of "
                    f"constraints, as in: x <= {name}.",
                )
    used = {name for constraint in problem.constraints for name in _among({**observed, **limits}, constraint)}
    for name in () if labelled else limits.keys() - used:
        raise mistake(
            function,
            f"the limit {name} is in no constraint, so nothing would test it. Add one, as in: p <= {name}.",
        )
    for name in observed.keys() - used:
        raise mistake(
            function,
            f"the observation {name} is in no constraint. Say what it measures, as in: value @ p == {name}.",
        )


def _measures(observed: Mapping[str, Any], stated: list[Any]) -> tuple[dict[str, Any], set[int]]:
    """What each observation equals, and the constraints that say so. Failing that, a variable of its own."""
    measures, defining = {name: cp.Variable() for name in observed}, {}
    for constraint in reversed(stated):
        held = _among(observed, constraint)
        if type(constraint) is Equality and len(held) == 1 and not constraint.shape:
            ((name, parameter),) = held.items()
            for side, other in (constraint.args, constraint.args[::-1]):
                if side is parameter and not _among(observed, other):
                    measures[name], defining[name] = other, constraint.id
    return measures, set(defining.values())


def _excesses(constraint: Any) -> Iterator[Any]:
    """Expressions that are at most 0 just where a constraint holds. A tolerance gives two affine ones."""
    if type(constraint) is Inequality and isinstance(constraint.args[0], cp.abs):
        (inner,), bound = constraint.args[0].args, constraint.args[1]
        if inner.is_affine():
            return iter([inner - bound, -inner - bound])
    return (constraint.expr if sign > 0 else -constraint.expr for sign in SIGNS[type(constraint)])


def _not_additive(name: str) -> str:
    return (
        f"the observation {name} multiplies a variable, or stands inside a function, so its error cannot be "
        f"allowed for. Give it a side of its own, as in: value @ p == {name}. For a ratio, observe its two "
        f"parts apart. If {name} is known exactly, annotate it maxrel.PerCase."
    )
