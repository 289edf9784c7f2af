"""The model ``markov``."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from maxrel.core.cases import Case, Cases
from maxrel.core.model import Model
from maxrel.core.result import Result
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Table
from maxrel.declare.each_case import Answer, EachCase
from maxrel.markov.view.text import describe, overview

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIELDS = (
    Field("from", "the state left", kind="text", required=True, synonyms=("from_state",)),
    Field("to", "the state entered", kind="text", required=True, synonyms=("to_state",)),
    Field(
        "rate",
        "transitions per unit of time spent in the state left",
        at_least=0,
        at_most=1e100,
        measure="1/time",
        synonyms=("transition_rate", "intensity"),
    ),
    # Each has a measure of its own, since only the rows without a rate use them.
    *(
        Field(key, meaning, measure=f"{key} time", infinite=True, last_resorts=others)
        for key, meaning, others in (
            ("mean_time", "in place of rate: 1 / rate", ("mtbf/mttr", "mttf/mttr", "mtbf or mttr")),
            ("mttf", "the same, on the row of a failure", ("mtbf", "mean time between failures")),
            ("mttr", "the same, on the row of a repair", ("mean time to repair", "mdt")),
        )
    ),
    Field(
        "cost_repair", "cost of repair when an inspection finds the state entered", at_least=0, measure="cost"
    ),
    Field(
        "cost_per_time", "cost of each unit of time spent in the state entered", at_least=0, measure="1/time"
    ),
    Field("start", "the state at time 0 (the first named, if blank)", kind="text", per="case"),
    Field(
        "watch", "the state whose peak is the period (the second named, if blank)", kind="text", per="case"
    ),
    Field(
        "method",
        "numeric; or, for three states, closed-form or entropy",
        kind="choice",
        per="case",
        default="numeric",
        choices={"numeric": (), "closed-form": (), "entropy": ()},
    ),
    Field(
        "at",
        "time at which to give each state's probability",
        per="case",
        at_least=0,
        measure="time",
        synonyms=("mission_time",),
    ),
    Field(
        "down",
        "the states in which the system does not work, with commas between",
        kind="text",
        per="case",
        shaped=True,
        not_yes_or_no=True,
        synonyms=("down_states", "failed_states"),
    ),
    Field("cost_inspection", "cost of one inspection", per="case", above=0, measure="cost"),
)
STATE = {
    "peak_probability": "probability of the state at its peak",
    "steady": "its probability in the long run",
    "reach_probability": "probability of ever reaching it",
    "mean_time": "mean time to first reach it; infinite if it may never be reached",
    "probability": "its probability at the time asked for (option at)",
}
SUMMARY = {
    "period": "time at which the probability of the watched state peaks",
    **STATE,
    "cheapest_period": "the inspection period that costs least; infinite if no inspection pays",
    "cost_rate": "cost per unit of time at that period",
    "cost_rate_at_peak": "cost per unit of time when inspecting at the peak time",
    "h1": "with method=entropy, the weight of the slower eigenvalue",
    "h2": "with method=entropy, the weight of the faster eigenvalue",
    "h3": "with method=entropy, the weight of the eigenvalue 0",
    "start": "the state at time 0",
    "watch": "the watched state",
    "availability": "the part of the time spent outside the down states, in the long run",
    "unavailability": "the part spent in them",
    "mttf": "mean time from the start to the first down state; infinite if none may ever be reached",
    "failure_frequency": "how often it goes down in the long run, per unit of time",
    "mean_up_time": "the mean time from a restoration to the next failure",
    "mean_down_time": "the mean length of an outage",
    "mean_unavailability": "the part of the time from 0 to at for which it is down (PFDavg)",
    "point_availability": "the probability that it works at the time at",
    "point_unavailability": "the probability that it is down then",
    "reliability": "the probability that it has never been down by then",
    "unreliability": "the probability that it has",
}
EXAMPLE = """\
from,to,rate,start,watch
up,damaged,0.005,up,damaged
up,failed,0.00025,,
damaged,failed,0.001,,
damaged,up,0.0001,,
failed,up,0.00003,,
failed,damaged,0.00005,,
"""


def _with_rates(cases: Cases, _tables: Mapping[str, Table]) -> Cases:
    from maxrel.markov.mean_times import with_rates

    return with_rates(cases)


def _answer(case: Case, solver: str) -> Answer:
    from maxrel.markov.answers import answer_markov

    return answer_markov(case, solver)


def _plot(result: Result, position: int) -> "Figure":
    from maxrel.markov.view.chart import plot

    return plot(result, position)


markov = Model(
    name="markov",
    doc="""How often is a system down, when is it likeliest to be found worn, and when should it be inspected?

Follows a continuous-time Markov chain from its starting state: each state's probability over time, its
highest peak, its long run and the mean time to reach it. With down, gives availability, MTTF and
mean unavailability (PFDavg). With costs, finds the cheapest period of inspection, where each inspection
restores the starting state.""",
    schema=Schema(FIELDS, unit_columns=True),
    solve=EachCase(_answer),
    summary=SUMMARY,
    detail={"peak_time": "time of the state's highest peak; blank if it has none", **STATE},
    example=EXAMPLE,
    prepare=_with_rates,
    describe=describe,
    overview=overview,
    plot=_plot,
)
