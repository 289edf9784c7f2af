"""Each element's failure rate and repair rate, from rates or mean times, in one unit of time."""

from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.core.cases import Case
from maxrel.core.text import listed, some
from maxrel.tables.values.rate_units import SECONDS, per_what

_KEYS = ("failure_rate", "time", "mttf", "mtbf", "repair_rate", "mttr")
"""The first of these whose header names a unit sets the unit of time."""
_ROUNDING = 0.05
"""A rate and a mean time that are given for one element may differ by so much, as rounded figures do."""


class Rates(NamedTuple):
    """NaN where an element has none."""

    failure: Floats
    repair: Floats
    remarks: list[str]
    unit: str | None = None


def element_rates(case: Case, rows: Ints) -> Rates:
    """λ is ``failure_rate``, 1 / ``mttf`` or 1 / ``mtbf``, and μ is ``repair_rate`` or 1 / ``mttr``."""
    columns = {key: case[key][rows] for key in _KEYS if key != "time"}
    given = _given(case)
    if not set(given) - {"time"}:
        return Rates(columns["failure_rate"], columns["repair_rate"], [])
    scales, remarks = _scales(case, given)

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

    return Rates(rate("failure_rate", "mttf", "mtbf"), rate("repair_rate", "mttr"), remarks, time_unit(case))


def time_unit(case: Case) -> str | None:
    """The unit of ``time`` and of every time in the answer, if the input names one."""
    return next(filter(None, (_unit_of_time(case, key) for key in _given(case))), None)


def time_option(unit: str | None) -> str:
    """How to give a mission time."""
    usual = {"days": 365, "weeks": 52, "months": 12, "years": 1}.get(unit or "", 1000)
    return f"--set time={usual}" + (f" (in {unit})" if unit else "")


def _given(case: Case) -> list[str]:
    def has(key: str) -> bool:
        return case[key] is not None if key == "time" else not np.isnan(case[key]).all()

    return list(filter(has, _KEYS))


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
        if unit in SECONDS and common in SECONDS:
            scales[key] = SECONDS[unit] / SECONDS[common]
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
