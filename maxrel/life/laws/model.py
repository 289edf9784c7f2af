"""The model ``life-laws``."""

from typing import TYPE_CHECKING, Any

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.document import Block, Medium, Overview
from maxrel.core.model import Model
from maxrel.core.result import Result, rows_of
from maxrel.history.life_data import taking_a_log
from maxrel.life.inputs.preparing import prepare_records
from maxrel.life.inputs.schema import COUNTS, DOUBTS, FIGURES, VALVES
from maxrel.life.inputs.statuses import with_status_warnings
from maxrel.life.laws.inputs import COMPARED, SCHEMA

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIT = {
    "loglik": "log-likelihood of the records",
    "aicc": "Akaike's criterion for small samples; less is better",
}


def _spanned(key: str) -> dict[str, str]:
    least = "its least value among the best law and its rivals"
    return {key: FIGURES[key], f"{key}_min": least, f"{key}_max": "its greatest; inf stands for never"}


SUMMARY = {
    "law": "the law that the records support best, or the one asked for",
    "rivals": "the laws that the records cannot tell from the best",
    **_spanned("mttf"),
    **_spanned("b10"),
    **_spanned("replace_at"),
    **FIGURES,
    "weak_share": "in a mixture, the share of the parts that have the shorter life",
    "weak_mttf": "their mean life",
    "strong_mttf": "that of the rest; inf if none of them has failed",
    **DOUBTS,
    **COUNTS,
    **_FIT,
}
DETAIL = {
    "rank": "1 for the law that the records support best",
    **_FIT,
    "delta": "how far the criterion lies above the best law's",
    "weight": "Akaike weight: the law's share of the support",
    **{key: FIGURES[key] for key in COMPARED},
    "shape": "the law's shape, as scipy.stats has it; in a mixture, the weak group's",
    "scale": "its scale",
    "share": "the weak group's share",
    "shape_2": "the other group's shape",
    "scale_2": "its scale; inf if none of that group has failed",
    "reason": "why the law has no estimate",
}


def _solve(cases: Cases, _solver: str) -> Answers:
    from maxrel.life.laws.answers import answer_laws

    return with_status_warnings(cases, answer_laws(cases))


def _describe(result: Result, medium: Medium) -> list[Block]:
    from maxrel.life.view.laws import describe_laws

    return describe_laws(result, medium)


def _overview(result: Result) -> Overview:
    from maxrel.life.view.laws import overview_laws

    return overview_laws(result)


def _plot(result: Result, position: int) -> "Figure":
    from maxrel.life.view.laws import plot_laws

    return plot_laws(result, position)


def _distribution(result: Result, position: int) -> Any:
    from maxrel.life.scipy_distribution import scipy_law

    law = result.summary["law"].iloc[position]
    return scipy_law(law, rows_of(result, position).set_index("name").loc[law].to_dict())


life_laws = Model(
    name="life-laws",
    doc="""Which law of life do the records support, and does the advice depend on it?

Fits the Weibull, lognormal, gamma, exponential and log-logistic laws and a mixture of two Weibull lives,
ranks them by AICc, and shows how far the figures move among those that the records cannot tell apart.""",
    schema=SCHEMA,
    solve=_solve,
    summary=SUMMARY,
    detail=DETAIL,
    example=VALVES,
    chunk=1024,
    prepare=prepare_records,
    describe=_describe,
    overview=_overview,
    plot=_plot,
    distribution=_distribution,
)
life_laws = taking_a_log(life_laws)
