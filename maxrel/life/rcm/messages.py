"""What ``rcm`` says: its recommendation, and every doubt that bears on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from maxrel.core.cases import Case
from maxrel.life.figures import OTHER_LAWS
from maxrel.life.maxent.opinion import WIDENED
from maxrel.life.view.advice import advice, age_range, aside, listed_in, shape_range, unit_of
from maxrel.life.weibull.answers import FEW_FAILURES, NO_WEAR_SHOWN, POOR_FIT, SHAPE_CERTAIN
from maxrel.report.words import number

_DISAGREEMENT = 0.2

Row = Mapping[Any, Any]


def recommendation(
    case: Case, summary: Row, fitted: Mapping[str, Row], ages: Mapping[str, float], risk: float | None
) -> str:
    """The advice, from the models that answered and the ages that the records allow.

    ``risk`` is given if it binds.
    """
    follows, both, unit = summary["follows"], len(ages) > 1, unit_of(case.cases)
    if "replace_at" not in summary:
        if len(ages) < len(fitted):
            return "No replacement age is advised."
        rests = ", going by a mean life that is extrapolated" if summary["extrapolated"] else ""
        source = "both life models" if both else follows
        return f"Run to failure: under {source}, no planned replacement costs less{rests}."
    every, age = case["shutdown_every"], summary["replace_at_unrounded"]
    rounded = (
        f"the last shutdown before the {number(age)}{unit}" if summary["replace_at"] < age else "the age"
    )
    source = f"{follows}, the more cautious model" if both else follows
    source += "".join(f" ({name} runs to failure)" for name, other in ages.items() if other == np.inf)
    words = f"{number(summary['replace_at'], 6 if every else 4)}{unit}{aside(summary, 'replace_at')}"
    return advice(
        f"{words}, {rounded} given by {source}", summary, risk, *shape_range(fitted.get("weibull", {}))
    )


def warnings(case: Case, summary: Row, fits: Mapping[str, Row], ages: Mapping[str, float]) -> list[str]:
    """The doubts, given both models' figures and the ages of those that have an answer."""
    unit = unit_of(case.cases)
    said = [
        f"{name} could not be fitted, so this rests on one model: {row['message']}"
        for name, row in fits.items()
        if row["status"] != "ok"
    ]
    if bounds := age_range(summary, case["confidence"]):
        said.insert(0, f"By weibull, the age before any rounding has {bounds}.")
    if "replace_at" in summary and fits["weibull"].get("shape_low", np.nan) <= 1:
        said.append(NO_WEAR_SHOWN)
    if SHAPE_CERTAIN in fits["weibull"]["message"]:
        said.append(SHAPE_CERTAIN)
    clash, widened, _ = fits["maxent-life"]["message"].partition(WIDENED)
    said += [clash + widened] if widened else []
    early = min(ages.values(), default=np.inf)
    if len(ages) > 1:
        said += _disagreement(ages, [row["b10"] for row in fits.values()], unit)
    followed, every = fits[summary["follows"]], case["shutdown_every"]
    if followed["units"] and not followed["failures"] and followed.get("b10_high") == np.inf:
        said.append("Nothing has failed, so life is taken at its lower bound.")
    elif followed["units"] and followed["failures"] < FEW_FAILURES:
        said.append(
            f"The sample is thin (failures: {followed['failures']:.0f}), so take the age as provisional "
            "and fit again after each failure."
        )
    poor = [
        name
        for name, row in fits.items()
        if listed_in(row, "contradicted") or row.get("fit_p_value", 1) < POOR_FIT
    ]
    if poor:
        said.append(f"These records are poorly fitted by {' and '.join(poor)}. {OTHER_LAWS}")
    if every is not None and early * (1 + 1e-12) < every and np.isfinite(early):
        said.append(
            f"That is before the first shutdown, at {number(every, 6)}{unit}, so it needs a stop of its own."
        )
    return said


def _disagreement(ages: Mapping[str, float], b10s: list[float], unit: str) -> list[str]:
    if min(ages.values()) < (1 - _DISAGREEMENT) * max(ages.values()):
        views = " and ".join(
            f"{name} gives {number(age)}{unit}" if age < np.inf else f"{name} runs to failure"
            for name, age in ages.items()
        )
        return [f"The models disagree: {views}, so the age depends on what is assumed."]
    if min(b10s) < (1 - _DISAGREEMENT) * max(b10s):
        return [f"The models disagree on B10: {number(b10s[0])} against {number(b10s[1])}{unit}."]
    return []
