"""The model ``weibull``."""

from typing import TYPE_CHECKING, Any

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.model import Model
from maxrel.core.result import Result
from maxrel.history.life_data import taking_a_log
from maxrel.life.inputs.preparing import prepare_records
from maxrel.life.inputs.schema import (
    COUNTS,
    DOUBTS,
    FIGURES,
    FIT_DISTANCE,
    VALVES,
    WEIBULL,
    WEIBULL_METHODS,
    life_schema,
)
from maxrel.life.inputs.statuses import with_status_warnings
from maxrel.life.view.text import describe_weibull, overview_weibull

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _bounded(key: str, meaning: str) -> dict[str, str]:
    return {key: meaning, f"{key}_low": "its lower bound", f"{key}_high": "its upper bound"}


SUMMARY = {
    **_bounded("shape", "Weibull shape: above 1 the failure rate rises with age"),
    "shape_corrected": "the likelihood's shape with its small-sample bias removed",
    **_bounded("scale", "Weibull scale: the age by which 63.2% have failed"),
    **_bounded("mttf", FIGURES["mttf"]),
    **_bounded("b10", FIGURES["b10"]),
    **_bounded("failure_probability", FIGURES["failure_probability"]),
    **{key: FIGURES[key] for key in ("reliability", "hazard")},
    **_bounded("replace_at", FIGURES["replace_at"]),
    **FIGURES,
    **DOUBTS,
    **COUNTS,
    "bounds_method": "exact, calibrated or likelihood",
    "loglik": "log-likelihood of the records",
    "fit_distance": FIT_DISTANCE,
    "fit_p_value": "test that the Weibull plot is straight; a small value speaks against the fit",
}
DETAIL = {
    "time": "the record's age",
    "upper": "the end of its interval",
    "count": "its number of units",
    "record_status": "its status",
    "adjusted_rank": "rank among failures, adjusted for suspensions (the middle one of its units)",
    "position": "plotting position: the share failed by then, assuming no law of life",
    "fitted": "the share failed by then under the fit",
}


def _solve(cases: Cases, _solver: str) -> Answers:
    from maxrel.life.weibull.answers import answer_weibull

    return with_status_warnings(cases, answer_weibull(cases))


def _plot(result: Result, position: int) -> "Figure":
    from maxrel.life.view.chart_data import plot_life

    return plot_life(result, position, True, None)


def _distribution(result: Result, position: int) -> Any:
    from maxrel.life.scipy_distribution import scipy_weibull

    row = result.summary.iloc[position]
    return scipy_weibull(row["shape"], row["scale"])


weibull = Model(
    name="weibull",
    doc="""How long do these parts live, and when should they be replaced? (Weibull)

Fits a Weibull life to failures, suspensions, inspection intervals and late entries, with
bounds that hold for few failures. With shape set only the scale is fitted, and life is bounded even
if nothing has failed. With shape and scale set no records are needed.""",
    schema=life_schema(WEIBULL_METHODS, "mle, or rank regression on X (rrx) or on Y (rry)", *WEIBULL),
    solve=_solve,
    summary=SUMMARY,
    detail=DETAIL,
    example=VALVES,
    chunk=4096,
    prepare=prepare_records,
    describe=describe_weibull,
    overview=overview_weibull,
    plot=_plot,
    distribution=_distribution,
)
weibull = taking_a_log(weibull)
