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


@dataclass(frozen=True)
class Finding:
    """The outcome of one check."""

    check: str
    outcome: Literal["passed", "FAILED", "skipped", "note"]
    remark: str = ""


def findings(cases: Cases, trial: Trial) -> Iterator[Finding]:
    """Test a model on sample cases. Checks that a failure would make meaningless are not run."""
    try:
        result = trial(cases)
    except MaxrelError as error:
        yield Finding("well declared", "FAILED", str(error))
        return
    convex = "residual" in result.summary and "solver" in result.summary
    if (result.summary["status"] != "invalid").any():
        yield Finding("well declared", "passed", "convex, by cvxpy's rules" if convex else "")
    else:
        yield Finding("well declared", "skipped", "no case reached the model")
    yield (solves := _solves(result.summary))
    if solves.outcome == "FAILED":
        return
    yield (
        _verified(result.summary) if convex else Finding("verified", "skipped", "the model gives no residual")
    )
    yield _alone(cases, trial, result)
    yield _reordered(cases, trial, result)


def _solves(summary: pd.DataFrame) -> Finding:
    broken = summary[summary["status"].isin(["invalid", "failed"])]
    if len(broken):
        case, status, message = broken[["case", "status", "message"]].iloc[0]
        return Finding("solves", "FAILED", f'Case "{case}" is {status}. {message}')
    counts = summary["status"].value_counts()
    if "ok" not in counts:
        remark = f"No case has figures, so nothing can be tested. {summary['message'].iloc[0]}"
        return Finding("solves", "FAILED", remark)
    return Finding("solves", "passed", listed(f"{count} {status}" for status, count in counts.items()))


def _verified(summary: pd.DataFrame) -> Finding:
    worst = summary.loc[summary["status"] == "ok", "residual"].max(skipna=False)
    if worst <= LARGEST_RESIDUAL:
        return Finding("verified", "passed", f"largest residual {worst:.1e}")
    remark = f"An answer misses its constraints by {worst:.1e}. Bring the model's terms to similar sizes."
    return Finding("verified", "FAILED", remark)


def _alone(cases: Cases, trial: Trial, result: Result) -> Finding:
    """Solve cases one by one, and each after its own twin, which tests even a sample of one case."""
    some = np.unique(np.linspace(0, len(cases) - 1, MOST_CASES_ALONE).astype(np.intp))
    names = cases.names[some]
    twins = replace(cases.take(np.tile(some, 2)), names=names.map("twin of {}".format).append(names))
    remedy = "Keep nothing from one case to the next, and seed any random numbers inside the function."
    variants = [*(cases.take(at) for at in some[:, None]), twins]
    return _agrees("same alone and in a batch", variants, trial, result, remedy)


def _reordered(cases: Cases, trial: Trial, result: Result) -> Finding:
    check = "same with rows reordered"
    if cases.sizes.max() < 2 or any(isinstance(value, np.ndarray) for value in cases.shared.values()):
        return Finding(check, "skipped", "no case has rows that can be moved")
    first, size = cases.offsets[cases.owner], cases.sizes[cases.owner]
    place = np.arange(len(first)) - first
    variants = [_with_rows(cases, first + order) for order in (size - 1 - place, (place + 1) % size)]
    remedy = "Users sort their tables: take any order from a column, not from a row's position."
    return _agrees(check, variants, trial, result, remedy)


def _with_rows(cases: Cases, rows: Ints) -> Cases:
    return replace(
        cases, rows={key: column[rows] for key, column in cases.rows.items()}, lines=cases.lines[rows]
    )


def _agrees(check: str, variants: list[Cases], trial: Trial, result: Result, remedy: str) -> Finding:
    for variant in variants:
        try:
            problem = difference(result, trial(variant))
        except MaxrelError as error:
            return Finding(check, "FAILED", str(error))
        if problem:
            return Finding(check, "FAILED", f"The answer changed: {problem}. {remedy}")
    return Finding(check, "passed")
