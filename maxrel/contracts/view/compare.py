"""What a drafter needs to know of a contract under each set of terms."""

from functools import partial

import numpy as np
import pandas as pd

from maxrel.compliance.view.comparison import describe_comparison, remarks
from maxrel.compliance.view.outcomes import OUTCOMES
from maxrel.contracts.view.charts import plot_terms
from maxrel.contracts.view.contract import Contract, limit_words
from maxrel.core.document import Block, Bullets, Chart, Grid, Heading, Medium, Paragraph
from maxrel.core.result import Result, record_of
from maxrel.core.text import listed
from maxrel.report.excerpts import ROOM, filled, left_out
from maxrel.report.words import number

_KEY = (
    "Headroom is how far the limits could be tightened and still explain the observed mean, and relaxation "
    "how far they must be widened to explain it, in percentage points. The counts are the "
    "replacements needed, for four chances in five, to show the gap seen, or to enforce the terms against a "
    "contractor who oversteps every limit by {} points."
)


def describe_compare(result: Result, medium: Medium) -> list[Block]:
    oversteps = np.unique(record_of(result).cases.values["overstep"][result.summary["status"] != "invalid"])
    key = _KEY.format(listed(map(_points, oversteps[:10]), "or"))
    return describe_comparison(result, medium, Contract, _section, key)


def _section(pairs: list[Contract], medium: Medium, in_full: bool) -> list[Block]:
    """One contract under each set of terms."""
    answered = [pair for pair in pairs if pair.text("status") == "ok"]
    blocks: list[Block] = [Heading(pairs[0].name)]
    if answered and answered[0].has("observed_mean"):
        first = answered[0]
        bounds = f" (bounds: {first.times(*first.bounds)})" * first.uncertain
        blocks.append(Paragraph(f"The observed mean life is {first.time(first['observed_mean'])}{bounds}."))
    blocks.append(_terms_table(pairs))
    if answered and medium == "page":
        blocks.append(
            Chart(partial(plot_terms, answered), "Hatched: the mean lives that each set of terms allows.")
        )
    blocks.append(Bullets(tuple(remark for pair in pairs for remark in remarks(pair, medium))))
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
