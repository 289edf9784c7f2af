"""The model ``maxent-life``."""

from typing import TYPE_CHECKING, Any

from maxrel.core.answers import Answers
from maxrel.core.cases import Case, Cases
from maxrel.core.model import Model
from maxrel.core.result import Result, record_of, rows_of
from maxrel.declare.each_case import EachCase
from maxrel.history.life_data import taking_a_log
from maxrel.life.inputs.preparing import prepare_records
from maxrel.life.inputs.schema import (
    COUNTS,
    DOUBTS,
    FIGURES,
    FIT_DISTANCE,
    MAXENT,
    MAXENT_METHODS,
    VALVES,
    life_schema,
)
from maxrel.life.inputs.statuses import with_status_warnings
from maxrel.life.view.text import describe_maxent, overview_maxent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


SUMMARY = {
    "mttf": FIGURES["mttf"],
    "sd": "standard deviation of life",
    **FIGURES,
    "entropy": "entropy of the density, in nats",
    "mttf_without_expert": "the mean life that the same evidence gives without the opinion",
    "b10_without_expert": "the same for b10",
    **DOUBTS,
    **COUNTS,
    "fit_distance": FIT_DISTANCE,
}
DETAIL = {
    "multiplier": "λ of z to this power in the density exp(−Σ λ z^k), where z = (t − centre) / spread",
    "moment": "the density's mean of z to this power",
    "centre": "the age at which z is 0",
    "spread": "the time in which z grows by 1",
}


def _solve(cases: Cases, solver: str) -> Answers:
    from maxrel.life.maxent.answers import answer_maxent

    return with_status_warnings(cases, EachCase(answer_maxent)(cases, solver))


def _plot(result: Result, position: int) -> "Figure":
    from maxrel.life.view.chart_data import plot_life

    return plot_life(result, position, False, "detail")


def _distribution(result: Result, position: int) -> Any:
    from maxrel.life.maxent.answers import life_of
    from maxrel.life.scipy_distribution import scipy_maxent

    return scipy_maxent(life_of(Case(record_of(result).cases, position), rows_of(result, position)))


maxent_life = Model(
    name="maxent-life",
    doc="""How long do these parts live, assuming no law of life? (maximum entropy)

Finds the density of greatest entropy that has the first few moments of the evidence: failures,
censored records, or a stated mean and standard deviation, with a technician's opinion if there is one.""",
    schema=life_schema(
        MAXENT_METHODS, "dual matches the moments; linear is the valve paper's shortcut", *MAXENT
    ),
    solve=_solve,
    summary=SUMMARY,
    detail=DETAIL,
    example=VALVES,
    chunk=32,
    prepare=prepare_records,
    describe=describe_maxent,
    overview=overview_maxent,
    plot=_plot,
    distribution=_distribution,
)
maxent_life = taking_a_log(maxent_life)
