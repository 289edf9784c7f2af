"""The sentences on what proved a breach, what would undo it, and what a mean cannot see."""

import numpy as np
import pandas as pd

from maxrel.compliance.figures import BREACH, CONSISTENT, INCONCLUSIVE
from maxrel.compliance.wording import common_columns, filled_in
from maxrel.contracts.assessment import Audit, mean_of
from maxrel.contracts.known_classes import rows_of_classes
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.text import Texts, placed, sentences, texts

_COUNTED = (
    "{found} of the {fitted} parts fitted are known {not_}to be {name}, where {limits} allow "
    "{cap:%}, or about {allowed:2}"
)


def count_findings(found: Audit) -> tuple[list[Texts], list[Texts]]:
    """What the known classes show: the sentences that open a finding, and those that follow the mean's."""
    summary, counts = found.summary, found.summary.counts
    if not (counts.known > 0).any():
        return [], []
    breach, p_value = summary.verdict == BREACH, counts.p_value
    by_count, alone = breach & summary.by_count, breach & ~summary.by_mean
    limited = ~np.isnan(counts.cap)
    unproved = ~by_count & ~summary.outnumbered & ~summary.contradictory & ~summary.withheld
    columns = common_columns(found, p_value) | {
        "found": counts.found,
        "fitted": counts.fitted,
        "known": counts.known,
        "not_": texts(["", "not "]).take(1 * counts.is_floor),
        "name": found.cases.rows["name"][counts.limit],
        "cap": counts.cap,
        "allowed": counts.cap * counts.fitted,
    }
    opening = {
        f"Breach: {_COUNTED}. Chance does not explain that count at {{confidence:%}} confidence, however the "
        "parts were picked (p {sign} {p:p_digits}). The count proves this breach, and the mean does not. "
        "No error in the stated lives could undo it. ": alone,
        f"Inconclusive: {_COUNTED}. That could be chance, so open more parts. ": summary.outnumbered
        & (summary.verdict == INCONCLUSIVE)
        & ~summary.withheld,
    }
    following = {
        f"The count proves it too, whatever the lives: {_COUNTED} (p {{sign}} {{p:p_digits}}). ": by_count
        & ~alone,
        f"The count proves no breach, and no compliance: {_COUNTED}; but only {{known}} have a known class, "
        "and the rest are taken to comply. ": limited & (counts.known < counts.fitted) & unproved,
        f"The count of known classes shows no breach: {_COUNTED}. ": (
            limited & (counts.known >= counts.fitted) & unproved
        ),
    }
    return filled_in(opening, columns), filled_in(following, columns)


def on_life_margin(found: Audit) -> list[Texts]:
    margin = found.summary.life_margin
    form = "For the mean to show no breach, the stated lives would have to be {way}: all by {margin:2}% "
    uncertain, known = mean_of(found).evidence.variance.any(axis=0), ~np.isnan(margin)
    columns = {
        "way": texts(["overstated", "understated"]).take(1 * (margin < 0)),
        "true": 100 * (1 - margin),
        "margin": 100 * np.abs(margin),
    }
    forms = {
        form + "(a stated 100 being truly {true:3}), or some by more. ": known & ~uncertain,
        form + "beyond their errors, or some by more. ": known & uncertain,
    }
    return filled_in(forms, columns)


def on_what_a_mean_misses(found: Audit) -> list[Texts]:
    """A mix that breaks a limit and has the very mean that is consistent; or else one within chance of it."""
    unsaid, said = found.summary.verdict == CONSISTENT, []
    for ends, outcome in (
        (("min", "max"), "would last as long"),
        (("low", "high"), "could have given this one by chance"),
    ):
        row, share, factor = _furthest_over(found, unsaid, *ends)
        form = (
            f"A mean cannot see a cheat that keeps the mean: a mix with {{share:3}}% {{name}} {outcome}. "
            "Only inspecting the parts can tell. "
        )
        said += filled_in(
            {form: factor > 1.01}, {"share": 100 * share, "name": found.cases.rows["name"][row]}
        )
        unsaid = unsaid & (factor <= 1.01)
    return said


def _furthest_over(found: Audit, chosen: Bools, least: str, most: str) -> tuple[Ints, Floats, Floats]:
    """Within a range of shares: the row whose limit is overstepped most, its share, and by what factor."""
    limits = found.cases.rows
    row, (share, factor) = np.zeros(len(chosen), np.intp), np.zeros((2, len(chosen)))
    for batch, points in zip(found.batches, found.points, strict=True):
        at = np.flatnonzero(chosen[batch.which])
        rows, which = batch.rows[:, at], batch.which[at]
        low, high = getattr(points, least)[:, at], getattr(points, most)[:, at]
        over, under = high / limits["max_share"][rows], (1 - low) / (1 - limits["min_share"][rows])
        factors = np.nan_to_num(np.concatenate([over * (high > 1e-9), under * (low < 1 - 1e-9)]))
        worst = np.argmax(factors, axis=0), np.arange(len(at))
        row[which] = rows[worst[0] % len(rows), worst[1]]
        share[which], factor[which] = np.concatenate([high, low])[worst], factors[worst]
    return row, share, factor


def on_strange_classes(found: Audit) -> list[Texts]:
    """The words in a log's column class that name no class of the contract."""
    cases = found.cases
    if "log" not in cases.linked:
        return []
    log = cases.linked["log"]
    strange = np.flatnonzero(
        ~pd.isna(log.rows["class"]) & ~log.rows["first_fit"] & (rows_of_classes(cases) < 0)
    )
    owners, first, count = np.unique(log.owner[strange], return_index=True, return_counts=True)
    said = sentences(
        'The contract has no class "{word}" ({file}, row {row}). Parts with such a word ({count}) count '
        "as of unknown class: spell each as the contract does. ",
        np.ones(len(owners), bool),
        word=log.rows["class"][strange[first]],
        file=log.source.name,
        row=log.lines[strange[first]],
        count=count,
    )
    return [placed(said, np.isin(np.arange(len(cases)), owners))]
