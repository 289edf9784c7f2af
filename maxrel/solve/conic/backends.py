"""The conic solvers, each behind one call on the form: minimise c @ x with A x + s = b, s in the cones."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from maxrel.core.arrays import Floats, Ints
from maxrel.core.errors import InputError

Claim = Literal["point", "infeasible", "unbounded"]


@dataclass(frozen=True, eq=False)
class Programme:
    """Rows come in cvxpy's order of cones: zero, nonnegative, second-order, PSD, exponential, power."""

    c: Floats
    a: Any
    b: Floats
    dims: Any
    upper_triangle: bool
    """Whether a PSD cone lists its upper triangle column by column, or else its lower."""

    @property
    def exponential_rows(self) -> Ints:
        """The rows (x, y, z) of each cone y exp(x / y) ≤ z, as (3, cones)."""
        dims = self.dims
        start = dims.zero + dims.nonneg + sum(dims.soc) + sum(n * (n + 1) // 2 for n in dims.psd)
        return np.asarray(start + np.arange(3 * dims.exp).reshape(-1, 3).T)


class Reply(NamedTuple):
    """What a solver claims, with its primal, slack and dual vectors. None of it is trusted."""

    claim: Claim
    x: Floats
    s: Floats
    z: Floats


def solvers_for(choice: str) -> list[str]:
    """The solvers to try, in order."""
    if choice == "auto":
        return ["ecos", "clarabel", "scs"] if find_spec("ecos") else ["clarabel", "scs"]
    if not find_spec(choice):
        raise InputError(f"The solver {choice} is not installed. Install it, or use --solver auto.")
    return [choice]


def programme_of(solver: str, data: dict[str, Any]) -> Programme:
    """What cvxpy compiled for a solver, in the common form."""
    if solver != "ecos":
        return Programme(
            data["c"], sparse.csr_array(data["A"]), data["b"], data["dims"], solver == "clarabel"
        )
    parts = [(data[a], data[b]) for a, b in (("A", "b"), ("G", "h")) if data[a] is not None]
    a, b = sparse.vstack([a for a, _ in parts], format="csr"), np.concatenate([b for _, b in parts])
    order = _ecos_order(Programme(data["c"], a, b, data["dims"], False))
    return Programme(data["c"], sparse.csr_array(a[order]), b[order], data["dims"], False)


def ask(solver: str, interface: Any, programme: Programme) -> Reply:
    """Run a solver through cvxpy's interface to it, at tolerances far below its defaults."""
    return {"ecos": _ecos, "clarabel": _clarabel, "scs": _scs}[solver](interface, programme)


def _ecos_order(programme: Programme) -> Ints:
    """ECOS swaps the last two rows of each exponential cone. The swap is its own inverse."""
    order, (_, y, z) = np.arange(len(programme.b)), programme.exponential_rows
    order[y], order[z] = z, y
    return order


def _ecos(interface: Any, programme: Programme) -> Reply:
    order, equalities = _ecos_order(programme), programme.dims.zero
    a, b = programme.a[order], programme.b[order]
    data = {"c": programme.c, "dims": programme.dims}
    for rows, matrix, level in ((slice(equalities), "A", "b"), (slice(equalities, None), "G", "h")):
        data[matrix], data[level] = (a[rows].tocsc(), b[rows]) if len(b[rows]) else (None, None)
    options = {"abstol": 1e-13, "reltol": 1e-13, "feastol": 1e-12, "max_iters": 200}
    reply = interface.solve_via_data(data, False, False, options)
    flag = reply["info"]["exitFlag"]
    if flag == -4:
        raise KeyboardInterrupt
    claims: dict[int, Claim] = {1: "infeasible", 11: "infeasible", 2: "unbounded", 12: "unbounded"}
    s, z = np.append(np.zeros(equalities), reply["s"]), np.append(reply["y"], reply["z"])
    return Reply(claims.get(flag, "point"), reply["x"], s[order], z[order])


def _data(programme: Programme) -> dict[str, Any]:
    return {"c": programme.c, "A": programme.a.tocsc(), "b": programme.b, "dims": programme.dims}


def _clarabel(interface: Any, programme: Programme) -> Reply:
    options = dict.fromkeys(
        ("tol_gap_abs", "tol_gap_rel", "tol_feas", "tol_infeas_abs", "tol_infeas_rel"), 1e-13
    )
    reply = interface.solve_via_data(_data(programme), False, False, options)
    status = str(reply.status).removeprefix("Almost")
    claims: dict[str, Claim] = {"PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}
    return Reply(claims.get(status, "point"), np.array(reply.x), np.array(reply.s), np.array(reply.z))


def _scs(interface: Any, programme: Programme) -> Reply:
    options = {"eps_abs": 1e-11, "eps_rel": 1e-11, "eps_infeas": 1e-11, "max_iters": 20_000}
    reply = interface.solve_via_data(_data(programme), False, False, options)
    status = reply["info"]["status_val"]
    if status == -5:
        raise KeyboardInterrupt
    claims: dict[int, Claim] = {-2: "infeasible", -7: "infeasible", -1: "unbounded", -6: "unbounded"}
    return Reply(claims.get(status, "point"), reply["x"], reply["s"], reply["y"])
