"""The conic solvers, each behind one call. A library gets one case at a time, lest it spoil the rest."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from maxrel.core.arrays import Floats, Ints
from maxrel.core.errors import InputError
from maxrel.solve.conic.lockstep import in_lockstep
from maxrel.solve.conic.programme import Programme, exponential_rows

POINT, INFEASIBLE, UNBOUNDED, ERROR, UNFINISHED = range(5)
LOCKSTEP = "interior-point"

_Call = Callable[[int], tuple[int, Any, Any, Any]]
"""From a case's position to its claim, x, s and z."""


class Reply(NamedTuple):
    """What a solver claims of each case, with its primal, slack and dual vectors. None of it is trusted."""

    claim: Ints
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


def ask(solver: str, programme: Programme, briefly: bool) -> Reply:
    """Run a solver at tolerances far below its defaults.

    ECOS seldom meets them, and goes on long after its last gain. Asked ``briefly``, it is stopped early.
    """
    if solver == LOCKSTEP:
        x, s, z = in_lockstep(programme)
        return Reply(np.where(np.isnan(x[:, 0]), ERROR, POINT), x, s, z)
    call = (
        _ecos(programme, briefly)
        if solver == "ecos"
        else {"clarabel": _clarabel, "scs": _scs}[solver](programme)
    )
    x, s, z = (np.full(part.shape, np.nan) for part in (programme.c, programme.b, programme.b))
    claim = np.full(len(programme), ERROR)
    for case in range(len(programme)):
        try:
            claim[case], x[case], s[case], z[case] = call(case)
        except (ValueError, RuntimeError, ArithmeticError):
            claim[case] = ERROR
    return Reply(claim, x, s, z)


def _matrices(programme: Programme, rows: Ints) -> Iterator[Any]:
    """These rows of each case in compressed columns. Making a scipy matrix would cost as much as a solve."""
    whole, columns = programme.a[programme.in_each(rows)].tocsc(), programme.c.shape[1]
    indices, pointers = whole.indices.astype(np.int64) % max(len(rows), 1), whole.indptr.astype(np.int64)
    for first in range(0, programme.c.size, columns):
        start, end = pointers[first], pointers[first + columns]
        yield SimpleNamespace(
            data=whole.data[start:end],
            indices=indices[start:end],
            indptr=pointers[first : first + columns + 1] - start,
            shape=(len(rows), columns),
            has_canonical_format=True,
        )


def _ecos(programme: Programme, briefly: bool) -> _Call:
    from ecos.ecos import _ecos as library

    dims, equalities = programme.dims, programme.dims.zero
    order, (_, y, z) = np.arange(programme.b.shape[1]), exponential_rows(dims)
    order[y], order[z] = z, y  # ECOS swaps the last two rows of each exponential cone
    a, g = (list(_matrices(programme, rows)) for rows in np.split(order, [equalities]))
    b, h = (np.ascontiguousarray(programme.b[:, rows]) for rows in np.split(order, [equalities]))
    shape = len(order) - equalities, programme.c.shape[1], equalities
    cones = {"l": int(dims.nonneg), "q": [int(length) for length in dims.soc], "e": int(dims.exp)}
    steps = 28 if briefly else 200
    options = {"abstol": 1e-13, "reltol": 1e-13, "feastol": 1e-12, "max_iters": steps, "verbose": False}
    claims, zeros = {1: INFEASIBLE, 11: INFEASIBLE, 2: UNBOUNDED, 12: UNBOUNDED}, np.zeros(equalities)

    def call(i: int) -> tuple[int, Any, Any, Any]:
        if not len(g[i].data) or (equalities and not len(a[i].data)):
            raise ValueError("ECOS crashes on an empty matrix")
        equal = (a[i].data, a[i].indices, a[i].indptr, b[i]) if equalities else ()
        reply = library.csolve(
            shape, programme.c[i], g[i].data, g[i].indices, g[i].indptr, h[i], cones, *equal, **options
        )
        if (flag := reply["info"]["exitFlag"]) == -4:
            raise KeyboardInterrupt
        s, z = np.concatenate((zeros, reply["s"])), np.concatenate((reply["y"], reply["z"]))
        claim = UNFINISHED if briefly and reply["info"]["iter"] >= steps else claims.get(flag, POINT)
        return claim, reply["x"], s[order], z[order]

    return call


def _clarabel(programme: Programme) -> _Call:
    import clarabel
    from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import dims_to_solver_cones

    settings, cones = clarabel.DefaultSettings(), dims_to_solver_cones(programme.dims)
    settings.verbose = False
    for name in ("tol_gap_abs", "tol_gap_rel", "tol_feas", "tol_infeas_abs", "tol_infeas_rel"):
        setattr(settings, name, 1e-13)
    a, columns = list(_matrices(programme, np.arange(programme.b.shape[1]))), programme.c.shape[1]
    no_squares = SimpleNamespace(
        data=[], indices=[], indptr=[0] * (columns + 1), shape=(columns, columns), has_canonical_format=True
    )
    claims = {"PrimalInfeasible": INFEASIBLE, "DualInfeasible": UNBOUNDED}

    def call(i: int) -> tuple[int, Any, Any, Any]:
        for name in ("data", "indices", "indptr"):  # it reads lists far faster than arrays
            setattr(a[i], name, getattr(a[i], name).tolist())
        c, b = programme.c[i].tolist(), programme.b[i].tolist()
        reply = clarabel.DefaultSolver(no_squares, c, a[i], b, cones, settings).solve()
        return claims.get(str(reply.status).removeprefix("Almost"), POINT), reply.x, reply.s, reply.z

    return call


def _scs(programme: Programme) -> _Call:
    import scs
    from cvxpy.reductions.solvers.conic_solvers.scs_conif import dims_to_solver_dict

    a, cones = (
        list(_matrices(programme, np.arange(programme.b.shape[1]))),
        dims_to_solver_dict(programme.dims),
    )
    options = {"eps_abs": 1e-11, "eps_rel": 1e-11, "eps_infeas": 1e-11, "max_iters": 20_000, "verbose": False}
    claims = {-2: INFEASIBLE, -7: INFEASIBLE, -1: UNBOUNDED, -6: UNBOUNDED}

    def call(i: int) -> tuple[int, Any, Any, Any]:
        matrix = sparse.csc_matrix((a[i].data, a[i].indices, a[i].indptr), a[i].shape)
        reply = scs.solve({"A": matrix, "b": programme.b[i], "c": programme.c[i]}, cones, **options)
        if (status := reply["info"]["status_val"]) == -5:
            raise KeyboardInterrupt
        return claims.get(status, POINT), reply["x"], reply["s"], reply["y"]

    return call
