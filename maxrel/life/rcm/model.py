"""The model ``rcm``."""

from typing import TYPE_CHECKING, Any

from maxrel.core.answers import Answers
from maxrel.core.cases import Case, Cases
from maxrel.core.model import Model
from maxrel.core.result import Result, record_of, rows_of
from maxrel.core.schema import Field
from maxrel.history.life_data import taking_a_log
from maxrel.life.inputs.preparing import prepare_records
from maxrel.life.inputs.schema import (
    COMPARED,
    DOUBTS,
    FIGURES,
    MAXENT,
    MAXENT_METHODS,
    VALVES,
    WEIBULL,
    WEIBULL_METHODS,
    life_schema,
)
from maxrel.life.view.text import describe_rcm, overview_rcm

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_SHUTDOWN = Field("shutdown_every", "time between planned shutdowns", per="case", above=0, measure="time")


def _solve(cases: Cases, solver: str) -> Answers:
    from maxrel.life.rcm.answers import answer_rcm

    return answer_rcm(cases, solver)


def _plot(result: Result, position: int) -> "Figure":
    from maxrel.life.view.chart_data import plot_life

    weibull, maxent = rows_of(result, position)["model_status"] == "ok"
    return plot_life(result, position, weibull, "multipliers" if maxent else None)


def _distribution(result: Result, position: int) -> Any:
    """The life of the model that the recommendation follows."""
    from maxrel.life.maxent.answers import life_of
    from maxrel.life.scipy_distribution import scipy_maxent, scipy_weibull

    if result.summary["follows"].iloc[position] == "weibull":
        row = rows_of(result, position).iloc[0]
        return scipy_weibull(row["shape"], row["scale"])
    case = Case(record_of(result).cases, position)
    return scipy_maxent(life_of(case, rows_of(result, position, "multipliers")))


rcm = Model(
    name="rcm",
    doc="""At which shutdown should these parts be replaced?

Fits both weibull and maxent-life, and recommends the earlier of their replacement ages, rounded down to
a planned shutdown. With no costs and no risk, the risk is 10%.""",
    schema=life_schema(
        (*WEIBULL_METHODS, *MAXENT_METHODS),
        "a method of either model; the other keeps its default",
        *WEIBULL,
        *MAXENT,
        _SHUTDOWN,
    ),
    solve=_solve,
    summary={
        "replace_at": "the earlier of the models' ages, rounded down to a shutdown",
        "replace_at_low": "Weibull's lower bound on the age, before rounding",
        "replace_at_high": "its upper bound",
        "follows": "the model that gives it",
        "replace_at_unrounded": "that model's age before rounding; any bounds are Weibull's",
        "failure_probability_at_replacement": "share failed by replace_at",
        "cost_rate": "long-run cost per unit of time when replacing then",
        "saving": "share saved over running to failure; below 0, a loss",
        "mtbf": FIGURES["mtbf"],
        **DOUBTS,
    },
    detail={"model_status": "the model's own status", **COMPARED, "model_message": "the model's own message"},
    example=VALVES,
    chunk=32,
    prepare=prepare_records,
    describe=describe_rcm,
    overview=overview_rcm,
    plot=_plot,
    distribution=_distribution,
)
rcm = taking_a_log(rcm)
