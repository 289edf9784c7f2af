"""The description of an audit: one contract in full, or a portfolio from the worst down."""

from typing import Any

from maxrel.compliance.view.portfolio import describe_portfolio
from maxrel.contracts.view.contract import Contract
from maxrel.contracts.view.finding import (
    describe_contract,
    means_chart,
    next_steps,
    saving_range,
    share_table,
)
from maxrel.contracts.view.objections import objections
from maxrel.core.document import Block, Bullets, Medium, Paragraph, Worded
from maxrel.core.result import Result


def describe_audit(result: Result, medium: Medium) -> list[Block]:
    """The finding first, then the figures behind it."""
    if len(result.summary) == 1:
        return describe_contract(Contract.at(result, [0])[0], medium)
    return describe_portfolio(result, medium, Contract, _columns, _section)


def _columns(contracts: list[Contract], medium: Medium) -> dict[str, Any]:
    columns = {
        "observed mean": [Worded(c["observed_mean"], c.figure(c["observed_mean"])) for c in contracts],
        "its bounds": [Worded(c["mean_low"], c.span(*c.bounds)) for c in contracts],
        "limits allow": [Worded(c["compliant_mean_min"], c.span(*c.allowed)) for c in contracts],
        "unit": [c.text("unit") for c in contracts],
        "estimated saving": [
            Worded(c["saving"], saving_range(c) if c.outcome == "breach" else "") for c in contracts
        ],
    }
    if medium == "terminal":
        del columns["its bounds"], columns["estimated saving"]
    return columns


def _section(contract: Contract) -> list[Block]:
    chart, steps = [means_chart(contract, "")] * (contract.text("status") == "ok"), next_steps(contract)
    advice: list[Block] = [Paragraph("", lead="What would settle it"), Bullets(steps)] if steps else []
    if contract.outcome == "breach":
        advice = [Paragraph("", lead="Objections, and what the data say"), *objections(contract)]
    return [*chart, *share_table(contract, "terminal"), *advice]
