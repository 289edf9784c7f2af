"""The model's own optimum at the attainable observations, without the contract and with it."""

import numpy as np

from maxrel.compliance.batch import Batch
from maxrel.compliance.declaration import slack_name
from maxrel.compliance.figures import Assessment, Figures, Points
from maxrel.core.arrays import Floats, Ints
from maxrel.solve.parametric import ParametricProblem
from maxrel.solve.solutions import Solutions

_ON_THE_LIMIT = 1e-9
_COARSEST = 1e-6
_ONE_POINT = "ranges"
"""The solver, where the ranges show that only one point gives the observations."""
_UNBOUNDED = (
    "Without the limits the objective improves without end, so there is no most probable point. Add a "
    "constraint that says what is possible, whatever the contract."
)
_ON_THE_EDGE = (
    "The most probable point could not be found, since the observations lie at the very edge of what the "
    "model allows. Check them, and that its objective is defined there."
)


def find_points(found: Assessment[Figures], batch: Batch, points: Points, at: Ints, solver: str) -> None:
    """Fill in the points of a batch's cases, which stand at these places among ``points``."""
    summary, declaration, attainable = found.summary, batch.declaration, found.of(batch, "attainable")
    least, greatest = batch.known.ranges(attainable, attainable, batch.totals)
    point, residual = np.empty((declaration.size, len(batch))), np.zeros(len(batch))
    blur = _blur(found, batch)
    narrow = max(1e-7, 100 * batch.known.rounding) + 100 * blur
    single = (greatest - least <= narrow * np.abs(greatest).max(axis=0)).all(axis=0)
    single &= np.isfinite(greatest).all(axis=0)
    # Several observations on the edge of the set, where an optimiser is slowest, mostly leave one point.
    lone = single & (len(attainable) > 1) & (not declaration.free.outputs)
    if len(open_ := np.flatnonzero(~lone)):
        some = batch.take(open_)
        point[:, open_], best = _optimum(declaration.free, some, attainable[:, open_], solver)
        residual[open_], summary.objective[some.which] = best.residual, best.objective
        summary.solver[some.which], summary.trouble[some.which] = best.solver, best.message
        summary.trouble[some.which[best.unbounded]] = _UNBOUNDED
        unsolved = best.status != "ok"
        lone[open_], summary.unsolved[some.which] = unsolved & single[open_], unsolved & ~single[open_]
        for name in declaration.free.outputs:
            points.multipliers[name][..., at[open_]] = np.moveaxis(best.variables[name], 0, -1)
    if len(only := np.flatnonzero(lone)):
        some, point[:, only], residual[only] = (
            batch.take(only),
            ((least + greatest) / 2)[: declaration.size, only],
            0,
        )
        evaluation = some.evaluation(point[:, only], attainable[:, only])
        summary.objective[some.which] = evaluation.value(declaration.free.problem.objective.expr)
        summary.solver[some.which] = _ONE_POINT
    explained = summary.explained[batch.which] & ~summary.unsolved[batch.which]
    within = explained & (lone | batch.compliant.holds(point, _ON_THE_LIMIT + blur + 1e3 * residual))
    compliant = np.where(within, point, np.nan)
    for name in declaration.priced_limits:
        points.multipliers[name][..., at[within]] = 0
    if len(rest := np.flatnonzero(explained & ~within)):
        some = batch.take(rest)
        compliant[:, rest], held = _optimum(declaration.bound, some, found.of(some, "nearest"), solver)
        residual[rest] = np.fmax(residual[rest], held.residual)
        summary.unverified[some.which] = held.status != "ok"
        for name, sides in declaration.priced_limits.items():
            net = np.sum([sign * held.variables[slack_name(clause)] for clause, sign in sides], axis=0)
            points.multipliers[name][..., at[rest]] = np.moveaxis(net, 0, -1)
        if declaration.auxiliary:  # the optimum is then one of many, and another may keep the contract
            within[rest] = np.isclose(held.objective, summary.objective[some.which], rtol=1e-8, atol=1e-10)
            point = np.where(within, compliant, point)
    summary.within[batch.which], summary.residual[batch.which] = within, residual
    points.most_probable[:, at], points.compliant[:, at] = (
        batch.with_totals(point),
        batch.with_totals(compliant),
    )
    points.min[:, at], points.max[:, at] = least, greatest


def _blur(found: Assessment[Figures], batch: Batch) -> Floats:
    """How coarsely a float holds observations that have a large offset, relative to their range."""
    width = found.of(batch, "greatest") - found.of(batch, "least")
    blur = np.where(width > 0, 1e-15 * np.abs(batch.known.datum) / width, 0)
    return np.asarray(np.minimum(blur.max(axis=0), _COARSEST))


def _optimum(problem: ParametricProblem, batch: Batch, seen: Floats, solver: str) -> tuple[Floats, Solutions]:
    declaration, region = batch.declaration, batch.compliant
    given = {name: region.inputs[item.id] for name, item in declaration.parameters.items()}
    given |= {name: row[None] for name, row in zip(declaration.observations, seen, strict=True)}
    given |= {slack_name(i): region.slack[span] for i, span in enumerate(declaration.spans)}
    solutions = problem.solve(
        {name: part.T for name, part in given.items()}, len(batch), solver, explain=False
    )
    point = np.full((declaration.size, len(batch)), np.nan)
    for measure, row in zip(declaration.observations.values(), seen, strict=True):
        if measure.id in declaration.columns:
            point[declaration.columns[measure.id]] = row
    for key, columns in declaration.columns.items():
        if str(key) in solutions.variables:
            point[columns] = solutions.variables[str(key)].reshape(len(batch), -1).T
    solutions.message[solutions.status == "infeasible"] = _ON_THE_EDGE
    return point, solutions
