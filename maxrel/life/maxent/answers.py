"""The answer of the maximum-entropy life model for one case."""

from typing import Any

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.cases import Case
from maxrel.core.errors import CaseError
from maxrel.declare.each_case import Answer
from maxrel.life.figures import POOR, life_figures
from maxrel.life.goodness_of_fit import plotting_positions
from maxrel.life.inputs.records import read_records
from maxrel.life.inputs.schema import DECISION, FIT_NAMES
from maxrel.life.maxent.distribution import MaxentLife
from maxrel.life.maxent.fit import dual_life, linear_life
from maxrel.life.maxent.inputs import facts_of, opinion_of, order_of, require_variety, support_of
from maxrel.life.maxent.likelihood import Evidence
from maxrel.life.maxent.opinion import WIDENED, conflict
from maxrel.life.replacement import B10, cost_check
from maxrel.report.words import number, percent
from maxrel.survival.observed import Observed
from maxrel.survival.records import Records

_ALONE = "Without the opinion there is an answer, so check it first, or lower expert_weight."


@np.errstate(all="ignore")
def answer_maxent(case: Case, solver: str) -> Answer:
    """Fit the life, with and without any opinion, and give its figures."""
    case = Case(case.cases.take(np.array([case.position])), 0)
    options = {field.name: case.cases.values[field.name] for field in DECISION}
    records, faults = read_records(case.cases)
    lone, remedy = cost_check(options)
    if faults or lone[0]:
        raise CaseError(faults.get(0, remedy))
    support = support_of(case)
    facts, opinion = facts_of(case, records, support), opinion_of(case, support)
    clash = conflict(records, *opinion[:2]) if opinion else ""
    try:
        life = _fit(case, records, facts.with_opinion(*opinion) if opinion else facts, solver)
    except CaseError as error:
        blame = _ALONE if opinion and _without_opinion(case, records, facts, solver) else ""
        raise CaseError(" ".join(filter(None, [clash, blame, str(error)])), error.status) from None
    observed = Observed(records)
    found = life_figures(life, options, observed, FIT_NAMES["maxent-life"])
    summary = {key: np.ravel(value)[0] for key, value in found.figures.items()}
    summary["fit_distance"] = plotting_positions(observed, life)[1][0] if records.failures[0] else np.nan
    summary |= {"sd": life.sd, "entropy": life.entropy}
    summary |= {"failures": records.failures[0], "units": records.units[0]}
    remarks = _remarks(case, records, life)
    if opinion:
        moved, remark = _effect(case, records, facts, life, opinion, solver)
        summary, remarks = summary | moved, [*([clash, WIDENED] if clash else []), remark, *remarks]
    poor = POOR if found.contradicted[0] and records.failures[0] else ""
    said = found.objections[0].as_py(), poor, *remarks, found.remarks[0].as_py()
    return Answer(summary, _multipliers(life), " ".join(filter(None, said)))


def life_of(case: Case, multipliers: Any) -> MaxentLife:
    """The life that a case's rows of multipliers describe."""
    centre, spread = (float(multipliers[key].iloc[0]) for key in ("centre", "spread"))
    return MaxentLife(multipliers["multiplier"].to_numpy(), centre, spread, support_of(case))


def _fit(case: Case, records: Records, evidence: Evidence, solver: str) -> MaxentLife:
    order, support = order_of(case, records), support_of(case)
    if case["mean"] is None:
        require_variety(evidence, order, support)
    if case["method"] == "linear":
        return linear_life(evidence, order, support)
    return dual_life(evidence, order, support, solver)


def _without_opinion(case: Case, records: Records, facts: Evidence, solver: str) -> MaxentLife | None:
    try:
        return _fit(case, records, facts, solver)
    except CaseError:
        return None


def _multipliers(life: MaxentLife) -> dict[str, Any]:
    order = len(life.multipliers)
    return {
        "name": [f"lambda{k + 1}" for k in range(order)],
        "multiplier": life.multipliers,
        "moment": life.density.moments(order)[1:],
        "centre": np.full(order, life.centre),
        "spread": np.full(order, life.spread),
    }


def _remarks(case: Case, records: Records, life: MaxentLife) -> list[str]:
    remarks, order = [], len(life.multipliers)
    miss = max(abs(float(life.mean) - life.centre), abs(life.sd - life.spread))
    if case["method"] == "linear" and miss > 1e-3 * life.spread:
        remarks.append(
            f"The linear method misses the moments: its mean is {number(float(life.mean))} for "
            f"{number(life.centre)}, and its standard deviation {number(life.sd)} for {number(life.spread)}. "
            "Set method=dual to match them."
        )
    if life.peaks > 1:
        remarks.append(
            f"The density has {life.peaks} peaks. Unless there are that many failure modes, "
            "they come from the choice of moments or support."
        )
    if 0 < records.failures[0] < 3 * order:
        remarks.append(
            f"With so few failures ({records.failures[0]:.0f}) the moments are uncertain, "
            "and these figures have no bounds."
        )
    return remarks


def _effect(
    case: Case,
    records: Records,
    facts: Evidence,
    life: MaxentLife,
    opinion: tuple[float, float, float],
    solver: str,
) -> tuple[dict[str, Floats], str]:
    """The figures that the facts alone would give, and a sentence on how far the opinion moved them."""
    before = _without_opinion(case, records, facts, solver)
    if before is None:
        return {}, "Without the opinion there would be no answer, so the figures rest on it."
    age, share, weight = opinion
    b10s = [one.age_at(np.array([B10]))[0] for one in (before, life)]
    shares = [percent(-np.expm1(-one.cumulative_hazard(np.array([age]))[0])) for one in (before, life)]
    remark = (
        f"The opinion ({percent(share)} failed by {number(age)}, worth {weight:g} against "
        f"{facts.count.sum():g}) moved the share failed by then from {shares[0]} to {shares[1]}, the mean "
        f"life from {number(float(before.mean))} to {number(float(life.mean))}, "
        f"and B10 from {number(b10s[0])} to {number(b10s[1])}."
    )
    return {"mttf_without_expert": before.mean[()], "b10_without_expert": b10s[0]}, remark
