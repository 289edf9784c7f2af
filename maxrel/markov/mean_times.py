"""Mean times, such as MTBF and MTTR, in place of the rates of transitions."""

from dataclasses import replace

import numpy as np

from maxrel.core.cases import Cases, Faults
from maxrel.core.errors import InputError
from maxrel.core.text import listed
from maxrel.tables.values.rate_units import SECONDS, is_multiple, is_per, span_of

_KEYS = ("mean_time", "mttf", "mttr")


def with_rates(cases: Cases) -> Cases:
    """The cases with 1 over its one mean time as the rate of each row that has none."""
    source, blank = cases.source, np.isnan(cases.rows["rate"])
    if not blank.any():
        return cases
    if not {"rate", *_KEYS} & {*source.headers, *cases.keywords}:
        raise InputError(
            f"{source.name} has no column rate or mean_time. Add one, or name yours with "
            '--column "rate=HEADER" or --column "mean_time=HEADER".'
        )
    means = np.array([cases.rows[key] for key in _KEYS])
    given = ~np.isnan(means) & blank
    mean, count = np.where(given, means, 0).sum(axis=0), given.sum(axis=0)
    used = [key for key, rows in zip(_KEYS, given, strict=True) if rows.any()]
    faults: Faults = {}
    hint = ' If the rates stand under another header, add --column "rate=HEADER".' * bool(cases.unused)
    for wrong, words in (
        (mean < 1e-100, "a mean time must be above 0."),
        (count > 1, "a row is one transition, with one mean time. Give the repair a row of its own."),
        (count == 0, "this cell is blank. Give rate, or mean_time." + hint),
    ):
        for row in np.flatnonzero(wrong & blank)[::-1].tolist():
            key = _KEYS[given[:, row].argmax()] if count[row] else "rate"
            faults[int(cases.owner[row])] = f"{cases.cite(row, key)}: {words}"
    unit, factors = _units(cases, used + ["rate"] * (not blank.all())) if used else ("", {})
    if unit:
        source = replace(source, units={**source.units, "rate": f"per {unit}"})
    notes = [
        f'{source.name}: "{source.headers[key]}" was converted to {unit}, at {factor:g} to 1.'
        for key, factor in factors.items()
    ]
    mean *= np.array([factors.get(key, 1) for key in _KEYS])[given.argmax(axis=0)]
    with np.errstate(all="ignore"):
        rate = np.where(blank, 1 / mean, cases.rows["rate"])
    rows = {**cases.rows, "rate": rate}
    return replace(cases, rows=rows, source=source, notes=(*cases.notes, *notes)).refusing(faults)


def _units(cases: Cases, used: list[str]) -> tuple[str, dict[str, float]]:
    """The unit of time of the answer ("" if no column names any), and the factors that bring means to it.

    Only mean times are converted: to the unit of the other columns, or else to the shortest of their own.
    """
    headers, units = cases.source.headers, cases.source.units
    means = [key for key in used if key != "rate"]
    for key in means:
        header, unit = headers.get(key, ""), units.get(key, "")
        if "rate" in header.casefold() or is_per(unit) or is_multiple(unit):
            raise InputError(f'{cases.source.name}: "{header}" is not a plain time, as {key} must be.')
    keys = [*used, *(key for key in ("at", "cost_per_time") if key in units and units.keys() & used)]
    spans = {key: span_of(units.get(key, "")) for key in keys}
    if len(kinds := set(spans.values())) == 1:
        return kinds.pop(), {}
    if not kinds <= SECONDS.keys():
        named = listed(f'"{headers.get(key, key)}"' for key in keys)
        raise InputError(
            f"{cases.source.name}: {named} do not all name a unit of time. "
            "Put one in each header, in brackets."
        )
    unit = min({spans[key] for key in keys if key not in means} or kinds, key=SECONDS.__getitem__)
    return unit, {key: SECONDS[spans[key]] / SECONDS[unit] for key in means if spans[key] != unit}
