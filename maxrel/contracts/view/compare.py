"""The description of a comparison: a matrix of contracts by terms, then what a drafter needs of each."""

from functools import partial

import numpy as np
import pandas as pd

from maxrel.contracts.pairs import OWN
from maxrel.contracts.view.audit import findings_left_out, rows_to_check, shared_assumptions
from maxrel.contracts.view.charts import plot_terms
from maxrel.contracts.view.contract import Contract, contracts_at, limit_words
from maxrel.contracts.view.matrix import matrix_of
from maxrel.contracts.view.outcomes import OUTCOMES, UNANSWERED, counts_of, glossary, tally
from maxrel.core.document import Block, Bullets, Chart, Grid, Heading, Medium, Paragraph
from maxrel.core.result import Result, record_of
from maxrel.core.text import listed
from maxrel.report.excerpts import ROOM, filled, left_out, unanswered
from maxrel.report.standard_charts import bar_panels
from maxrel.report.words import counted, number

MOST_TERMS = {"terminal": 8, "page": 24}
_KEY = (
    "Headroom is how far the limits could be tightened and still explain the observed mean, and relaxation "
    "how far they must be widened to explain it, in percentage points. The counts are the "
    "replacements needed, for four chances in five, to show the gap seen, or to enforce the terms against a "
    "contractor who oversteps every limit by {} points."
)


def describe_compare(result: Result, medium: Medium) -> list[Block]:
    """The verdict for each contract under each set of terms, the worst contracts first."""
    matrix = matrix_of(result)
    places = matrix.places(ROOM[medium].rows, MOST_TERMS[medium])
    contracts, terms, counts = len(matrix.contracts), len(matrix.terms), counts_of(matrix.outcomes)
    headline = f"{counted(contracts, 'contract')} under {counted(terms, 'set')} of terms: {tally(counts)}."
    words = matrix.words(places)
    blocks: list[Block] = [
        Paragraph(headline, "finding"),
        Grid(words, sortable=True, marks=dict.fromkeys(words.columns[1:], OUTCOMES)),
        *left_out(len(places), contracts, "contract", "worst"),
        *left_out(places.shape[1], terms, "set"),
    ]
    totals = matrix.totals().head(MOST_TERMS[medium])
    if medium == "page":
        draw = partial(bar_panels, totals, end=contracts)
        chart = Chart(draw, "How many contracts have each outcome under each set of terms.", overview=True)
        blocks += [glossary(counts), *[chart] * (contracts > 1)]
    elif len(places) < contracts:
        blocks += [Heading("All contracts, by terms"), Grid(totals.reset_index(names="terms"))]
    detailed = [contracts_at(result, row[row >= 0]) for row in places[: ROOM[medium].cases]]
    blocks += [*unanswered(result, medium, "pair"), *_sections(detailed, medium)]
    blocks += findings_left_out(len(detailed), contracts)
    rest = (matrix.column == 0) & (matrix.row >= len(detailed)) & ~matrix.outcomes.isin(UNANSWERED)
    blocks += rows_to_check(result, np.flatnonzero(rest), medium)
    return [*blocks, *shared_assumptions([pair for pairs in detailed for pair in pairs])]


def _sections(detailed: list[list[Contract]], medium: Medium) -> list[Block]:
    blocks: list[Block] = []
    oversteps = set()
    for pairs in detailed:
        judged = [pair for pair in pairs if pair.outcome not in UNANSWERED]
        if judged:
            blocks += _section(judged, medium, in_full=medium == "page" or len(detailed) == 1)
            oversteps |= {record_of(pair.result).cases.values["overstep"][pair.position] for pair in judged}
    key = Paragraph(_KEY.format(listed(map(_points, sorted(oversteps)), "or")), "aside")
    return [key, *blocks] if blocks else []


def _section(pairs: list[Contract], medium: Medium, in_full: bool) -> list[Block]:
    """One contract under each set of terms."""
    answered = [pair for pair in pairs if pair.text("status") == "ok"]
    blocks: list[Block] = [Heading(pairs[0].text("case"))]
    if answered and answered[0].has("observed_mean"):
        first = answered[0]
        bounds = f" (bounds: {first.times(*first.bounds)})" * first.uncertain
        blocks.append(Paragraph(f"The observed mean life is {first.time(first['observed_mean'])}{bounds}."))
    blocks.append(_terms_table(pairs))
    if answered and medium == "page":
        blocks.append(
            Chart(partial(plot_terms, answered), "Hatched: the mean lives that each set of terms allows.")
        )
    blocks.append(Bullets(tuple(remark for pair in pairs for remark in _remarks(pair, medium))))
    return [*blocks, *_limits_table(answered, medium)] if in_full else blocks


def _terms_table(pairs: list[Contract]) -> Grid:
    figures = {
        "limits allow": [pair.span(*pair.allowed) for pair in pairs],
        "headroom": [_points(pair["headroom"]) for pair in pairs],
        "relaxation": [_points(pair["relaxation"] or np.nan) for pair in pairs],
        "count to show": [_count(pair["replacements_needed"]) for pair in pairs],
        "count to enforce": [_count(pair["replacements_to_enforce"]) for pair in pairs],
    }
    names = {"terms": [pair.text("terms") for pair in pairs], "verdict": [pair.outcome for pair in pairs]}
    return Grid(
        filled(pd.DataFrame(names | figures)), dict.fromkeys(figures, "figure"), marks={"verdict": OUTCOMES}
    )


def _remarks(pair: Contract, medium: Medium) -> list[str]:
    """The finding, where the tables cannot stand for it or there is room; and what is redundant."""
    said = medium == "page" or pair.text("status") != "ok" or (pair.text("terms") == OWN and pair.cites_rows)
    redundant = pair.text("redundant").rstrip(".")
    parts = [pair.reason * said, f"Redundant: {redundant}." * bool(redundant)]
    return [f"{pair.text('terms')} ({pair.outcome}): {' '.join(filter(None, parts))}"] if any(parts) else []


def _limits_table(pairs: list[Contract], medium: Medium) -> list[Block]:
    """The headroom or relaxation of each limit, with the other limits left as they are."""
    rows = []
    for pair in pairs:
        for _, row in pair.rows.iterrows():
            for side, bounds in (
                ("min_share", (row["min_share"], np.nan)),
                ("max_share", (np.nan, row["max_share"])),
            ):
                if pd.notna(row[side]):
                    figures = _points(row[f"{side}_headroom"]), _points(row[f"{side}_relaxation"] or np.nan)
                    rows.append((pair.text("terms"), row["name"], limit_words(*bounds), *figures))
    columns = ["terms", "class", "limit", "headroom, points", "relaxation, points"]
    shown = pd.DataFrame(rows[: 2 * ROOM["terminal"].rows], columns=columns)
    if not any(any(row[3:]) for row in rows):
        return []
    return [
        Heading("Each limit alone", 2),
        Grid(filled(shown), dict.fromkeys(columns[3:], "figure"), keys=3),
        *left_out(len(shown), len(rows), "limit", table="detail"),
    ]


def _points(amount: float) -> str:
    return "no amount is enough" if amount == np.inf else number(round(100 * amount, 7), 3)


def _count(count: float) -> str:
    return "no number is enough" if count == np.inf else "" if np.isnan(count) else f"{count:,.0f}"
