"""The ``structure`` model: its inputs, and the parts that answer for it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.model import Model
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Table
from maxrel.core.text import TEXT
from maxrel.declare.each_case import EachCase
from maxrel.structure.answers import DEFAULT_CUT_SETS, CaseSolver
from maxrel.structure.figures import DETAIL, SUMMARY
from maxrel.structure.openpsa.reader import read_model
from maxrel.structure.ranking import ranked
from maxrel.structure.view.chart import plot
from maxrel.structure.view.text import describe, overview

_DOC = """How reliable is a system, which elements matter, and how much of its entropy lies in failure?

Give a network (columns from and to, with source and target), a block expression (system), or a
fault tree in one or more files of Open-PSA XML. Each element gives one of reliability,
unreliability, failure_rate and mttf (or mtbf). With repair_rate or mttr, availability is given too.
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
    # Each of the next four has a measure of its own, since ``inputs.rates`` converts their units.
    Field(
        "mttf",
        "its mean time to failure, 1 / failure_rate",
        above=0,
        infinite=True,
        measure="working time",
        synonyms=("mean_time_to_failure",),
    ),
    Field(
        "mtbf",
        "its mean working time between failures, which stands in for mttf",
        above=0,
        infinite=True,
        measure="up time",
        synonyms=("mean_time_between_failures",),
    ),
    Field(
        "repair_rate",
        "repairs per unit of time spent failed; 0 if it is never repaired",
        at_least=0,
        measure="1/down time",
        synonyms=("mu", "restoration_rate"),
    ),
    Field(
        "mttr",
        "its mean time from failure to restoration, 1 / repair_rate",
        at_least=0,
        infinite=True,
        measure="down time",
        synonyms=("mean_time_to_repair", "mean_time_to_restore", "mean_time_to_restoration"),
        fallbacks=("mdt", "mean_down_time", "repair_time", "mean_repair_time"),
    ),
    Field("equipment", "names the elements, if there is no name and it differs from row to row", kind="text"),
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

_EXAMPLE = """\
name,from,to,reliability,source,target
1,in,a,0.9,in,out
2,in,b,0.8,in,out
3,a,out,0.85,in,out
4,b,out,0.95,in,out
5,a,b,0.7,in,out
"""


def _prepare(cases: Cases, _tables: Mapping[str, Table]) -> Cases:
    """Equipment names the elements only where it cannot be their type, since one name is one element."""
    equipment = cases.rows["equipment"]
    unnamed = "name" not in {*cases.source.headers, *cases.keywords} and "equipment" in cases.source.headers
    if (
        unnamed
        and pd.notna(equipment).all()
        and pd.MultiIndex.from_arrays([cases.owner, equipment]).is_unique
    ):
        cases = replace(cases, rows={**cases.rows, "name": equipment})
    return _case_for_each_top(cases)


def _case_for_each_top(cases: Cases) -> Cases:
    """A fault tree gives a case for each top gate, named after it."""
    if "tree" not in cases.shared:
        return cases
    chosen = cases.values["top"][0]
    tops = list(cases.shared["tree"].tops) if pd.isna(chosen) else [chosen]
    names = cases.names if "case" in cases.keywords and len(tops) == 1 else pd.Index(tops, dtype=TEXT)
    copies = cases.take(np.zeros(len(tops), dtype=np.intp))
    return replace(copies, names=names, values={**copies.values, "top": pd.Categorical(tops)})


def _solve(cases: Cases, solver: str) -> Answers:
    return EachCase(CaseSolver())(cases, solver)


structure = Model(
    name="structure",
    doc=_DOC,
    schema=Schema(
        _FIELDS,
        name=Field("name", "the element", kind="text", synonyms=("element", "component")),
        unit_columns=True,
    ),
    solve=_solve,
    summary=SUMMARY,
    detail=DETAIL,
    example=_EXAMPLE,
    chunk=256,
    adapt=read_model,
    prepare=_prepare,
    finish=ranked,
    describe=describe,
    overview=overview,
    plot=plot,
)
