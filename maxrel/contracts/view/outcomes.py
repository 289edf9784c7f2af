"""One word for what became of each contract, and their order from the worst."""

import numpy as np
import pandas as pd

from maxrel.core.arrays import Ints
from maxrel.core.document import Bullets, Mark
from maxrel.core.text import listed

NO_VERDICT = "no verdict"
OUTCOMES: dict[str, Mark] = {
    "breach": "bad",
    "unexplained": "void",
    "infeasible": "void",
    "inconclusive": "doubtful",
    "consistent": "good",
    NO_VERDICT: "void",
    "failed": "void",
    "invalid": "void",
}
UNANSWERED = ("failed", "invalid")
MEANINGS = {
    "breach": "no mix within the limits explains the evidence",
    "unexplained": "no mix of these classes at all explains it, so the stated lives are wrong",
    "infeasible": "the limits contradict each other, so that no mix can meet them",
    "inconclusive": "the evidence neither shows a breach nor points to compliance",
    "consistent": "the most probable mix is within the limits",
    NO_VERDICT: "there is neither an observed mean nor a log to judge",
    "failed": "no answer could be computed and verified",
    "invalid": "the input is at fault, so nothing was judged",
}


def outcomes_of(summary: pd.DataFrame) -> "pd.Categorical[str]":
    """Each row's verdict, or else its status. The codes rise from the worst."""
    status = summary["status"]
    words = summary["verdict"].astype("str").fillna("").replace("", NO_VERDICT).where(status == "ok", status)
    return pd.Categorical(words, list(OUTCOMES))


def worst_first(summary: pd.DataFrame) -> Ints:
    """Positions by outcome, then by the strength of the evidence, then by how far the limits are missed."""
    p_value = np.nan_to_num(summary["p_value"].to_numpy(dtype=float), nan=np.inf)
    relaxation = np.nan_to_num(summary["relaxation"].to_numpy(dtype=float))
    return np.lexsort((-relaxation, p_value, outcomes_of(summary).codes))


def counts_of(outcomes: "pd.Categorical[str]") -> dict[str, int]:
    """How many rows have each outcome that occurs, the worst first."""
    return {str(word): int(count) for word, count in outcomes.value_counts().items() if count}


def tally(counts: dict[str, int]) -> str:
    """``2 breach, 1 inconclusive and 9 consistent``."""
    return listed(f"{count:,} {'with ' * (word == NO_VERDICT)}{word}" for word, count in counts.items())


def glossary(counts: dict[str, int]) -> Bullets:
    """What the outcomes that occur mean."""
    return Bullets(tuple(f"{word}: {MEANINGS[word]}." for word in counts))
