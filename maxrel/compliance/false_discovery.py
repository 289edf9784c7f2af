"""The p-value of each case, adjusted for the other cases of the run."""

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers
from maxrel.core.arrays import Floats

Q_VALUE = {
    "q_value": "the p-value adjusted for the other contracts of the run (Benjamini and Hochberg); "
    "blank where a small p-value is no breach"
}
FAMILY = "family of tests"
"""A column of answers, where the cases of a run are adjusted in separate groups. It is not reported."""


def with_q_values(answers: Answers) -> Answers:
    """A small p-value that is no breach, as of an unexplained mean, counts as 1 and gets no q-value.

    Else it would pass for a finding, and would also lower the q-values of the real ones.
    """
    summary = answers.frame
    if "p_value" not in summary:
        return answers
    p_value, q_value = summary["p_value"].to_numpy(dtype=float), np.full(len(summary), np.nan)
    family = pd.factorize(summary[FAMILY])[0] if FAMILY in summary else np.zeros(len(summary))
    tested = np.flatnonzero(~np.isnan(p_value))
    breach = summary["verdict"].eq("breach").to_numpy(bool)
    void = ~breach & (p_value < 1 - summary["confidence"].to_numpy(dtype=float))
    p_value = np.where(void, 1, p_value)
    for at in pd.Series(tested).groupby(family[tested]).indices.values():
        q_value[tested[at]] = benjamini_hochberg(p_value[tested[at]])
    q_value[void] = np.nan
    return Answers(summary.drop(columns=FAMILY, errors="ignore").assign(q_value=q_value), answers.tables)


def benjamini_hochberg(p_value: Floats) -> Floats:
    """For the i-th smallest of m: the least of p · m / j over the j-th smallest, from j = i on."""
    order, adjusted = np.argsort(p_value)[::-1], np.empty(len(p_value))
    adjusted[order] = np.minimum.accumulate(p_value[order] * (len(order) / np.arange(len(order), 0, -1)))
    return adjusted
