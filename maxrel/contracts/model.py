"""The model contract-audit."""

from collections.abc import Mapping

import numpy as np

from maxrel.compliance.false_discovery import with_q_values
from maxrel.contracts.answers import DETAIL, SUMMARY, answers_of
from maxrel.contracts.assessment import audit_contracts
from maxrel.contracts.inputs import CONTRACTS
from maxrel.contracts.preparing import prepare_contracts, require_column
from maxrel.contracts.view.audit import describe_audit
from maxrel.contracts.view.charts import plot_audit
from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.model import Model
from maxrel.core.table import Table
from maxrel.history.inputs import LOG, TABLES

EXAMPLE = """\
contract,class,life,min_share,max_share,observed_mean,replacements,observed_sd,unit
rail-cars,original,12,0.80,,10.25,93,3.5,months
rail-cars,non-original,8,,0.15,10.25,93,3.5,months
rail-cars,restored,4,,0.05,10.25,93,3.5,months
"""


def _prepare(cases: Cases, tables: Mapping[str, Table]) -> Cases:
    cases = prepare_contracts(cases, tables)
    if "log" in tables:
        return cases
    require_column(cases, "observed_mean", "the mean time between replacements", ", or give --log FILE")
    remedy = "this is blank. Give the mean time between replacements, or the log with --log."
    blank = np.flatnonzero(np.isnan(cases.values["observed_mean"])).tolist()
    return cases.refusing({at: f"{cases.cite(cases.offsets[at], 'observed_mean')}: {remedy}" for at in blank})


def _solve(cases: Cases, solver: str) -> Answers:
    with np.errstate(all="ignore"):
        return answers_of(audit_contracts(cases, solver))


contract_audit = Model(
    name="contract-audit",
    doc="Did a contractor keep to the agreed shares of parts, judging by the times between replacements?",
    schema=CONTRACTS,
    solve=_solve,
    summary=SUMMARY,
    detail=DETAIL,
    example=EXAMPLE,
    chunk=32_768,
    tables={**TABLES, "reference": LOG},
    prepare=_prepare,
    finish=with_q_values,
    describe=describe_audit,
    plot=plot_audit,
)
