"""The model ``element-entropy``."""

from collections.abc import Mapping

import numpy as np

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.model import Model
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Table
from maxrel.elements.view import describe, overview, plot

_MOST_FAILURES = 1e9

FIELDS = (
    Field(
        "failure_rate",
        "the element's stated failures per unit of time",
        required=True,
        at_least=0,
        at_most=1e100,
        measure="1/time",
        synonyms=("rate", "lambda"),
    ),
    Field(
        "failures",
        "how often it failed in the period",
        kind="count",
        required=True,
        at_least=0,
        synonyms=("failure_count", "number_of_failures"),
    ),
    Field(
        "period",
        "how long it was observed",
        default=1,
        above=0,
        at_most=1e100,
        measure="time",
        synonyms=("observation_period", "observation_time", "operating_time"),
    ),
    Field("cost", "cost of each failure", at_least=0, at_most=1e100, synonyms=("cost_failure",)),
    Field(
        "horizon",
        "length of the next period (each element's own, if blank)",
        per="case",
        above=0,
        at_most=1e100,
        measure="time",
    ),
    Field(
        "confidence",
        "level of the provision, and of the test of the counts",
        kind="share",
        per="case",
        default=0.95,
        at_least=0.5,
        at_most=0.999999,
    ),
)
SUMMARY = {
    "entropy": "the sum of the elements' entropies, in nats",
    "failure_rate": "the sum of their rates",
    "reliability": "probability that no element fails in its period",
    "mttf": "mean time to the first failure of any element",
    "flagged": "number of elements whose count is improbable for their rate",
    "expected_cost": "expected cost of the next period's failures",
    "provision": "the amount that covers that cost at the chosen confidence",
}
DETAIL = {
    "reliability": "probability that the element does not fail in its period",
    "partial_entropy": "−ln reliability, in nats, which is also its expected number of failures",
    "weight": "its part of all failures; the expected number stands in where it had none",
    "entropy": "weight × partial_entropy, in nats",
    "share": "its part of the system's entropy",
    "rank": "1 for the largest share",
    "p_value": "two-sided Poisson test of its count against its rate",
    "flag": '"too many" or "too few" if p_value is below (1 − confidence) / the number of elements',
    "expected_cost": "expected cost of its failures in the next period",
}


def _prepare(cases: Cases, _tables: Mapping[str, Table]) -> Cases:
    """Refuse a system with costs for only some elements, or with more failures than can be provided for."""
    blank, owner = np.isnan(cases.rows["cost"]), cases.owner
    costed = (np.bincount(owner, ~blank, len(cases)) > 0)[owner]
    with np.errstate(over="ignore", invalid="ignore"):
        expected_next = cases.rows["failure_rate"] * np.fmax(
            cases.rows["period"], cases.values["horizon"][owner]
        )
    checks = (
        (blank, "cost", "this element has no cost, but others have. Give one, or 0."),
        (
            expected_next > _MOST_FAILURES,
            "failure_rate",
            "over 1e9 failures are expected. Check the units of time.",
        ),
    )
    faults: dict[int, str] = {}
    for wrong, column, text in checks:
        for row in np.flatnonzero(wrong & costed).tolist():
            faults.setdefault(int(owner[row]), f"{cases.cite(row, column)}: {text}")
    return cases.refusing(faults)


def _solve(cases: Cases, _solver: str) -> Answers:
    from maxrel.elements.answers import answer_elements

    return answer_elements(cases)


element_entropy = Model(
    name="element-entropy",
    doc="""Which elements make a system unreliable, and how much should be set aside for failures?

Ranks the elements by their share of the system's entropy, from each one's stated failure rate and its count
of failures, and flags a count that is improbable for its rate. With costs, gives the expected cost of the
next period and a provision that covers it at the chosen confidence.""",
    schema=Schema(FIELDS, name=Field("name", "the element", kind="text", synonyms=("element", "component"))),
    solve=_solve,
    summary=SUMMARY,
    detail=DETAIL,
    example="name,failure_rate,failures\nA,0.1,1\nB,0.4,2\nC,1,4\nD,1.5,3\nE,2,5\n",
    chunk=2048,
    prepare=_prepare,
    describe=describe,
    overview=overview,
    plot=plot,
)
