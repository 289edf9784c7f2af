"""One word for what became of each contract, and their order from the worst."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Ints
from maxrel.core.document import Bullets, Mark
from maxrel.core.text import TEXT, listed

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
    "breach": "nothing within the limits explains the evidence",
    "unexplained": "even without the limits the model cannot explain it, which is no finding against anyone",
    "infeasible": "the limits contradict each other, so that nothing can meet them",
    "inconclusive": "the evidence neither shows a breach nor points to compliance",
    "consistent": "the most probable explanation is within the limits",
    NO_VERDICT: "there is no observation to judge",
    "failed": "no answer could be computed and verified",
    "invalid": "the input is at fault, so nothing was judged",
}


def outcomes_of(summary: pd.DataFrame) -> "pd.Categorical[str]":
    """Each row's verdict, or else its status. The codes rise from the worst."""
    status = summary["status"]
    words = summary["verdict"].astype(TEXT).fillna("").replace("", NO_VERDICT).where(status == "ok", status)
    return pd.Categorical(words, list(OUTCOMES))


def standing(summary: pd.DataFrame) -> Bools:
    """The breaches that the number of contracts tested does not explain. An exact mean leaves no chance."""
    doubtful = summary["q_value"].to_numpy(dtype=float) >= 1 - summary["confidence"].to_numpy(dtype=float)
    return np.asarray(summary["verdict"].eq("breach").to_numpy(bool) & ~doubtful)


def without_chance(summary: pd.DataFrame) -> Bools:
    """The rows with no test, or whose gap is in an observation that was taken as exact."""
    return np.asarray(summary["p_value"].isna() | (summary.get("distance", 0) == np.inf))


def worst_first(summary: pd.DataFrame) -> Ints:
    """Positions by outcome, then by the strength of the evidence, then by how far the limits are missed."""
    p_value = np.where(without_chance(summary), np.inf, summary["p_value"].to_numpy(dtype=float))
    untested = np.flatnonzero(summary["p_value"].isna() & summary["verdict"].eq("inconclusive"))
    messages = summary["message"]  # to take some of its rows, Arrow would first copy them all
    withheld = [at for at in untested.tolist() if 'It would be "breach"' in str(messages.iat[at])]
    p_value[withheld] = 0  # one word from the user may settle it
    relaxation = np.nan_to_num(summary["relaxation"].to_numpy(dtype=float))
    distance = np.nan_to_num(np.asarray(summary.get("distance", 0 * relaxation), float), posinf=0)
    return np.lexsort((-relaxation, -distance, p_value, ~standing(summary), outcomes_of(summary).codes))


def counts_of(outcomes: "pd.Categorical[str]") -> dict[str, int]:
    """How many rows have each outcome that occurs, the worst first."""
    return {str(word): int(count) for word, count in outcomes.value_counts().items() if count}


def tally(counts: dict[str, int]) -> str:
    """``2 breach, 1 inconclusive and 9 consistent``."""
    return listed(f"{count:,} {'with ' * (word == NO_VERDICT)}{word}" for word, count in counts.items())


def glossary(counts: dict[str, int], meanings: Mapping[str, str]) -> Bullets:
    """What the outcomes that occur mean."""
    return Bullets(tuple(f"{word}: {meanings[word]}." for word in counts))
