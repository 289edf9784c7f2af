"""The rows of a comparison, arranged as contracts by terms."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from maxrel.compliance.view.outcomes import OUTCOMES, outcomes_of, worst_first
from maxrel.core.arrays import Ints
from maxrel.core.result import Result, record_of


@dataclass(frozen=True, eq=False)
class Matrix:
    """The names of the rows and columns, and the cell and outcome of each row of the summary."""

    contracts: "pd.Index[str]"
    """The worst first."""
    terms: "pd.Index[str]"
    row: Ints
    column: Ints
    outcomes: "pd.Categorical[str]"

    def places(self, rows: int, columns: int) -> Ints:
        """For the top left corner: each cell's position in the summary, or -1 if it has none."""
        places = np.full((min(rows, len(self.contracts)), min(columns, len(self.terms))), -1)
        kept = np.flatnonzero((self.row < rows) & (self.column < columns))
        places[self.row[kept], self.column[kept]] = kept
        return places

    def words(self, places: Ints) -> pd.DataFrame:
        """The outcomes at those places, after a column of the contracts' names."""
        words = np.where(places >= 0, np.array(list(OUTCOMES))[self.outcomes.codes[places]], "")
        frame = pd.DataFrame(words, columns=self.terms[: places.shape[1]])
        frame.insert(0, "contract", self.contracts[: len(places)], allow_duplicates=True)
        return frame

    def totals(self) -> pd.DataFrame:
        """How many contracts have each outcome that occurs, with a row for each set of terms."""
        counts = np.zeros((len(self.terms), len(OUTCOMES)), dtype=int)
        np.add.at(counts, (self.column, self.outcomes.codes), 1)
        occurring = np.flatnonzero(counts.any(axis=0))
        return pd.DataFrame(counts, self.terms, list(OUTCOMES)).take(occurring, axis=1)

    def changes(self) -> pd.DataFrame:
        """For each set of terms, the breaches that it adds to those under a contract's own, and lifts."""
        breach, clear = (self.outcomes.isin(words) for words in (["breach"], ["inconclusive", "consistent"]))
        was_breach, was_clear = (
            np.isin(self.row, self.row[now & (self.column == 0)]) for now in (breach, clear)
        )
        counts = {"breaches added": breach & was_clear, "breaches lifted": clear & was_breach}
        return pd.DataFrame(
            {
                key: np.bincount(self.column[marked], minlength=len(self.terms))
                for key, marked in counts.items()
            },
            self.terms,
        )


def matrix_of(result: Result) -> Matrix:
    """Order contracts by their outcome under their own terms, then by how many terms they breach.

    Ties, and the breaches under their own terms, go by the strength of the evidence, as in an audit.
    """
    outcomes = outcomes_of(result.summary)
    row, contracts = pd.factorize(record_of(result).cases.full_names)
    column, terms = pd.factorize(result.summary["terms"])
    own = np.full(len(contracts), len(OUTCOMES))
    own[row[column == 0]] = outcomes.codes[column == 0]
    rank = np.full(len(contracts), len(row))
    np.minimum.at(rank, row[column == 0], np.argsort(worst_first(result.summary))[column == 0])
    breached = np.bincount(row, outcomes == "breach", len(contracts)) * (own > 0)
    order = np.lexsort((rank, -breached, own))
    return Matrix(contracts[order], terms, np.argsort(order)[row], column, outcomes)
