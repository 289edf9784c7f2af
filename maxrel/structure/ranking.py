"""Ranks of several systems, by reliability and by the entropy of their failed states."""

from dataclasses import replace

import numpy as np

from maxrel.core.answers import Answers
from maxrel.core.arrays import Floats
from maxrel.core.text import as_column, joined, sentences, texts

_TIE = 1e-11
"""Evaluation that differ by less than this part of themselves differ by rounding alone."""


def ranked(answers: Answers) -> Answers:
    """Add both ranks, and a remark on each case for which they differ."""
    summary = answers.frame
    if "unreliability" not in summary:
        return answers
    works, fails, entropy = (
        summary[key].to_numpy(dtype=float) for key in ("reliability", "unreliability", "entropy_failed")
    )
    with np.errstate(divide="ignore"):
        rank, entropy_rank = _ranks(np.log(fails) - np.log(works)), _ranks(np.log(entropy))
    remarks = sentences(
        " The rankings differ: this is number {rank:9} by reliability, but {other:9} by failed entropy.",
        ~np.isnan(rank) & (rank != entropy_rank),
        rank=rank,
        other=entropy_rank,
    )
    message = as_column(joined(texts(summary["message"]), remarks))
    summary = summary.assign(message=message, rank=rank, entropy_rank=entropy_rank)
    return replace(answers, summary=summary.astype({"rank": "Int64", "entropy_rank": "Int64"}))


def _ranks(logarithms: Floats) -> Floats:
    """1 for the least. Equals share the better rank, and NaN has none."""
    order = np.argsort(logarithms)
    rising = logarithms[order]
    is_new = np.concatenate([[True], rising[1:] > rising[:-1] + _TIE])
    ranks = np.empty(len(order))
    ranks[order] = np.maximum.accumulate(np.where(is_new, np.arange(1, len(order) + 1), 0))
    return np.where(np.isnan(logarithms), np.nan, ranks)
