"""The decorator that makes a model of a function which returns a cvxpy problem."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from maxrel.core.answers import Answers, merge, unanswered
from maxrel.core.arrays import Floats, Ints
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.model import Model
from maxrel.core.schema import Field
from maxrel.core.text import as_column, texts
from maxrel.declare.arguments import grouped
from maxrel.declare.signature import arguments_of, model_of
from maxrel.solve.solutions import Solutions

SOLVER_FIGURES = {
    "objective": "the optimal value of the objective",
    "solver": "the method whose answer passed verification",
    "residual": "the largest error found in verifying it, relative to the size of the data",
}
_APPROXIMATED = ("log_normcdf", "loggamma")
"""Functions that return a sum of other atoms, and so leave no trace in the problem."""


def convex(function: Callable[..., Any]) -> Model:
    """Declare a model as a function that returns a cvxpy problem.

    Each argument is a column of the input table, annotated ``PerState`` or ``PerCase``, and arrives as a
    ``cvxpy.Parameter`` with no value. A named variable with one entry a row becomes a column of
    ``detail``, and a named scalar one a column of ``summary``. To report more, return the problem and a
    dict, as in ``return problem, {"cost": price @ p, "cap_value": cap}``: an expression gives its value,
    and a constraint its multiplier.

    Examples
    --------
    >>> import cvxpy as cp
    >>> import maxrel
    >>> @maxrel.convex
    ... def die(face: maxrel.PerState, mean: maxrel.PerCase) -> cp.Problem:
    ...     p = cp.Variable(face.size, nonneg=True, name="probability")
    ...     return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, face @ p == mean])
    >>> maxrel.run(die, face=[1, 2, 3, 4, 5, 6], mean=4.5).detail["probability"].round(4).tolist()
    [0.0544, 0.0788, 0.1142, 0.1654, 0.2398, 0.3475]
    """
    model = model_of(function, _Declared(function, ()))
    return replace(
        model, solve=_Declared(function, arguments_of(function)), summary=SOLVER_FIGURES, chunk=16_384
    )


def convex_function(model: Model) -> Callable[..., Any] | None:
    """The function that declares a convex model; None for any other model."""
    return model.solve.function if isinstance(model.solve, _Declared) else None


def solve_arrays(model: Model, solver: str, arguments: Mapping[str, Floats]) -> Solutions:
    """Solve a convex model for arrays whose first axis is the case, or has length 1 if all cases share it."""
    assert isinstance(model.solve, _Declared)
    return model.solve.arrays(solver, arguments)


def with_ranges(model: Model) -> Model:
    """The model, giving also the least and greatest value of each variable. An audit always gives them."""
    if isinstance(model.solve, _Declared):
        return replace(model, solve=replace(model.solve, ranges=True))
    if "verdict" in model.summary:
        return model
    raise InputError(f"{model.name} is not a convex problem with named variables, so it has no --ranges.")


@dataclass(frozen=True)
class _Declared:
    function: Callable[..., Any]
    fields: tuple[Field, ...]
    ranges: bool = False

    def __call__(self, cases: Cases, solver: str) -> Answers:
        from maxrel.declare.labels import minding_labels

        return minding_labels(self.function, cases, lambda sound: self._answered(sound, solver))

    def _answered(self, cases: Cases, solver: str) -> Answers:
        from maxrel.declare.shapes import detail_names

        parts = []
        for which, rows in cases.by_size():
            for alike, inputs, faults in grouped(self.fields, cases, which, rows):
                if faults:
                    parts.append((which[alike], unanswered("invalid", faults)))
                    continue
                inputs = {item.name: inputs.get(item.name) for item in self.fields}
                solutions = self._solved(solver, inputs)
                if len(solutions.status) < len(alike):  # no input varies from case to case
                    shared, solutions = solutions, Solutions.blank(len(alike))
                    solutions.put(np.arange(len(alike)), shared)
                shapes = {name: values.shape[1:] for name, values in solutions.variables.items()}
                in_detail = detail_names(self.function, self.fields, inputs, rows.shape[1], shapes)
                parts.append((which[alike], _answers(solutions, in_detail, cases, rows[alike])))
        return merge(parts)

    def arrays(self, solver: str, arguments: Mapping[str, Floats]) -> Solutions:
        from maxrel.declare.convex_solve import solve_declared

        return solve_declared(
            self.function, solver, {item.name: arguments.get(item.name) for item in self.fields}, self.ranges
        )

    def _solved(self, solver: str, inputs: Mapping[str, Any]) -> Solutions:
        """The solutions, with what must be said of the way in which the model was used."""
        from maxrel.declare.shapes import list_for_number

        remark, fits = list_for_number(self.function, self.fields, inputs)
        if not fits:
            return Solutions.blank(1, "invalid", remark)
        solutions = self.arrays(solver, inputs)
        if remark:
            ok = solutions.status == "ok"
            solutions.status[~ok], solutions.message[~ok] = "invalid", remark
            solutions.remark(ok, remark)
        for atom in _APPROXIMATED:
            if atom in inspect.unwrap(self.function).__code__.co_names:
                words = f"cvxpy only approximates {atom}, so these figures are those of its approximation."
                solutions.remark(solutions.status == "ok", words)
        return solutions


def _answers(solutions: Solutions, in_detail: list[str], cases: Cases, rows: Ints) -> Answers:
    count, size = rows.shape
    states = solutions.variables[in_detail[0]].shape[1] if in_detail else size
    names = cases.rows["name"][rows.ravel()] if states == size else np.tile(np.arange(1, states + 1), count)
    status, message, solver = (
        as_column(pa.array(words, pa.large_string()))
        for words in (solutions.status, solutions.message, solutions.solver)
    )
    summary = {"status": status, "message": message}
    summary |= {"objective": solutions.objective, "solver": solver, "residual": solutions.residual}
    detail = {"case": np.repeat(np.arange(count), states), "name": as_column(texts(names))}
    for name, values in solutions.variables.items():
        per_state = name in in_detail
        table, columns = (detail, values.reshape(-1, *values.shape[2:])) if per_state else (summary, values)
        for index in np.ndindex(columns.shape[1:]):
            table["_".join([name, *(str(i + 1) for i in index)])] = columns[:, *index]
    return Answers(summary, {"detail": detail})
