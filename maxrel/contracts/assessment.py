"""From valid contracts and their evidence to every figure of an audit."""

from dataclasses import dataclass

import numpy as np

from maxrel.contracts import limits
from maxrel.contracts.book import Book, books_of
from maxrel.contracts.evidence import Evidence, evidence_of
from maxrel.contracts.figures import Figures
from maxrel.contracts.rereading import withhold_doubtful
from maxrel.contracts.shares import most_probable, share_range
from maxrel.contracts.spread import class_spreads, least_spread, widest_mix
from maxrel.contracts.verdict import judge
from maxrel.core.arrays import Floats
from maxrel.core.cases import Cases
from maxrel.solve.batched import total

_ON_THE_LIMIT = 1e-9
_OF_THE_MIX = ("entropy", "objective", "relaxation", "saving_per_replacement")
_SHARES = ("share", "share_min", "share_max", "share_low", "share_high", "compliant_share")


@dataclass(frozen=True, eq=False)
class Assessment:
    cases: Cases
    books: list[Book]
    evidence: Evidence
    summary: Figures
    """By contract: the figures that are reported, and those that they rest on."""
    detail: Figures
    """By row of the table."""


def _judged(cases: Cases, solver: str) -> Assessment:
    """The verdicts on the evidence as it is given, and the figures that they need."""
    evidence = evidence_of(cases)
    found = Assessment(cases, list(books_of(cases)), evidence, Figures(len(cases)), Figures(len(cases.lines)))
    for book in found.books:
        _ranges(found, book)
        seen = book.take(np.flatnonzero(~np.isnan(evidence.mean[book.which])))
        if len(seen):
            _scatter(found, seen)
            _mixes(found, seen, solver)
    judge(evidence, found.summary)
    return found


def assess(cases: Cases, solver: str) -> Assessment:
    found = _judged(cases, solver)
    evidence, summary, detail = found.evidence, found.summary, found.detail
    withhold_doubtful(cases, summary, lambda reread: _judged(reread, solver).summary["verdict"])
    for book in found.books:
        mean = evidence.mean[book.which]
        at_mean = share_range(book, mean, mean)
        around = share_range(book, summary["mean_low"][book.which], summary["mean_high"][book.which])
        detail.fill(
            book.rows, share_min=at_mean[0], share_max=at_mean[1], share_low=around[0], share_high=around[1]
        )
    no_mix = summary["unexplained"] | np.isnan(evidence.mean)
    summary.fill(np.flatnonzero(no_mix), **dict.fromkeys(_OF_THE_MIX, np.nan))
    detail.fill(np.flatnonzero(no_mix[cases.owner]), **dict.fromkeys(_SHARES, np.nan))
    summary.fill(np.flatnonzero(evidence.thin), saving_per_replacement=np.nan)
    summary["saving"] = summary["saving_per_replacement"] * evidence.count
    shortfall = np.where(
        summary["gap"] > 0, np.maximum(1 - evidence.mean / summary["compliant_mean_min"], 0), 0
    )
    priced = ~np.isnan(summary["saving_per_replacement"])
    summary["extra_replacements"] = np.where(priced, evidence.count * shortfall, np.nan)
    return found


def _ranges(found: Assessment, book: Book) -> None:
    """The ranges of the lives and of compliant means, and the mean's distance from the latter."""
    shortest, longest = book.life.min(axis=0), book.life.max(axis=0)
    (low, high), mean = limits.mean_range(book), found.evidence.mean[book.which]
    nearest = np.clip(mean, low, high)
    found.summary.fill(
        book.which,
        shortest=shortest,
        longest=longest,
        compliant_mean_min=low,
        compliant_mean_max=high,
        attainable_mean=np.clip(mean, shortest, longest),
        nearest_compliant_mean=nearest,
        gap=np.where(np.abs(mean - nearest) <= limits.ROUNDING * nearest, 0, np.abs(mean - nearest)),
        limit_count=np.isfinite(book.limits).sum(axis=(0, 1)),
    )


def _scatter(found: Assessment, book: Book) -> None:
    """The spread to assume at the nearest compliant mean, and at the nearest end of the lives."""
    mean, nearest = (found.summary[key][book.which] for key in ("attainable_mean", "nearest_compliant_mean"))
    contradictory = np.isnan(nearest)
    spreads = class_spreads(book.life, book.per_class(found.cases.rows["shape"]))
    mix, sd = widest_mix(book.dropping(contradictory), spreads, np.where(contradictory, mean, nearest))
    as_extreme = np.where(mean < nearest, book.life <= mean, book.life >= mean) & (mean != nearest)
    found.summary.fill(
        book.which,
        assumed_sd=sd,
        least_sd=least_spread(book.life, mean),
        end_sd=np.where(book.life == mean, spreads, 0).max(axis=0),
        extreme_share=total(mix * as_extreme),
    )


def _mixes(found: Assessment, book: Book, solver: str) -> None:
    """The most probable mix, the most probable compliant one, and how far the limits are missed."""
    summary = found.summary
    mean, nearest = (summary[key][book.which] for key in ("attainable_mean", "nearest_compliant_mean"))
    solutions = most_probable(book, mean, solver, compliant=False)
    mix = np.ascontiguousarray(solutions.variables["share"].T)
    shares, slack = book.with_groups(mix), _ON_THE_LIMIT + 1e3 * solutions.residual
    within = ((shares >= book.limits[0] - slack) & (shares <= book.limits[1] + slack)).all(axis=0)
    explained = np.abs(mean - nearest) <= limits.ROUNDING * nearest
    within &= explained
    found.detail.fill(book.rows, share=shares, compliant_share=np.where(within, shares, np.nan))
    summary.fill(
        book.which,
        entropy=solutions.objective,
        objective=solutions.objective,
        solver=solutions.solver,
        residual=solutions.residual,
        trouble=solutions.message,
        within=within,
        relaxation=0.0,
    )
    if len(at := np.flatnonzero(explained & ~within)):
        some = book.take(at)
        held = most_probable(some, nearest[at], solver, compliant=True)
        found.detail.fill(some.rows, compliant_share=some.with_groups(held.variables["share"].T))
        summary.fill(
            some.which, residual=np.fmax(solutions.residual[at], held.residual), unheld=held.status != "ok"
        )
    if len(at := np.flatnonzero(~explained)):
        summary.fill(book.which[at], relaxation=np.maximum(limits.widening(book.take(at), mean[at]), 0))
    _saving(found, book, mix)


def _saving(found: Assessment, book: Book, mix: Floats) -> None:
    price = book.per_class(found.cases.rows["price"])
    blank = np.isnan(price)
    found.summary.fill(book.which, partly_priced=blank.any(axis=0) & ~blank.all(axis=0))
    if len(at := np.flatnonzero(~blank.any(axis=0))):
        saving = limits.least(book.take(at), price[:, at]) - total(price * mix)[at]
        found.summary.fill(book.which[at], saving_per_replacement=saving)
