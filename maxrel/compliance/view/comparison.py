"""The description of a comparison: a matrix of contracts by terms, then a section on each contract."""

from collections.abc import Callable
from functools import partial

import numpy as np

from maxrel.compliance.terms import OWN
from maxrel.compliance.view.audited import Audited
from maxrel.compliance.view.matrix import matrix_of
from maxrel.compliance.view.outcomes import OUTCOMES, UNANSWERED, counts_of, glossary, tally
from maxrel.compliance.view.portfolio import (
    A,
    by_chance,
    findings_left_out,
    rows_to_check,
    shared_assumptions,
    warnings,
)
from maxrel.core.document import Block, Chart, Grid, Heading, Medium, Paragraph
from maxrel.core.result import Result
from maxrel.report.excerpts import ROOM, left_out, unanswered
from maxrel.report.standard_charts import bar_panels
from maxrel.report.words import counted

MOST_TERMS = {"terminal": 8, "page": 24}
_CHANGES = (
    "Added and lifted are the changes between breach and inconclusive or consistent, from the own terms."
)
_SIDES = (
    " A few are borderline cases that can go either way: the test asks for a wider gap where more limits "
    "bind at once, so stricter terms may lift a narrow breach, and looser ones add one. The distance "
    "in the files of results never falls as the terms tighten."
)


def describe_comparison(
    result: Result,
    medium: Medium,
    kind: type[A],
    section_of: Callable[[list[A], Medium, bool], list[Block]],
    key: str,
) -> list[Block]:
    """The verdict for each contract under each set of terms, the worst contracts first.

    A model gives the section on one contract, in full or not, and the key to the figures in it.
    """
    matrix = matrix_of(result)
    places = matrix.places(ROOM[medium].rows, MOST_TERMS[medium])
    contracts, terms, counts = len(matrix.contracts), len(matrix.terms), counts_of(matrix.outcomes)
    own = tally(counts_of(matrix.outcomes[matrix.column == 0]))
    headline = (
        f"{counted(contracts, 'contract')} under {'their' if contracts > 1 else 'its'} own terms: {own}."
    )
    others = f"Compared with {counted(terms - 1, 'other set')} of terms, under which a breach accuses nobody."
    words = matrix.words(places)
    blocks: list[Block] = [
        Paragraph(headline, "finding"),
        *[Paragraph(others)] * (terms > 1),
        *warnings(result),
        *by_chance(result, "Under their own terms, if"),
    ]
    several = "sides" in result.summary and bool(result.summary["sides"].gt(1).any())
    totals = matrix.totals().head(MOST_TERMS[medium])
    if medium == "page":
        draw = partial(bar_panels, totals, end=contracts)
        chart = Chart(draw, "How many contracts have each outcome under each set of terms.", overview=True)
        blocks += [*[chart] * (contracts > 1), glossary(counts, kind.meanings)]
    if len(places) < contracts or (medium == "page" and contracts > 1):
        changes = matrix.changes() if terms > 1 and "breach" in counts else totals[[]]
        blocks += [Heading("All contracts, by terms"), Grid(totals.join(changes).reset_index(names="terms"))]
        blocks += [Paragraph(_CHANGES + _SIDES * several, "aside")] * (not changes.empty)
    blocks += [
        *[Heading("Contracts, worst first")]
        * (contracts > 1 and (medium == "page" or len(places) < contracts)),
        Grid(words, sortable=True, marks=dict.fromkeys(words.columns[1:], OUTCOMES)),
        *left_out(len(places), contracts, "contract", "worst"),
        *left_out(places.shape[1], terms, "set"),
    ]
    detailed = [kind.at(result, row[row >= 0]) for row in places[: ROOM[medium].cases]]
    judged = [[pair for pair in pairs if pair.outcome not in UNANSWERED] for pairs in detailed]
    blocks += [*unanswered(result, medium, "pair"), *[Paragraph(key, "aside")] * any(judged)]
    for pairs in filter(None, judged):
        blocks += section_of(pairs, medium, medium == "page" or len(detailed) == 1)
    blocks += findings_left_out(len(detailed), contracts)
    rest = (matrix.column == 0) & (matrix.row >= len(detailed)) & ~matrix.outcomes.isin(UNANSWERED)
    blocks += rows_to_check(result, np.flatnonzero(rest), medium)
    return [*blocks, *shared_assumptions([pair for pairs in detailed for pair in pairs])]


def remarks(pair: Audited, medium: Medium) -> list[str]:
    """The finding, where the tables cannot stand for it or there is room; and what is redundant."""
    said = medium == "page" or pair.text("status") != "ok" or (pair.text("terms") == OWN and pair.cites_rows)
    redundant = pair.text("redundant").rstrip(".")
    caution = " Any one of these can go, but perhaps not all: they may imply each other." * (
        ", " in redundant
    )
    parts = [pair.reason * said, f"Redundant: {redundant}.{caution}" * bool(redundant)]
    return [f"{pair.text('terms')} ({pair.outcome}): {' '.join(filter(None, parts))}"] if any(parts) else []
