"""Whether two results give the same figures for the cases that they share."""

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools
from maxrel.core.result import Result, record_of
from maxrel.core.text import TEXT
from maxrel.solve.conic.backends import LOCKSTEP, solvers_for
from maxrel.solve.conic.problem import ROUGH

TOLERANCE = 1e-5
"""Relative to the largest entry of a column in one case: about what a conic solver attains."""
_ROUGH = 1e-2
_FROM_THE_NEAREST_POINT = ("p_value", "q_value", "sides")
"""On a curved limit these come from small differences between solves, which magnify a solver's error."""
_FLOOR = 1e-9
_HOW_NOT_WHAT = ("message", "solver", "residual")


def difference(expected: Result, found: Result, beyond_noise: bool = False) -> str | None:
    """The first way in which a case of ``found`` departs from its namesake, or None.

    ``beyond_noise`` compares only the outcome and the objective of a case that went to the conic solvers.
    """
    keys = ["case", *record_of(expected).model.labels]
    shared = found.summary[found.summary["case"].isin(expected.summary["case"])]
    for label in shared[keys].itertuples(index=False, name=None):
        was, now = (_of(label, keys, result.summary) for result in (expected, found))
        details = [_in_order(_of(label, keys, result.detail)) for result in (expected, found)]
        if beyond_noise and _noisy(both := pd.concat([was, now])):
            problem = _firm_difference(both, details, keys)
        else:
            problem = _between(_in_order(was), _in_order(now)) or _between(details[0], details[1])
        if problem:
            return f'in case "{", ".join(map(str, label))}", {problem}'
    return None


def _of(label: tuple[object, ...], keys: list[str], frame: pd.DataFrame) -> pd.DataFrame:
    return frame[(frame[keys] == list(label)).all(axis=1)]


def _noisy(summaries: pd.DataFrame) -> bool:
    return "solver" in summaries and bool(summaries["solver"].isin([LOCKSTEP, *solvers_for("auto")]).any())


def _firm_difference(both: pd.DataFrame, details: list[pd.DataFrame], keys: list[str]) -> str | None:
    """An objective near 0 is mostly noise, so it counts only if the rows' first figure has moved too."""
    if (both["status"] == "failed").any():
        return None
    firm, loose = ["status"], 100 * TOLERANCE
    if not both["message"].str.contains(ROUGH, regex=False).any():
        figure = details[0].columns.drop([*keys, "name"], errors="ignore")[:1]
        moved = figure.empty or _between(details[0].filter(figure), details[1].filter(figure), loose)
        firm += ["verdict", "objective"] if moved else ["verdict"]
    return _between(both.iloc[:1].filter(firm), both.iloc[1:].filter(firm), loose, TOLERANCE)


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows by name; namesakes by their figures."""
    rows = rows.drop(columns=list(_HOW_NOT_WHAT), errors="ignore").dropna(axis=1, how="all")
    return rows.sort_values(sorted(rows.columns, key=lambda column: (column != "name", column)))


def _between(
    first: pd.DataFrame, second: pd.DataFrame, tolerance: float = TOLERANCE, floor: float = _FLOOR
) -> str | None:
    if len(first) != len(second):
        return f"{len(first)} rows became {len(second)}"
    for column in dict.fromkeys([*first.columns, *second.columns]):
        was, now = (rows.reindex(columns=[column])[column] for rows in (first, second))
        apart = np.flatnonzero(
            ~_alike(was, now, _ROUGH if column in _FROM_THE_NEAREST_POINT else tolerance, floor)
        )
        if len(apart):
            at = int(apart[0])
            row = f' of "{first["name"].iloc[at]}"' if "name" in first else ""
            return f"{column}{row} was {was.iloc[at]} and became {now.iloc[at]}"
    return None


def _alike(was: "pd.Series[float]", now: "pd.Series[float]", tolerance: float, floor: float) -> Bools:
    try:
        first, second = (column.to_numpy(dtype=float, na_value=np.nan) for column in (was, now))
    except (TypeError, ValueError):
        return np.asarray(was.astype(TEXT).fillna("").array == now.astype(TEXT).fillna("").array)
    size = np.abs(first[np.isfinite(first)]).max(initial=0)
    return np.isclose(first, second, rtol=0, atol=tolerance * size + floor, equal_nan=True)
