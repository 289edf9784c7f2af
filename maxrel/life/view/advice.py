"""The sentence that advises on a replacement age. It never recommends a loss as if it were a gain."""

import math
from collections.abc import Mapping
from typing import Any

from maxrel.core.cases import Cases
from maxrel.life.inputs.schema import DOUBTS, SLIGHT_SAVING
from maxrel.report.words import number, percent


def unit_of(cases: Cases) -> str:
    """The unit of the ages after a space, or "" if the table names none."""
    unit = cases.source.units.get("time", "").replace(".", "")
    return f" {unit}" if unit else ""


def shape_range(weibull: Mapping[Any, Any]) -> tuple[float, float]:
    """The bounds on the shape in a row of figures; a stated shape is both. NaN where there is no shape."""
    low, high, shape = (weibull.get(key, math.nan) for key in ("shape_low", "shape_high", "shape"))
    return (shape, shape) if math.isnan(low) else (low, high)


def listed_in(row: Mapping[Any, Any], doubt: str) -> list[str]:
    """The figures that a row names as "contradicted" or as "extrapolated"."""
    return row[doubt].split(", ") if isinstance(row.get(doubt), str) and row[doubt] else []


def aside(row: Mapping[Any, Any], key: str, bounds: str = "") -> str:
    """What stands in brackets after a figure: any doubt on it, and its bounds."""
    doubts = [doubt for doubt in DOUBTS if key in listed_in(row, doubt)]
    words = "; ".join(filter(None, [*doubts, bounds]))
    return f" ({words})" if words else ""


def age_range(row: Mapping[Any, Any], confidence: float) -> str:
    """The bounds on the replacement age, in words; "" where it has none."""
    low, high = (row.get(f"replace_at_{end}", math.nan) for end in ("low", "high"))
    if math.isnan(low):
        return ""
    end = (
        number(high)
        if high < 100 * row["replace_at"]
        else "practically never"
        if high < math.inf
        else "never"
    )
    return f"{percent(confidence)} bounds {number(low)} to {end}"


def advice(age: str, row: Mapping[Any, Any], risk: float | None, shape_low: float, shape_high: float) -> str:
    """What to do at an age, given in words. A saving or a bound on the shape is NaN where there is none."""
    saving, against = row["saving"], f"running to failure{aside(row, 'saving')}"
    loss = f"costs {percent(-saving)} more than {against}"
    if shape_high <= 1:
        return (
            "Planned replacement will not make failures rarer, since these parts do not wear out; "
            f"the risk alone would put it at {age}" + (f"; that {loss}." if saving < 0 else ".")
        )
    if risk is None and saving < 0:
        return f"Do not replace at {age}: that {loss}."
    if risk is None and saving < SLIGHT_SAVING:
        return (
            f"Planned replacement hardly pays: it saves only {percent(saving, 2)} over {against}, at {age}."
        )
    opening = "If these parts wear out, replace" if shape_low <= 1 else "Replace"
    if risk is not None and saving < 0:
        return f"{opening} at {age}, to keep the risk within {percent(risk)}; that {loss}."
    saves = f"; that saves {percent(saving)} over {against}" if saving > 0 else ""
    return f"{opening} at {age}{saves}."
