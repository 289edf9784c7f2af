"""One audited case, as the descriptions and charts need it."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import pandas as pd

from maxrel.compliance.view.outcomes import MEANINGS, OUTCOMES, outcomes_of
from maxrel.core.arrays import Floats, Ints
from maxrel.core.document import Block, Paragraph
from maxrel.core.result import Result, record_of, rows_of
from maxrel.core.text import TEXT
from maxrel.history.view import remarks_apart
from maxrel.report.excerpts import key_columns
from maxrel.report.words import number

CITATION = ", row "


@dataclass(frozen=True, eq=False)
class Audited:
    """A row of the summary, and its rows of the detail."""

    meanings: ClassVar[Mapping[str, str]] = MEANINGS
    """Of each outcome, in the model's words."""

    result: Result
    position: int
    outcome: str
    fields: Mapping[Hashable, Any]

    @classmethod
    def at(cls, result: Result, positions: Ints | list[int]) -> list[Self]:
        """The cases at these positions of the summary."""
        # To take rows from a column of text, Arrow would first copy the whole of it.
        rows = pd.DataFrame(
            {
                key: pd.array([column.iat[at] for at in positions], dtype=TEXT)
                if column.dtype == TEXT
                else column.array.take(positions)
                for key, column in result.summary.items()
            }
        )
        parts = zip(positions, outcomes_of(rows), rows.to_dict("records"), strict=True)
        return [cls(result, int(position), outcome, fields) for position, outcome, fields in parts]

    @cached_property
    def rows(self) -> pd.DataFrame:
        return rows_of(self.result, self.position)

    def __getitem__(self, key: str) -> float:
        """A figure of the summary, which is NaN if it is blank or absent."""
        value = self.fields.get(key)
        return math.nan if value is None or pd.isna(value) else float(value)

    def text(self, key: str) -> str:
        """A text of the summary, which is "" if it is blank or absent."""
        value = self.fields.get(key)
        return value if isinstance(value, str) else ""

    def has(self, *keys: str) -> bool:
        """Whether all of these figures are finite."""
        return all(math.isfinite(self[key]) for key in keys)

    def column(self, key: str) -> Floats:
        """A figure of each row."""
        return self.rows[key].to_numpy(dtype=float)

    @property
    def among(self) -> int:
        """How many contracts of an audit were tested, with those that are not shown."""
        return int(self.result.summary["p_value"].notna().sum()) + record_of(self.result).others_tested

    @property
    def stands(self) -> bool:
        """Whether it is a breach that the number of contracts tested does not explain."""
        return self.outcome == "breach" and not self["q_value"] >= 1 - self["confidence"]

    @property
    def reason(self) -> str:
        """The message, without the verdict with which it opens."""
        return self.text("message").removeprefix(f"{self.outcome.capitalize()}: ")

    @property
    def cites_rows(self) -> bool:
        """Whether the message points to rows of the input."""
        return CITATION in self.text("message")

    @property
    def name(self) -> str:
        """With what else tells it from the others, such as the kind of part, but not the terms."""
        labels = [self.text(key) for key in key_columns(self.result)[1:] if key != "terms" and self.text(key)]
        return f"{self.text('case')} ({', '.join(labels)})" if labels else self.text("case")


def finding(contract: Audited) -> list[Block]:
    """The outcome and the sentences to quote; and apart from them, what is said of the log's rows."""
    reason, remarks = contract.reason, list[Block]()
    if contract.text("status") == "ok":
        reason, remarks = remarks_apart(contract.result, contract.position, reason)
    if contract.outcome == "breach" and not contract.stands:
        reason += (
            f" Among {contract.among:,} contracts this breach could be chance (q = "
            f"{p_words(contract, 'q_value')}). Confirm it on new evidence before acting on it."
        )
    return [Paragraph(reason, "finding", contract.outcome.capitalize(), OUTCOMES[contract.outcome]), *remarks]


def assumptions(contract: Audited) -> tuple[str, ...]:
    """What the finding takes for granted, a sentence each."""
    return tuple(line for line in contract.text("assumptions").split("\n") if line.strip())


def p_words(contract: Audited, key: str = "p_value") -> str:
    """The p-value to two digits, or more where two would put it on the threshold."""
    p_value, threshold = contract[key], 1 - contract["confidence"]
    if math.isnan(p_value):
        return ""
    if p_value < 1e-4 < threshold:
        return "< 0.0001"
    if p_value > 0.99:
        return "> 0.99"
    return number(p_value, 4 if number(p_value, 2) == number(threshold, 2) else 2)
