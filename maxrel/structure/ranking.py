"""Ranks of several systems, by reliability, by the entropy of their failed states, and by availability."""

from dataclasses import replace

import numpy as np

from maxrel.core.answers import Answers
from maxrel.core.arrays import Floats
from maxrel.core.text import as_column, joined, sentences, texts

_TIE = 1e-11
"""Figures that differ by less than this part of themselves differ by rounding alone."""


def ranked(answers: Answers) -> Answers:
    """Add the ranks, and a remark on each case whose ranks by reliability and by entropy differ."""
    summary = answers.frame

    def log(key: str) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(summary[key].to_numpy(dtype=float)))

    ranks = {}
    if "unavailability" in summary:
        ranks["availability_rank"] = _ranks(log("unavailability") - log("availability"))
    if "unreliability" in summary:
        rank = ranks["rank"] = _ranks(log("unreliability") - log("reliability"))
        other = ranks["entropy_rank"] = _ranks(log("entropy_failed"))
        remarks = sentences(
            " The rankings differ: this is number {rank:9} by reliability, but {other:9} by failed entropy.",
            ~np.isnan(rank) & (rank != other),
            rank=rank,
            other=other,
        )
        summary = summary.assign(message=as_column(joined(texts(summary["message"]), remarks)))
    return replace(answers, summary=summary.assign(**ranks).astype(dict.fromkeys(ranks, "Int64")))


def _ranks(logarithms: Floats) -> Floats:
    """1 for the least. Equals share the better rank, and NaN has none."""
    order = np.argsort(logarithms)
    rising = logarithms[order]
    is_new = np.concatenate([[True], rising[1:] > rising[:-1] + _TIE])
    ranks = np.empty(len(order))
    ranks[order] = np.maximum.accumulate(np.where(is_new, np.arange(1, len(order) + 1), 0))
    return np.where(np.isnan(logarithms), np.nan, ranks)
