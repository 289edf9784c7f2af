"""Solving a declared function's problem for arrays of inputs."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.core.errors import CaseError
from maxrel.core.text import listed
from maxrel.declare.convex_build import Argument, NotConvex, build, build_for, line_of
from maxrel.declare.signature import mistake
from maxrel.solve.parametric import ParametricProblem
from maxrel.solve.solutions import Solutions

_SIGNS = (None, "nonpos", "nonneg", "nonneg")


def solve_declared(
    function: Callable[..., Any], solver: str, inputs: Mapping[str, Floats | None], ranges: bool = False
) -> Solutions:
    """Each input's first axis is the case, or has length 1. None stands for an optional input left out."""
    arguments, given, cases = described(inputs)
    with suppress(CaseError):
        return _together(function, arguments, given, cases, solver, ranges)
    for number in (item for item in arguments if item.shape == ()):  # an exponent, perhaps
        values, solutions = np.broadcast_to(given[number.name], cases), Solutions.blank(cases)
        with suppress(CaseError):
            for value in np.unique(values):
                at = np.flatnonzero(values == value)
                fixed = tuple(Argument(a.name, None, number=value) if a is number else a for a in arguments)
                some = {key: v if len(v) == 1 else v[at] for key, v in given.items() if key != number.name}
                solutions.put(at, _together(function, fixed, some, len(at), solver, ranges))
            return solutions
    return _one_by_one(function, solver, inputs, cases, ranges)


def _together(
    function: Callable[..., Any],
    arguments: tuple[Argument, ...],
    given: Mapping[str, Floats],
    cases: int,
    solver: str,
    ranges: bool,
) -> Solutions:
    """CaseError means that the problem cannot be built without the value of some input."""
    problem = build(function, arguments)
    if isinstance(problem, ParametricProblem):
        return problem.solve(given, cases, solver, ranges)
    solutions = Solutions.blank(cases)
    for at, _, outcome in by_signs(function, arguments, given, cases):
        if isinstance(outcome, str):
            solutions.put(at, Solutions.blank(len(at), "invalid", outcome))
        else:
            some = {name: values if len(values) == 1 else values[at] for name, values in given.items()}
            solutions.put(at, outcome.solve(some, len(at), solver, ranges))
    return solutions


def described(inputs: Mapping[str, Any]) -> tuple[tuple[Argument, ...], dict[str, Floats], int]:
    """What building a problem needs to know of these inputs, the numeric ones, and the number of cases."""
    arguments, given = [], {}
    for name, value in inputs.items():
        if value is None or value.dtype.kind == "U":
            arguments.append(Argument(name, None, words=None if value is None else tuple(value[0].tolist())))
        else:
            given[name] = np.asarray(value, dtype=float)
            arguments.append(Argument(name, value.shape[1:]))
    lengths = {len(value) for value in given.values()} - {1}
    return tuple(arguments), given, lengths.pop() if lengths else 1


def _one_by_one(
    function: Callable[..., Any], solver: str, inputs: Mapping[str, Floats | None], cases: int, ranges: bool
) -> Solutions:
    """Some atoms must see a value to be built at all, as quad_form must see that its matrix is symmetric."""
    solutions = Solutions.blank(cases, "invalid")
    for case in range(cases):
        try:
            problem = build_for(
                function, {k: None if v is None else v[case % len(v)] for k, v in inputs.items()}
            )
            if isinstance(problem, NotConvex):
                raise CaseError(f"This case's values make it non-convex: {problem.offender}. Check them.")
            solutions.put(np.array([case]), problem.solve({}, 1, solver, ranges))
        except CaseError as error:
            solutions.message[case] = str(error)
    return solutions


def by_signs(
    function: Callable[..., Any], arguments: tuple[Argument, ...], given: Mapping[str, Floats], cases: int
) -> Iterator[tuple[Ints, tuple[Argument, ...], ParametricProblem | str]]:
    """A model such as a weighted entropy is convex only given its inputs' signs: tell cvxpy each case's.

    Each group of cases has its positions, its signed arguments, and its problem or else why it has none.
    """
    codes = np.zeros((cases, len(arguments)), int)
    for i, argument in enumerate(arguments):
        if argument.name in given:
            values = given[argument.name].reshape(len(given[argument.name]), -1)
            codes[:, i] = 2 * (values >= 0).all(axis=1) + (values <= 0).all(axis=1)
    patterns, pattern_of = np.unique(codes, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        at = np.flatnonzero(pattern_of == number)
        signed = tuple(
            item._replace(sign=_SIGNS[code]) for item, code in zip(arguments, pattern, strict=True)
        )
        problem = build(function, signed)
        yield (
            at,
            signed,
            _wrong_signs(function, signed, problem) if isinstance(problem, NotConvex) else problem,
        )


def _wrong_signs(function: Callable[..., Any], signed: tuple[Argument, ...], fault: NotConvex) -> str:
    if numbers := [f"{item.name} = {item.number:g}" for item in signed if item.number is not None]:
        return f"With {listed(numbers)}, this case is not convex: {fault.offender}. Check that value."
    if isinstance(build(function, tuple(item._replace(sign="nonneg") for item in signed)), NotConvex):
        raise mistake(
            function,
            f"the problem is not convex by cvxpy's rules (DCP): {fault.offender}. "
            "Rewrite that part (−p ln p is cp.entr(p)), or use @maxrel.numeric with a scipy optimiser.",
            line_of(function, signed, lambda built: built.part),
        )
    negative = listed(
        (item.name for item in signed if item.shape is not None and item.sign != "nonneg"), "or"
    )
    return f"A negative value of {negative} makes this case non-convex: {fault.offender}. Check the signs."
