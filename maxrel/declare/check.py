"""The contract that every model must keep, as checks that can be run on it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from maxrel.core.arrays import Ints
from maxrel.core.cases import Cases
from maxrel.core.errors import MaxrelError
from maxrel.core.result import Result
from maxrel.core.text import listed
from maxrel.declare.agreement import difference

Trial = Callable[[Cases], Result]
"""Solves cases with a copy of the model that has solved nothing before."""

LARGEST_RESIDUAL = 1e-6
MOST_CASES_ALONE = 20
MOST_CASES_REORDERED = 100
_LOOSE = "It may have no one best value, or the case may be hard for the conic solvers."
_LATER = _VERIFIED, _ALONE, _REORDERED = "verified", "same alone and in a batch", "same with rows reordered"


@dataclass(frozen=True)
class Finding:
    """The outcome of one check."""

    check: str
    outcome: Literal["passed", "FAILED", "skipped", "note"]
    remark: str = ""


def findings(cases: Cases, trial: Trial) -> Iterator[Finding]:
    """Test a model on sample cases. The later checks pass over the cases that have no answer."""
    try:
        result = trial(cases)
    except MaxrelError as error:
        yield Finding("well declared", "FAILED", str(error))
        yield from (Finding(check, "skipped", "the model does not run") for check in ("solves", *_LATER))
        return
    summary = result.summary
    convex = "residual" in summary and "solver" in summary
    if (summary["status"] != "invalid").any():
        yield Finding("well declared", "passed", "convex, by cvxpy's rules" if convex else "")
    else:
        yield Finding("well declared", "skipped", "no case reached the model")
    yield _solves(summary)
    if not (summary["status"] == "ok").any():
        yield from (Finding(check, "skipped", "no case has figures") for check in _LATER)
        return
    yield _verified(summary) if convex else Finding(_VERIFIED, "skipped", "the model gives no residual")
    sound = cases.take(np.flatnonzero(cases.names.isin(summary["case"].drop(_broken(summary).index))))
    yield _alone(_spread(sound, MOST_CASES_ALONE), trial, result)
    yield _reordered(_spread(sound, MOST_CASES_REORDERED), trial, result)


def _broken(summary: pd.DataFrame) -> pd.DataFrame:
    return summary[summary["status"].isin(["invalid", "failed"])]


def _spread(cases: Cases, most: int) -> Cases:
    """At most so many cases, from all the way down the table."""
    return cases.take(np.unique(np.linspace(0, len(cases) - 1, most).round().astype(np.intp)))


def _solves(summary: pd.DataFrame) -> Finding:
    if len(broken := _broken(summary)):
        case, status, message = broken[["case", "status", "message"]].iloc[0]
        among = f" In all, {len(broken):,} of {len(summary):,} cases have no answer." * (len(summary) > 1)
        return Finding("solves", "FAILED", f'Case "{case}" is {status}. {message}{among}')
    counts = summary["status"].value_counts()
    if "ok" not in counts:
        remark = f"No case has figures, so nothing can be tested. {summary['message'].iloc[0]}"
        return Finding("solves", "FAILED", remark)
    return Finding("solves", "passed", listed(f"{count} {status}" for status, count in counts.items()))


def _verified(summary: pd.DataFrame) -> Finding:
    worst = summary.loc[summary["status"] == "ok", "residual"].max(skipna=False)
    if worst <= LARGEST_RESIDUAL:
        return Finding(_VERIFIED, "passed", f"largest residual {worst:.1e}")
    remark = f"An answer misses its constraints by {worst:.1e}. Bring the model's terms to similar sizes."
    return Finding(_VERIFIED, "FAILED", remark)


def _alone(cases: Cases, trial: Trial, result: Result) -> Finding:
    """Solve cases one by one, and each after its own twin, which tests even a sample of one case."""
    some, names = np.arange(len(cases)), cases.names
    twins = replace(cases.take(np.tile(some, 2)), names=names.map("twin of {}".format).append(names))
    remedy = "Keep nothing from one case to the next, and seed any random numbers inside the function."
    variants = [*(cases.take(at) for at in some[:, None]), twins]
    return _agrees(_ALONE, variants, trial, result, remedy)


def _reordered(cases: Cases, trial: Trial, result: Result) -> Finding:
    if cases.sizes.max() < 2 or any(isinstance(value, np.ndarray) for value in cases.shared.values()):
        return Finding(_REORDERED, "skipped", "no case has rows that can be moved")
    first, size = cases.offsets[cases.owner], cases.sizes[cases.owner]
    place = np.arange(len(first)) - first
    variants = [_with_rows(cases, first + order) for order in (size - 1 - place, (place + 1) % size)]
    remedy = "Users sort their tables: take any order from a column, not from a row's position."
    return _agrees(_REORDERED, variants, trial, result, remedy)


def _with_rows(cases: Cases, rows: Ints) -> Cases:
    return replace(
        cases, rows={key: column[rows] for key, column in cases.rows.items()}, lines=cases.lines[rows]
    )


def _agrees(check: str, variants: list[Cases], trial: Trial, result: Result, remedy: str) -> Finding:
    finding = Finding(check, "passed")
    for variant in variants:
        try:
            found = trial(variant)
        except MaxrelError as error:
            return Finding(check, "FAILED", str(error))
        if change := difference(result, found):
            if problem := difference(result, found, beyond_noise=True):
                return Finding(check, "FAILED", f"The answer changed: {problem}. {remedy}")
            finding = Finding(check, "note", f"A figure changed: {change}. {_LOOSE} Otherwise: {remedy}")
    return finding
