"""The description of many audited contracts, from the worst down."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from maxrel.compliance.oddities import on_oddities
from maxrel.compliance.terms import drafted
from maxrel.compliance.view.audited import CITATION, Audited, assumptions, finding, p_words
from maxrel.compliance.view.outcomes import (
    OUTCOMES,
    UNANSWERED,
    counts_of,
    glossary,
    outcomes_of,
    standing,
    tally,
    without_chance,
    worst_first,
)
from maxrel.core.arrays import Ints
from maxrel.core.document import Block, Bullets, Chart, Grid, Heading, Medium, Paragraph, Worded
from maxrel.core.result import Result, record_of
from maxrel.core.text import listed, some
from maxrel.report.charts import name_rows, new_figure
from maxrel.report.excerpts import ROOM, filled, left_out, unanswered
from maxrel.report.palette import GREEN, GREY, ORANGE, RED
from maxrel.report.words import counted, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

A = TypeVar("A", bound=Audited)
_COLOURS = {"bad": RED, "doubtful": ORANGE, "good": GREEN, "void": GREY}


def describe_portfolio(
    result: Result,
    medium: Medium,
    kind: type[A],
    columns_of: Callable[[list[A], Medium], Mapping[str, Any]],
    section_of: Callable[[A], list[Block]],
) -> list[Block]:
    """A model gives its own columns of the table, and what follows a contract's finding on a page."""
    outcomes = outcomes_of(result.summary)
    counts, order = counts_of(outcomes), worst_first(result.summary)
    blocks: list[Block] = [Paragraph(f"{counted(len(order), 'contract')}: {tally(counts)}.", "finding")]
    blocks += [*warnings(result), *by_chance(result)]
    if medium == "page":
        blocks += [
            Chart(partial(_plot_counts, counts), "", overview=True),
            glossary(counts, kind.meanings),
            Heading("Contracts, worst first"),
        ]
    shown = kind.at(result, order[: ROOM[medium].rows])
    columns = {
        "contract": [c.name for c in shown],
        "verdict": [c.outcome for c in shown],
        **columns_of(shown, medium),
    }
    columns["p-value"] = [Worded(c["p_value"], p_words(c)) for c in shown]
    if "breach" in counts:
        columns["q-value"] = [Worded(c["q_value"], p_words(c, "q_value")) for c in shown]
    blocks.append(Grid(filled(pd.DataFrame(columns)), sortable=True, marks={"verdict": OUTCOMES}))
    blocks += [
        *left_out(len(shown), len(order), "contract", "worst"),
        *unanswered(result, medium, "contract"),
    ]
    judged = order[~outcomes[order].isin(UNANSWERED)]
    worst = kind.at(result, judged[: ROOM[medium].cases])
    blocks += [Heading("Findings, worst first")] * bool(worst)
    for contract in worst:
        blocks += [Heading(contract.name, 2), *finding(contract)]
        blocks += section_of(contract) if medium == "page" else []
    blocks += findings_left_out(len(worst), len(judged))
    return [*blocks, *rows_to_check(result, judged[len(worst) :], medium), *shared_assumptions(worst)]


def warnings(result: Result) -> list[Block]:
    """The doubts about the input, which bear on every verdict below them."""
    return [Paragraph(doubt, lead="Check", mark="doubtful") for doubt in record_of(result).doubts]


def by_chance(result: Result, opening: str = "If") -> list[Block]:
    """How many breaches chance alone would give among so many contracts, and which stand in spite of it."""
    record = record_of(result)
    own = ~drafted(record.cases)
    summary, every = result.summary if own.all() else result.summary[own], record.cases.full_names[own]
    tested, breach = summary["p_value"].notna().to_numpy(), summary["verdict"].eq("breach").to_numpy(bool)
    total = tested.sum() + record.others_tested
    if total < 2 or not (breach & tested).any():
        return []
    expected, stands = number(total * (1 - summary["confidence"][tested]).mean(), 2), standing(summary)
    names = every[[at for at in worst_first(summary)[:5] if stands[at]]].tolist()
    count, breaches = int(stands.sum()), counted(int(breach.sum()), "breach", "breaches")
    names += [f"{count - len(names):,} more"] * (count > len(names))
    which = f"{count:,} of the {breaches} {'stands' if count == 1 else 'stand'}: {listed(names)}"
    if breach.sum() == 1 or not count:
        which = f"the breach of {names[0]} stands" if count else "no breach stands"
    which += ", among those shown here" * bool(record.others_tested and len(summary) > 1)
    text = (
        f"{opening} all {total:,} contracts tested were exactly at their limits, chance alone would "
        f"give about {expected} breach{'es' * (expected != '1')}. Allowing for that (q-value), {which}."
    )
    if exact := every[breach & without_chance(summary)].tolist():
        text += (
            f" That includes {len(exact):,} with no allowance for chance, since no error of the mean was "
            f"given: {some(exact, 5, quote='')}."
        )
    for said in on_oddities(record.cases):
        if odd := every[stands & np.asarray(pc.not_equal(said, ""))[own]].tolist():
            text += f" Check the input of {some(odd, 5, quote='')} first: it is out of line with the others'."
    return [Paragraph(text)]


def _plot_counts(counts: dict[str, int]) -> "Figure":
    figure = new_figure(height=0.6 + 0.24 * len(counts))
    axes = figure.subplots()
    axes.barh(range(len(counts)), list(counts.values()), 0.62, color=[_COLOURS[OUTCOMES[w]] for w in counts])
    name_rows(axes, list(counts), [f"{count:,}" for count in counts.values()])
    axes.locator_params(axis="x", integer=True, nbins=6)
    axes.set_xlabel("Contracts")
    return figure


def rows_to_check(result: Result, positions: Ints, medium: Medium) -> list[Block]:
    """The findings that cite rows of the log, among contracts that get no section of their own."""
    citing = positions[
        result.summary["message"].str.contains(CITATION, regex=False).to_numpy(bool)[positions]
    ]
    if not len(citing):
        return []
    shown = Audited.at(result, citing[: ROOM[medium].messages])
    return [
        Heading("Other findings with rows to check"),
        Bullets(tuple(f"{c.name} ({c.outcome}): {c.reason}" for c in shown)),
        *left_out(len(shown), len(citing), "such finding"),
    ]


def findings_left_out(shown: int, total: int) -> list[Block]:
    """A note that only some contracts have a section; nothing if all have."""
    text = (
        f"These are the worst {shown} of {total:,} findings. The others are in the message column of "
        "--out results.csv. For a contract's full report, add --only NAME."
    )
    return [Paragraph(text, "aside")] if shown < total else []


def shared_assumptions(contracts: Sequence[Audited]) -> list[Block]:
    """Each assumption once, with the contracts that it is for if it is not for all."""
    holders: dict[str, dict[str, None]] = {}
    for contract in contracts:
        for sentence in assumptions(contract):
            holders.setdefault(sentence, {})[contract.name] = None
    everyone = {name for names in holders.values() for name in names}
    items = [sentence for sentence, names in holders.items() if len(names) == len(everyone)]
    particular: dict[str, list[str]] = {}
    for sentence, names in holders.items():
        if len(names) < len(everyone):
            particular.setdefault(listed(names), []).append(sentence)
    items += [f"{names}: {' '.join(sentences)}" for names, sentences in particular.items()]
    return [Heading("What was assumed for these findings"), Bullets(tuple(items))] if items else []
