"""The density of greatest entropy with given moments, as a convex model on a quadrature grid."""

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Floats
from maxrel.declare.convex import convex, solve_arrays
from maxrel.declare.signature import PerState
from maxrel.life.maxent.density import Density, gauss

_PANELS = (12, 24, 48, 96)
_AGREED = 1e-7
_NEAR = 1e-3
_TO_END = 0.25 ** np.arange(1, 7)


@convex
def life_density(weight: PerState, powers: PerState, moments: PerState) -> cp.Problem:
    """With p = weight · f at the nodes, −∫ f ln f is −Σ p ln(p / weight)."""
    p = cp.Variable(weight.size, nonneg=True, name="probability")
    return cp.Problem(cp.Minimize(cp.sum(cp.rel_entr(p, weight))), [cp.sum(p) == 1, powers @ p == moments])


def on_grids(moments: Floats, low: float, high: float, solver: str) -> Density | None:
    """Solve on ever finer grids, until the density has these moments when integrated with no grid.

    Refining also stops where the error that is left is the solver's. Gives None if no grid was solved.
    """
    density, last = None, np.inf
    for panels in _PANELS:
        z, weight = _grid(low, high, panels)
        powers = np.vander(z, len(moments) + 1, increasing=True)
        arguments = {"weight": weight / weight.sum(), "powers": powers.T[1:], "moments": moments}
        solved = solve_arrays(life_density, solver, {key: value[None] for key, value in arguments.items()})
        if solved.status[0] == "infeasible":
            continue
        if solved.status[0] != "ok":
            break
        density = Density(_multipliers(solved.variables["probability"][0], weight, powers), low, high)
        error = np.max(np.abs(density.moments(len(moments))[1:] - moments) / (1 + np.abs(moments)))
        if error < _AGREED or last / 2 < error < _NEAR:
            break
        last = error
    return density


def _grid(low: float, high: float, panels: int) -> tuple[Floats, Floats]:
    """Panels that widen away from the mean, and narrow again at each end, where a density may spike."""
    edges = np.sinh(np.linspace(np.arcsinh(low), np.arcsinh(high), panels + 1))
    ends = np.r_[low + (edges[1] - low) * _TO_END, high - (high - edges[-2]) * _TO_END]
    edges = np.sort(np.r_[edges, ends])
    z, weight = gauss(edges[:-1], edges[1:])
    return z.ravel(), weight.ravel()


def _multipliers(p: Floats, weight: Floats, powers: Floats) -> Floats:
    """Fit −ln(p / weight) by a polynomial, trusting each node as far as it holds probability."""
    held = p > 0
    design = powers[held] * np.sqrt(p[held, None])
    sizes = np.linalg.norm(design, axis=0)
    fitted = np.linalg.lstsq(design / sizes, -np.log(p[held] / weight[held]) * np.sqrt(p[held]))[0]
    return np.asarray(fitted / sizes)[1:]
