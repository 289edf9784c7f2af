"""A cvxpy problem compiled once, so that its cone programmes for all cases are one matrix product.

cvxpy can do that only for a problem that is affine in its Parameters (DPP). Any problem is made so here:
each function of the inputs alone becomes a Parameter of its own, and where a Parameter multiplies
something that holds another, a new variable stands in between.
"""

from collections.abc import Collection, Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.binary_operators import DivExpression
from cvxpy.atoms.atom import Atom
from cvxpy.constraints.constraint import Constraint
from cvxpy.expressions.leaf import Leaf
from scipy import sparse

from maxrel.core.arrays import Floats, Ints
from maxrel.core.errors import CaseError
from maxrel.solve.canonical.evaluation import Evaluation, NoValueError
from maxrel.solve.canonical.statement import parts_of, spelling
from maxrel.solve.conic.programme import Programme, exponential_rows, inequality_rows

NOT_FINITE = (
    "An input is infinite, or makes the model divide by zero or take a logarithm or root that does not "
    "exist. Only a bound may be infinite. Check this case's figures."
)


class NeedsValuesError(CaseError):
    """An atom cannot be compiled without the values of the inputs that it holds."""

    def __init__(self) -> None:
        super().__init__("An input stands where cvxpy needs a fixed number, such as an exponent.")


class Lifted:
    """A problem in DPP form, and the expression in the inputs that each of its Parameters stands for."""

    def __init__(self, problem: Any, inputs: Collection[int]) -> None:
        self._inputs, self._added, self._done = inputs, list[Any](), dict[int, tuple[Any, Any]]()
        self.sources: dict[int, Any] = {}
        objective = type(problem.objective)(self._lifted(problem.objective.expr))
        constraints = [self._lifted(item) for item in problem.constraints]
        self.problem = cp.Problem(objective, constraints + self._added)
        if self._holds_input(self.problem) or (self.sources and not self.problem.is_dpp()):
            raise NeedsValuesError

    def _holds_input(self, part: Any) -> bool:
        return any(item.id in self._inputs for item in part.parameters())

    def _lifted(self, part: Any) -> Any:
        if id(part) not in self._done:
            self._done[id(part)] = part, self._lift(part) if self._holds_input(part) else part
        return self._done[id(part)][1]

    def _lift(self, part: Any) -> Any:
        if isinstance(part, Constraint):
            return part.copy([self._lifted(item) for item in part.args])
        if not part.variables():
            parameter = cp.Parameter(part.shape, **_sign(part))
            parameter.value = np.zeros(part.shape)
            self.sources[parameter.id] = part
            return parameter
        if not isinstance(part, Atom):
            raise NeedsValuesError
        if isinstance(part, DivExpression) and self._holds_input(part.args[1]):
            return self._lifted(cp.multiply(part.args[0], 1 / part.args[1]))
        args = [self._lifted(item) for item in part.args]
        if isinstance(part, cp.huber):
            return cp.huber(args[0], self._lifted(part.M))
        if not (whole := part.copy(args)).is_dpp():
            whole = part.copy([self._stand_in(a) if a.variables() and a.parameters() else a for a in args])
        return whole

    def _stand_in(self, part: Any) -> Any:
        variable = cp.Variable(part.shape, **_sign(part))
        self._added.append(
            variable == part
            if part.is_affine()
            else variable >= part
            if part.is_convex()
            else variable <= part
        )
        return variable


def _sign(part: Any) -> dict[str, bool]:
    return {"nonneg": True} if part.is_nonneg() else {"nonpos": True} if part.is_nonpos() else {}


def _compiled(objective: Any, constraints: list[Any], solver: str) -> Any:
    problem = cp.Problem(objective, constraints)
    return problem.get_problem_data(
        solver.upper(), ignore_dpp=not problem.is_dpp(), solver_opts={"use_quad_obj": False}
    )


def _refusal(problem: Any, error: Exception) -> str:
    """Name the innermost part that cvxpy cannot compile even alone."""
    if not all(
        np.isfinite(c.value.data if sparse.issparse(c.value) else c.value).all() for c in problem.constants()
    ):
        return NOT_FINITE
    name = "this problem"
    for part in reversed(list(parts_of(problem.objective.expr, *problem.constraints))):
        if not isinstance(part, Atom | Leaf | Constraint):  # a transform may fail only within a larger part
            name = f"the model's use of {spelling(part)}"
        try:
            if isinstance(part, cp.Expression) and part.variables():
                _compiled(cp.Minimize(0), [part <= 0 if part.is_convex() else part >= 0], "clarabel")
        except Exception:
            name = f"the model's use of {spelling(part)}"
            break
    return f"cvxpy cannot compile {name} ({type(error).__name__}). Write that part another way."


class Template:
    """The linear map from a lifted problem's Parameters to one solver's programme."""

    def __init__(self, lifted: Lifted, solver: str) -> None:
        try:
            data, chain, _ = _compiled(lifted.problem.objective, lifted.problem.constraints, solver)
        except cp.SolverError:
            raise
        except Exception as error:
            if lifted.sources:
                raise NeedsValuesError from error
            raise CaseError(_refusal(lifted.problem, error)) from error
        self._sources, self._solver, self._compiled = lifted.sources, solver, data["param_prob"]
        self.dims, self._shape = data["dims"], (self._compiled.constr_size, self._compiled.x.size)
        tensor = sparse.coo_array(self._compiled.A)
        tensor.eliminate_zeros()
        column, row = np.divmod(tensor.row.astype(np.int64), max(self._shape[0], 1))
        if solver == "ecos":  # cvxpy has swapped the last two rows of each exponential cone for it
            order, (_, y, z) = np.arange(self._shape[0]), exponential_rows(self.dims)
            order[y], order[z] = z, y
            row = order[row]
        places, entry = np.unique(row * (self._shape[1] + 1) + column, return_inverse=True)
        self._row, self._column = np.divmod(places, self._shape[1] + 1)
        self._tensor = sparse.csr_array((tensor.data, (entry, tensor.col)), (len(places), tensor.shape[1]))
        self._costs = sparse.csr_array(self._compiled.q)
        self._costs.eliminate_zeros()
        self.numbers = max(len(places), *self._shape)
        """About how many numbers one case's programme has."""
        starts = sorted(self._compiled.var_id_to_col.values())
        self.block = np.searchsorted(starts, np.arange(self._shape[1]), side="right") - 1
        """Which of cvxpy's variables each column belongs to."""
        self.columns = self._columns(chain)
        """For each variable's id, the column of each of its entries, or −1 for an entry that is always 0."""
        ends = np.cumsum([item.size for item in self._compiled.constraints], dtype=np.intp)
        self.rows = {
            item.id: end - item.size for item, end in zip(self._compiled.constraints, ends, strict=True)
        }
        """For each constraint's id, its first row. Its entries follow in Fortran order."""

    def _columns(self, chain: Any) -> dict[int, Ints]:
        numbers = {
            key: 1.0 + start + np.arange(item.size).reshape(item.shape, order="F")
            for key, start in self._compiled.var_id_to_col.items()
            for item in [self._compiled.id_to_var[key]]
        }
        for reduction in reversed(chain.reductions[:-1]):
            numbers = reduction.var_forward(numbers)
        return {
            key: np.ravel(np.real(n.toarray() if sparse.issparse(n) else n)).astype(np.intp) - 1
            for key, n in numbers.items()
        }

    def programme(self, data: Mapping[int, Floats], cases: int) -> tuple[Programme, Floats]:
        """The programmes of these cases, and the constant term of each one's objective."""
        evaluation, vector = Evaluation(data), np.ones((self._tensor.shape[1], cases))
        for item in self._compiled.parameters:
            try:
                values = evaluation.value(self._sources.get(item.id, item))
            except NoValueError:
                raise NeedsValuesError from None
            start = self._compiled.param_id_to_col[item.id]
            vector[start : start + item.size] = values.reshape(item.size, -1, order="F")
        values, costs = (self._tensor @ vector).T, (self._costs @ vector).T
        constant, b = self._column == self._shape[1], np.zeros((cases, self._shape[0]))
        b[:, self._row[constant]] = values[:, constant]
        row, column, values = self._row[~constant], self._column[~constant], -values[:, ~constant]
        void = (b == np.inf) & np.isin(np.arange(self._shape[0]), inequality_rows(self.dims))
        if void.any():  # ECOS and SCS refuse an infinite bound, so each becomes the row 0 ≤ 1
            b, values = np.where(void, 1, b), values * ~void[:, row]
        stacked = Programme.stacked(costs[:, :-1], row, column, values, b, self.dims, self._solver)
        return stacked, costs[:, -1]
