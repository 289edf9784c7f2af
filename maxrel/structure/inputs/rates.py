"""Each element's failure rate and repair rate, from rates or mean times, in one unit of time."""

from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.core.cases import Case
from maxrel.core.text import listed, some
from maxrel.tables.values.rate_units import per_what

_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
_SECONDS |= {"months": 730 * 3600, "years": 8760 * 3600}
_KEYS = ("failure_rate", "time", "mttf", "mtbf", "repair_rate", "mttr")
"""The first of these whose header names a unit sets the unit of time."""
_ROUNDING = 0.05
"""A rate and a mean time that are given for one element may differ by so much, as rounded figures do."""


class Rates(NamedTuple):
    """NaN where an element has none."""

    failure: Floats
    repair: Floats
    remarks: list[str]


def element_rates(case: Case, rows: Ints) -> Rates:
    """λ is ``failure_rate``, 1 / ``mttf`` or 1 / ``mtbf``, and μ is ``repair_rate`` or 1 / ``mttr``."""
    columns = {key: case[key][rows] for key in _KEYS if key != "time"}
    given = {key for key, column in columns.items() if not np.isnan(column).all()}
    if not given:
        return Rates(columns["failure_rate"], columns["repair_rate"], [])
    given |= set() if case["time"] is None else {"time"}
    scales, remarks = _scales(case, [key for key in _KEYS if key in given])

    def rate(key: str, *means: str) -> Floats:
        """From the first of these columns that a row fills."""
        found: Floats = columns[key] / scales.get(key, 1)
        for at, mean in enumerate(means):
            if mean not in given:
                continue
            with np.errstate(all="ignore"):
                implied = 1 / (columns[mean] * scales.get(mean, 1))
                apart = np.abs(found / implied - 1) > _ROUNDING
            if apart.any():
                names = some(list(case["name"][rows[apart]]))
                used = listed([other for other in (key, *means[:at]) if other in given], "or")
                remarks.append(f"For {names}, {mean} does not agree with {used}, which was used. Check both.")
            found = np.where(np.isnan(found), implied, found)
        return found

    return Rates(rate("failure_rate", "mttf", "mtbf"), rate("repair_rate", "mttr"), remarks)


def _scales(case: Case, used: list[str]) -> tuple[dict[str, float], list[str]]:
    """Each column's unit of time as a multiple of the common one, or NaN if that is not known.

    Failures are often counted by the year and repairs by the hour, so here units are converted.
    """
    units = {key: unit for key in used if (unit := _unit_of_time(case, key))}
    if not units:
        return {}, []
    first, common = next(iter(units.items()))
    scales, remarks = {}, []
    for key, unit in units.items():
        if unit.removesuffix("s") == common.removesuffix("s"):
            continue
        if unit in _SECONDS and common in _SECONDS:
            scales[key] = _SECONDS[unit] / _SECONDS[common]
            year = ", at 8,760 hours a year" if {unit, common} & {"months", "years"} else ""
            remarks.append(f"The unit of time of {key} was converted from {unit} to {common}{year}.")
        else:
            scales[key] = np.nan
            remarks.append(
                f"{key} was not used: it goes by {unit}, and {first} by {common}. Give both in one unit."
            )
    if bare := [f"1 / {key}" if key.endswith("rate") else key for key in used if key not in units]:
        verb, model = "are" if bare[1:] else "is", "the rates" if first.endswith("rate") else first
        remarks.append(f"To match {model}, {listed(bare)} {verb} taken to be in {common}.")
    return scales, remarks


def _unit_of_time(case: Case, key: str) -> str | None:
    """An option that takes the place of a column keeps that column's unit."""
    unit = case.cases.source.units.get(key)
    return per_what(unit if key.endswith("rate") else f"per {unit}") if unit else None
