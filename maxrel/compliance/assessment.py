"""From valid cases, their model's sets and their evidence, to every figure of an audit."""

from collections.abc import Callable, Mapping

import numpy as np

from maxrel.compliance import limits
from maxrel.compliance.allowances import deciding_allowances
from maxrel.compliance.batch import Batch
from maxrel.compliance.evidence import Evidence
from maxrel.compliance.figures import Assessment, F, Figures, Observation, Points
from maxrel.compliance.most_probable import find_points
from maxrel.compliance.rereading import withhold_doubtful
from maxrel.compliance.several_means import several_means_test
from maxrel.compliance.verdict import judge
from maxrel.core.arrays import Ints
from maxrel.core.cases import Cases


def assess(cases: Cases, verdicts_of: Callable[[Cases], Assessment[F]]) -> Assessment[F]:
    """Every figure. ``verdicts_of`` calls ``judged``, and is called again for other readings of a log."""
    found = verdicts_of(cases)
    summary = found.summary
    withhold_doubtful(cases, summary, lambda reread: verdicts_of(reread).summary.verdict)
    summary.remarks += deciding_allowances(found)
    pointless = summary.unexplained | summary.unsolved | summary.impossible | (summary.observed == 0)
    for every, points in zip(found.batches, found.points, strict=True):
        if len(at := np.flatnonzero(~pointless[every.which])):
            _allow_for_chance(found, every.take(at), points, at)
        for values in (*vars(points).values(), *points.multipliers.values()):
            if isinstance(values, np.ndarray):
                values[..., pointless[every.which]] = np.nan
    summary.objective[pointless] = summary.relaxation[pointless] = np.nan
    return found


def judged(
    cases: Cases,
    batches: list[Batch],
    evidence: Mapping[str, Evidence],
    summary: F,
    solver: str,
    scatter: Callable[[Assessment[F], Batch], None] | None = None,
) -> Assessment[F]:
    """The verdicts on the evidence as it is given, and the figures that they need.

    ``scatter`` fills in how a model's single values scatter, once a lone observation has been placed.
    """
    observations = {name: Observation(item) for name, item in evidence.items()}
    found = Assessment(cases, batches, observations, summary, [Points(batch) for batch in batches])
    summary.observed = np.sum([~np.isnan(item.mean) for item in evidence.values()], axis=0)
    for batch in batches:
        summary.observed[batch.which] *= ~np.isnan(found.of(batch, "mean")).any(axis=0)
        _place(found, batch)
    joint = several_means_test(found) if (summary.observed > 1).any() else None
    for every, points in zip(batches, found.points, strict=True):
        if len(at := np.flatnonzero((summary.observed[every.which] > 0) & ~summary.impossible[every.which])):
            batch = every.take(at)
            if scatter:
                scatter(found, batch)
            _relax(found, batch)
            find_points(found, batch, points, at, solver)
    judge(found, joint)
    return found


def _place(found: Assessment[Figures], batch: Batch) -> None:
    """Each observation's range, without the contract and with it. Alone, it is nearest to their ends."""
    seen, known, compliant = found.of(batch, "mean"), batch.known.reach(), batch.compliant.reach()
    compliant = np.clip(compliant, *known)
    nearest = np.clip(seen, *compliant)
    closed_form = len(seen) == 1 and batch.compliant.rounding < 1e-9
    datum = 0 if closed_form else batch.compliant.datum
    floor = np.where(np.isfinite(known), np.abs(known - datum), 0).max(axis=0) * (1e-4 if closed_form else 10)
    size = np.fmax(np.abs(np.clip(seen, *known) - datum), floor)
    tolerance = batch.compliant.rounding * size + 1e-14 * np.abs(datum)
    figures = {"least": known[0], "greatest": known[1], "attainable": np.clip(seen, *known)}
    figures |= {"compliant_min": compliant[0], "compliant_max": compliant[1], "nearest": nearest}
    for key, values in (*figures.items(), ("tolerance", tolerance)):
        found.put(batch, key, values)
    found.summary.impossible[batch.which] = np.isnan(known[0, 0])
    found.summary.contradictory[batch.which] = np.isnan(compliant[0, 0])
    found.summary.limited[batch.which] = batch.compliant.in_force.any(axis=0)


def _relax(found: Assessment[Figures], batch: Batch) -> None:
    """Whether the limits explain the attainable observations, and if not, how far they must be widened."""
    attainable = found.of(batch, "attainable")
    explained = (np.abs(attainable - found.of(batch, "nearest")) <= found.of(batch, "tolerance")).all(axis=0)
    found.summary.explained[batch.which], found.summary.relaxation[batch.which] = explained, 0
    if len(at := np.flatnonzero(~explained)):
        amount = limits.widening(batch.compliant.take(at), attainable[:, at])
        found.summary.relaxation[batch.which[at]] = np.maximum(amount, 0)


def _allow_for_chance(found: Assessment[Figures], batch: Batch, points: Points, at: Ints) -> None:
    """The ranges over all points whose observations lie within their bounds, or nearer to those seen."""
    attainable, reach = found.of(batch, "attainable"), (found.of(batch, "least"), found.of(batch, "greatest"))
    low, high = (np.clip(found.of(batch, key), *reach) for key in ("low", "high"))
    known = ~np.isnan(low + high).any(axis=0)
    low, high = np.fmin(low, attainable), np.fmax(high, attainable)
    ends = batch.known.ranges(low, high, batch.totals)
    points.low[:, at], points.high[:, at] = np.where(known, ends, np.nan)
