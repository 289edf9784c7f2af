"""The ``structure`` model: its inputs, its figures, and the parts that make them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.model import Model
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Table
from maxrel.declare.each_case import EachCase
from maxrel.structure.answers import DEFAULT_CUT_SETS, CaseSolver
from maxrel.structure.openpsa.fault_tree import adapt
from maxrel.structure.ranking import ranked
from maxrel.structure.view.chart import plot
from maxrel.structure.view.text import describe
from maxrel.tables.values.rate_units import assumed_unit

_DOC = """How reliable is a system, which elements matter, and how much of its entropy lies in failure?

Give a network (columns from and to, with source and target), a block expression (system), or a
fault tree in Open-PSA XML. Elements fail independently. Each gives one of reliability,
unreliability and failure_rate.
"""

_FIELDS = (
    Field("reliability", "the probability that the element works", at_least=0, at_most=1),
    Field(
        "unreliability",
        "the probability that the element fails",
        at_least=0,
        at_most=1,
        synonyms=("failure_probability", "probability_of_failure"),
    ),
    Field(
        "failure_rate", "failures per unit of time", at_least=0, measure="1/time", synonyms=("rate", "lambda")
    ),
    Field("from", "one end of an edge of a network", kind="text"),
    Field("to", "its other end; an edge works both ways", kind="text"),
    Field("source", "the vertex that a network must join to the target", kind="text", per="case"),
    Field("target", "the other terminal of a network", kind="text", per="case"),
    Field("system", "when the system works, as in (A & B) | atleast(2, C, D, E)", kind="text", per="case"),
    Field("top", "the gate of a fault tree to solve; by default each top gate", kind="text", per="case"),
    Field(
        "time",
        "the mission time, for failure rates",
        per="case",
        at_least=0,
        measure="time",
        synonyms=("mission_time", "at"),
    ),
    Field(
        "method",
        "exact, or the paper's approximation of the entropies",
        kind="choice",
        per="case",
        default="exact",
        choices={"exact": (), "decomposition": ()},
    ),
    Field("pivot", "the element to decompose about; by default one is sought", kind="text", per="case"),
    Field("cut_sets", "list this many minimal cut sets, most probable first", "count", "case", at_least=1),
    Field(
        "cut_order",
        f"list minimal cut sets of up to this many elements ({DEFAULT_CUT_SETS:,} at most, or cut_sets)",
        kind="count",
        per="case",
        at_least=1,
    ),
    Field(
        "max_nodes",
        "refuse a system that needs more decision-diagram nodes",
        kind="count",
        per="case",
        default=10_000_000,
        at_least=1,
        at_most=1_000_000_000,
    ),
)

_SUMMARY = {
    "reliability": "the probability that the system works",
    "unreliability": "the probability that it fails",
    "entropy_operable": "the entropy of the states in which it works, in bits",
    "entropy_failed": "the entropy of the states in which it fails, in bits",
    "entropy_total": "the entropy of all its states, in bits",
    "rank": "its place among the cases; 1 is the most reliable",
    "entropy_rank": "its place by failed entropy; 1 has the least",
    "pivot": "the element about which the decomposition was taken",
    "exact_operable": "the exact operable entropy, in bits, beside the decomposition's",
    "exact_failed": "the exact failed entropy, in bits, beside the decomposition's",
    "error_operable": "the decomposition's operable entropy over the exact one, less 1",
    "error_failed": "the decomposition's failed entropy over the exact one, less 1",
}

_DETAIL = {
    "element_reliability": "the probability that the element works",
    "element_unreliability": "the probability that it fails",
    "birnbaum": "how much likelier the system is to fail with the element failed than with it working",
    "criticality": "the part of the system's unreliability that would go if the element never failed",
}

_EXAMPLE = """\
name,from,to,reliability,source,target
1,in,a,0.9,in,out
2,in,b,0.8,in,out
3,a,out,0.85,in,out
4,b,out,0.95,in,out
5,a,b,0.7,in,out
"""


def _case_for_each_top(cases: Cases, tables: Mapping[str, Table]) -> Cases:
    """A fault tree gives a case for each top gate, named after it."""
    if "tree" not in cases.shared:
        return cases
    chosen = cases.values["top"][0]
    tops = list(cases.shared["tree"].tops) if pd.isna(chosen) else [chosen]
    names = cases.names if "case" in cases.keywords and len(tops) == 1 else pd.Index(tops, dtype="str")
    copies = cases.take(np.zeros(len(tops), dtype=np.intp))
    return replace(copies, names=names, values={**copies.values, "top": pd.Categorical(tops)})


def _solve(cases: Cases, solver: str) -> Answers:
    answers = EachCase(CaseSolver())(cases, solver)
    if not (remark := assumed_unit(cases, "failure_rate", "time")):
        return answers
    summary = answers.frame
    rated = np.bincount(cases.owner, ~np.isnan(cases.rows["failure_rate"]), len(cases)) > 0
    message = summary["message"].mask(rated & (summary["status"] == "ok"), f"{remark} " + summary["message"])
    return replace(answers, summary=summary.assign(message=message.str.strip()))


structure = Model(
    name="structure",
    doc=_DOC,
    schema=Schema(_FIELDS, name=Field("name", "the element", kind="text", synonyms=("element", "component"))),
    solve=_solve,
    summary=_SUMMARY,
    detail=_DETAIL,
    example=_EXAMPLE,
    chunk=256,
    adapt=adapt,
    prepare=_case_for_each_top,
    finish=ranked,
    describe=describe,
    plot=plot,
)
