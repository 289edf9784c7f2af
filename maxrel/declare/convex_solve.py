"""Solving a declared function's problem for arrays of inputs."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.errors import CaseError
from maxrel.core.text import listed
from maxrel.declare.convex_build import Argument, NotConvex, build, build_for
from maxrel.declare.signature import mistake
from maxrel.solve.parametric import ParametricProblem
from maxrel.solve.solutions import Solutions

_SIGNS = (None, "nonpos", "nonneg", "nonneg")


def solve_declared(
    function: Callable[..., Any], solver: str, inputs: Mapping[str, Floats | None]
) -> Solutions:
    """Each input's first axis is the case, or has length 1. None stands for an optional input left out."""
    given = {name: np.asarray(value, dtype=float) for name, value in inputs.items() if value is not None}
    lengths = {len(value) for value in given.values()} - {1}
    cases = lengths.pop() if lengths else 1
    arguments = tuple(Argument(name, given[name].shape[1:] if name in given else None) for name in inputs)
    try:
        problem = build(function, arguments)
    except CaseError:
        return _one_by_one(function, solver, {name: given.get(name) for name in inputs}, cases)
    if isinstance(problem, ParametricProblem):
        return problem.solve(given, cases, solver)
    return _by_signs(function, solver, arguments, given, cases)


def _one_by_one(
    function: Callable[..., Any], solver: str, inputs: Mapping[str, Floats | None], cases: int
) -> Solutions:
    """Some atoms must see a value to be built at all, as quad_form must see that its matrix is symmetric."""
    solutions = Solutions.blank(cases, "invalid")
    for case in range(cases):
        try:
            problem = build_for(
                function, {k: None if v is None else v[case % len(v)] for k, v in inputs.items()}
            )
        except CaseError as error:
            solutions.message[case] = str(error)
            continue
        if isinstance(problem, NotConvex):
            solutions.message[case] = (
                f"This case's values make it non-convex: {problem.offender}. Check them."
            )
        else:
            solutions.put(np.array([case]), problem.solve({}, 1, solver))
    return solutions


def _by_signs(
    function: Callable[..., Any],
    solver: str,
    arguments: tuple[Argument, ...],
    given: Mapping[str, Floats],
    cases: int,
) -> Solutions:
    """A model such as a weighted entropy is convex only given its inputs' signs: tell cvxpy each case's."""
    codes = np.zeros((cases, len(arguments)), int)
    for i, argument in enumerate(arguments):
        if argument.name in given:
            values = given[argument.name].reshape(len(given[argument.name]), -1)
            codes[:, i] = 2 * (values >= 0).all(axis=1) + (values <= 0).all(axis=1)
    solutions = Solutions.blank(cases)
    patterns, pattern_of = np.unique(codes, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        at = np.flatnonzero(pattern_of == number)
        signed = tuple(
            item._replace(sign=_SIGNS[code]) for item, code in zip(arguments, pattern, strict=True)
        )
        problem = build(function, signed)
        if isinstance(problem, NotConvex):
            solutions.put(at, Solutions.blank(len(at), "invalid", _wrong_signs(function, signed, problem)))
        else:
            some = {name: values if len(values) == 1 else values[at] for name, values in given.items()}
            solutions.put(at, problem.solve(some, len(at), solver))
    return solutions


def _wrong_signs(function: Callable[..., Any], signed: tuple[Argument, ...], fault: NotConvex) -> str:
    if isinstance(build(function, tuple(item._replace(sign="nonneg") for item in signed)), NotConvex):
        raise mistake(
            function,
            f"the problem is not convex by cvxpy's rules (DCP): {fault.offender}. "
            "Rewrite that part (−p ln p is cp.entr(p)), or use @maxrel.numeric with a scipy optimiser.",
        )
    negative = listed(
        (item.name for item in signed if item.shape is not None and item.sign != "nonneg"), "or"
    )
    return f"A negative value of {negative} makes this case non-convex: {fault.offender}. Check the signs."
