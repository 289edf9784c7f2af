"""The maximum-entropy life that some evidence gives, or why it gives none."""

from dataclasses import replace

import numpy as np

from maxrel.core.errors import CaseError
from maxrel.life.maxent.density import Density
from maxrel.life.maxent.distribution import MaxentLife, Support
from maxrel.life.maxent.likelihood import Evidence
from maxrel.life.maxent.newton import maximise_likelihood

_REACHES = (12, 48, 200, 1e3, 1e4, 1e6)
"""Ranges of standardised time on which the density is sought in turn, before its whole support."""
_BOUND = "set support to the greatest life that is possible"


def dual_life(evidence: Evidence, order: int, support: Support, solver: str) -> MaxentLife:
    """The life of greatest entropy whose first moments equal those of the evidence."""
    frame = _frame(evidence, order, support)
    standard = evidence.standard(frame.centre, frame.spread)
    density = _search(standard, frame.density, solver)
    return replace(frame, multipliers=density.multipliers).standardised()


def linear_life(evidence: Evidence, order: int, support: Support) -> MaxentLife:
    """The valve paper's shortcut: solve Σ_k k λ_k μ_(j+k−1) = j μ_(j−1) for j = 0 to N − 1."""
    if not evidence.complete:
        raise CaseError("The linear method takes no censored records and no opinion. Set method=dual.")
    if order == 1:
        raise CaseError("With one moment the linear method yields no density. Set method=dual.")
    if len(np.unique(evidence.lower)) < order:
        raise CaseError(
            f"With {order} moments the linear method needs {order} distinct values. "
            "Set fewer moments, or method=dual."
        )
    frame = _frame(evidence, order, support)
    moments = evidence.standard(frame.centre, frame.spread).power_sums(2 * order - 2)
    j = np.arange(order)
    multipliers = np.linalg.solve(moments[j[:, None] + j] * (j + 1), j * moments[j - 1])
    multipliers[np.abs(multipliers) < 1e-12] = 0
    life = replace(frame, multipliers=multipliers)
    if not life.density.proper:
        raise CaseError(
            f"With {order} moments the linear method yields no density: its last multiplier is negative, "
            f"so the curve rises without end. Set other moments or method=dual, or {_BOUND}."
        )
    return life


def _frame(evidence: Evidence, order: int, support: Support) -> MaxentLife:
    """A life with no multipliers yet, whose centre and spread are those of the ages on record."""
    lower, upper = np.maximum(evidence.lower, support[0]), np.minimum(evidence.upper, support[1])
    ages = np.where(np.isinf(evidence.upper), lower, (lower + upper) / 2)
    if evidence.complete:
        ages = evidence.lower
    unit = ages.max()
    centre = np.average(ages / unit, weights=evidence.count)
    spread = unit * np.sqrt(np.average((ages / unit - centre) ** 2, weights=evidence.count))
    if order == 1 or spread == 0:
        spread = min(unit * centre - support[0], support[1] - unit * centre)
    return MaxentLife(np.zeros(order), float(unit * centre), float(spread), support)


def _search(evidence: Evidence, blank: Density, solver: str) -> Density:
    """Solve on a finite range, where a maximum always exists, and carry the answer to the whole support."""
    order = len(blank.multipliers)
    if order == 1 and blank.high == np.inf and not evidence.complete:
        found = maximise_likelihood(
            evidence, replace(blank, multipliers=np.array([1 / (1 + evidence.extent)]))
        )
        if found:
            return found
    # A unit variance with the mean at a distance d from one end needs a range of 1/d towards the other.
    needed = evidence.extent + max(1 / min(-blank.low, blank.high, 1) - 1, 0)
    for reach in _REACHES:
        far = reach + needed
        part = replace(blank, low=max(blank.low, -far), high=min(blank.high, far))
        solved = _on_range(evidence, part, solver)
        found = solved and _carried(evidence, solved, blank)
        if not found and reach == _REACHES[0] and order > 1 and blank.high == np.inf:
            found = _from_fewer_moments(evidence, blank, solver)
        if found:
            return found
        if (evidence.complete and not solved) or (part.low, part.high) == (blank.low, blank.high):
            break
    raise CaseError(
        f"No density of {order} moments could be found that matches the evidence: it would need a spike or "
        f"a sliver of lives far from the rest. Set fewer moments, or {_BOUND}, nearer to the records.",
        "failed",
    )


def _on_range(evidence: Evidence, part: Density, solver: str) -> Density | None:
    """The entropy model on a grid; or Newton's method, where the moments depend on the density itself.

    Newton's method also takes over where the chosen solver cannot solve the grid.
    """
    order = len(part.multipliers)
    if evidence.complete:
        from maxrel.life.maxent.entropy_grid import on_grids

        if found := on_grids(evidence.power_sums(order)[1:], part.low, part.high, solver):
            return found
    bell = np.zeros(order)
    bell[1:2] = min(0.5, 20 / evidence.extent**2)
    return maximise_likelihood(evidence, replace(part, multipliers=bell))


def _carried(evidence: Evidence, part: Density, blank: Density) -> Density | None:
    """The peak on the whole support, unless most of this density's probability lies outside its range."""
    whole = replace(blank, multipliers=part.multipliers)
    return (
        maximise_likelihood(evidence, whole)
        if whole.proper and whole.log_normaliser < part.log_normaliser + 3
        else None
    )


def _from_fewer_moments(evidence: Evidence, blank: Density, solver: str) -> Density | None:
    """Decide from the density of one moment fewer whether the maximum is attained on an endless support.

    That density is the edge λ_N = 0 of those that are proper. A positive λ_N can only lower the last moment,
    so if the evidence asks for a higher one, no density has the greatest entropy.
    """
    order = len(blank.multipliers)
    try:
        fewer = _search(evidence, replace(blank, multipliers=np.zeros(order - 1)), solver)
    except CaseError:
        return None
    edge = replace(fewer, multipliers=np.r_[fewer.multipliers, 0])
    gradient, _, covariance = evidence.derivatives(edge)
    excess = gradient[-1] / np.sqrt(covariance[-1, -1])
    if abs(excess) < 1e-10:
        return edge
    if excess > 0:
        return maximise_likelihood(evidence, edge)
    cause = "the standard deviation exceeds the mean" if order == 2 else "the tail of long lives is too heavy"
    if order == 2 and not evidence.complete:
        cause = "lives vary more than under a constant failure rate"
    raise CaseError(
        f"With {order} moments and no greatest life the maximum entropy is not attained, as {cause}. "
        f"Set moments={order - 1}, or {_BOUND}."
    )
