"""A model's problem, taken apart into what is known, what is observed, and the contract."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints import Equality, Inequality, NonNeg, NonPos, Zero
from cvxpy.constraints.constraint import Constraint

from maxrel.compliance.clauses import Clause, Limit, clause_of
from maxrel.core.arrays import Floats, Ints, offsets_of
from maxrel.declare.convex_build import Argument, build, line_of
from maxrel.declare.signature import marked, mistake
from maxrel.solve.canonical.priors import Priors
from maxrel.solve.canonical.statement import domain_of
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
    outputs: Mapping[str, Any]
    """The expressions that are."""
    priced: Mapping[str, tuple[int, ...]]
    """The shapes of the constraints whose multipliers are."""
    priced_limits: Mapping[str, list[tuple[int, int]]]
    """For those in the contract: the clauses that stand for each, with their signs."""
    variables: tuple[Any, ...]
    """All of them. A point has their entries end to end."""
    observations: Mapping[str, Any]
    """What each observation measures, as an expression of the variables."""
    known: tuple[Any, ...]
    priors: Priors
    """What is known includes that an entry with a prior of zero is zero."""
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
        known, clauses, bounds, sides = [], list[Clause](), [], dict[int, list[tuple[int, int]]]()
        for number, constraint in enumerate(problem.constraints):
            if not (restated := constraint.tree_copy(in_place)).is_dcp():
                raise refuse(number, _not_additive(next(iter(_among(observed, constraint)))))
            if not (held := _among(limits, constraint)):
                known += [restated] * (constraint.id not in defining)
            elif type(constraint) not in SIGNS:
                raise refuse(number, f"a limit is in a cone. Write {next(iter(held))} into a <= or a >=.")
            else:
                for excess, sign in _excesses(constraint):
                    sides.setdefault(constraint.id, []).append((len(clauses), sign))
                    clauses.append(clause_of(excess.tree_copy(in_place), held))
                    bounds.append(excess <= clauses[-1].slack)
        free, priors = cp.Problem(problem.objective, stated), Priors(cp.Problem(problem.objective))
        implied = [*domain_of([problem.objective.expr, *stated, *problem.variables()]), *priors.ceilings]
        known += [item for item in implied if not _among(observed, item)]
        inputs = parameters | {slack_name(i): clause.slack for i, clause in enumerate(clauses)}
        standing = [item for item in measures.values() if item.id not in _ids(problem) and _is_variable(item)]
        priced = {name: item for name, item in built.outputs.items() if isinstance(item, Constraint)}
        priced_limits = {name: sides[item.id] for name, item in priced.items() if item.id in sides}
        priced_sides = {slack_name(i): bounds[i] for pairs in priced_limits.values() for i, _ in pairs}
        return Declaration(
            parameters=parameters,
            named=dict(built.variables),
            outputs={name: item for name, item in built.outputs.items() if name not in priced},
            priced={name: item.shape for name, item in priced.items()},
            priced_limits=priced_limits,
            variables=(*sorted(problem.variables(), key=lambda item: item.id), *standing),
            observations=measures,
            known=tuple(known),
            priors=priors,
            clauses=tuple(clauses),
            free=parametric(free, inputs, {k: v for k, v in priced.items() if k not in priced_limits}),
            bound=parametric(cp.Problem(problem.objective, [*stated, *bounds]), inputs, priced_sides),
            auxiliary=_ids(problem) != _ids(problem.objective),
        )


def slack_name(clause: int) -> str:
    """The name of a clause's slack among the inputs. No argument can have it."""
    return f"slack {clause + 1}"


def parametric(
    problem: Any, inputs: Mapping[str, Any], priced: Mapping[str, Any] | None = None
) -> ParametricProblem:
    """A problem that takes those of these inputs that it has, and reports each variable under its id."""
    variables = {str(item.id): item for item in problem.variables()}
    return ParametricProblem(problem, _among(inputs, problem), variables, priced)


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


def _excesses(constraint: Any) -> list[tuple[Any, int]]:
    """Expressions that are at most 0 just where a constraint holds. A tolerance gives two affine ones.

    Each has the sign with which its multiplier counts towards the constraint's.
    """
    if type(constraint) is Inequality and isinstance(constraint.args[0], cp.abs):
        (inner,), bound = constraint.args[0].args, constraint.args[1]
        if inner.is_affine():
            return [(inner - bound, 1), (-inner - bound, 1)]
    signs, first = SIGNS[type(constraint)], 1 if constraint.args[0].variables() else -1
    return [
        (constraint.expr if sign > 0 else -constraint.expr, sign * first if len(signs) > 1 else 1)
        for sign in signs
    ]


def _not_additive(name: str) -> str:
    return (
        f"the observation {name} multiplies a variable, or stands inside a function, so its error cannot be "
        f"allowed for. Give it a side of its own, as in: value @ p == {name}. For a ratio, observe its two "
        f"parts apart. If {name} is known exactly, annotate it maxrel.PerCase."
    )
