"""The description of an audit: one contract in full, or a portfolio from the worst down."""

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from maxrel.contracts.view.contract import CITATION, Contract, contracts_at
from maxrel.contracts.view.finding import (
    amount,
    assumptions,
    describe_contract,
    finding,
    means_chart,
    next_steps,
    p_words,
    share_table,
)
from maxrel.contracts.view.outcomes import (
    OUTCOMES,
    UNANSWERED,
    counts_of,
    glossary,
    outcomes_of,
    tally,
    worst_first,
)
from maxrel.core.arrays import Ints
from maxrel.core.document import Block, Bullets, Chart, Grid, Heading, Medium, Paragraph, Worded
from maxrel.core.result import Result
from maxrel.core.text import listed
from maxrel.report.charts import name_rows, new_figure
from maxrel.report.excerpts import ROOM, filled, left_out, unanswered
from maxrel.report.palette import GREEN, GREY, ORANGE, RED
from maxrel.report.words import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = {"bad": RED, "doubtful": ORANGE, "good": GREEN, "void": GREY}


def describe_audit(result: Result, medium: Medium) -> list[Block]:
    """The finding first, then the figures behind it."""
    if len(result.summary) == 1:
        return describe_contract(contracts_at(result, [0])[0], medium)
    outcomes = outcomes_of(result.summary)
    counts, order = counts_of(outcomes), worst_first(result.summary)
    judged = order[~outcomes[order].isin(UNANSWERED)]
    blocks: list[Block] = [Paragraph(f"{counted(len(order), 'contract')}: {tally(counts)}.", "finding")]
    if medium == "page":
        blocks += [
            Chart(partial(_plot_counts, counts), "", overview=True),
            glossary(counts),
            Heading("Contracts, worst first"),
        ]
    shown = order[: ROOM[medium].rows]
    blocks += [_portfolio(result, shown, medium), *left_out(len(shown), len(order), "contract", "worst")]
    return [*blocks, *unanswered(result, medium, "contract"), *_worst(result, judged, medium)]


def _plot_counts(counts: dict[str, int]) -> "Figure":
    figure = new_figure(height=0.6 + 0.24 * len(counts))
    axes = figure.subplots()
    axes.barh(range(len(counts)), list(counts.values()), 0.62, color=[_COLOURS[OUTCOMES[w]] for w in counts])
    name_rows(axes, list(counts), [f"{count:,}" for count in counts.values()])
    axes.locator_params(axis="x", integer=True, nbins=6)
    axes.set_xlabel("Contracts")
    return figure


def _portfolio(result: Result, shown: Ints, medium: Medium) -> Grid:
    contracts = contracts_at(result, shown)
    columns = {
        "contract": [c.text("case") for c in contracts],
        "verdict": [c.outcome for c in contracts],
        "observed mean": [Worded(c["observed_mean"], c.figure(c["observed_mean"])) for c in contracts],
        "its bounds": [Worded(c["mean_low"], c.span(*c.bounds)) for c in contracts],
        "limits allow": [Worded(c["compliant_mean_min"], c.span(*c.allowed)) for c in contracts],
        "unit": [c.text("unit") for c in contracts],
        "p-value": [Worded(c["p_value"], p_words(c)) for c in contracts],
        "estimated saving": [
            Worded(c["saving"], amount(c["saving"]) if c.outcome == "breach" else "") for c in contracts
        ],
    }
    if medium == "terminal":
        del columns["its bounds"], columns["estimated saving"]
    return Grid(filled(pd.DataFrame(columns)), sortable=True, marks={"verdict": OUTCOMES})


def _worst(result: Result, judged: Ints, medium: Medium) -> list[Block]:
    """The findings of the worst contracts, and what was assumed for them."""
    contracts = contracts_at(result, judged[: ROOM[medium].cases])
    if not contracts:
        return []
    blocks: list[Block] = [Heading("Findings, worst first")]
    for contract in contracts:
        blocks += [Heading(contract.text("case"), 2), finding(contract)]
        if medium == "page":
            blocks += [means_chart(contract, "")] * (contract.text("status") == "ok")
            blocks += [*share_table(contract, "terminal"), *_advice(contract)]
    blocks += findings_left_out(len(contracts), len(judged))
    return [*blocks, *rows_to_check(result, judged[len(contracts) :], medium), *shared_assumptions(contracts)]


def rows_to_check(result: Result, positions: Ints, medium: Medium) -> list[Block]:
    """The findings that cite rows of the log, among contracts that get no section of their own."""
    citing = positions[
        result.summary["message"].str.contains(CITATION, regex=False).to_numpy(bool)[positions]
    ]
    if not len(citing):
        return []
    shown = contracts_at(result, citing[: ROOM[medium].messages])
    return [
        Heading("Other findings with rows to check"),
        Bullets(tuple(f"{c.text('case')} ({c.outcome}): {c.reason}" for c in shown)),
        *left_out(len(shown), len(citing), "such finding"),
    ]


def _advice(contract: Contract) -> list[Block]:
    steps = next_steps(contract)
    return [Paragraph("", lead="What would settle it"), Bullets(steps)] if steps else []


def findings_left_out(shown: int, total: int) -> list[Block]:
    """A note that only some contracts have a section; nothing if all have."""
    text = (
        f"These are the worst {shown} of {total:,} findings. The others are in the message column of "
        "--out results.csv. For a contract's full report, add --only NAME."
    )
    return [Paragraph(text, "aside")] if shown < total else []


def shared_assumptions(contracts: list[Contract]) -> list[Block]:
    """Each assumption once, with the contracts that it is for if it is not for all."""
    holders: dict[str, dict[str, None]] = {}
    for contract in contracts:
        for sentence in assumptions(contract):
            holders.setdefault(sentence, {})[contract.text("case")] = None
    everyone = {name for names in holders.values() for name in names}
    items = [sentence for sentence, names in holders.items() if len(names) == len(everyone)]
    particular: dict[str, list[str]] = {}
    for sentence, names in holders.items():
        if len(names) < len(everyone):
            particular.setdefault(listed(names), []).append(sentence)
    items += [f"{names}: {' '.join(sentences)}" for names, sentences in particular.items()]
    return [Heading("What was assumed for these findings"), Bullets(tuple(items))] if items else []
