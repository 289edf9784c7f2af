"""What a model gives back for some cases, and how such parts are put together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray

from maxrel.core.arrays import Ints
from maxrel.core.text import TEXT

STATUSES = ("ok", "infeasible", "invalid", "failed")


Columns: TypeAlias = pd.DataFrame | Mapping[str, NDArray[Any] | ExtensionArray]
"""A DataFrame, or a dict of arrays of one length. For one case, a frame costs more than solving it."""


@dataclass(frozen=True, eq=False)
class Answers:
    """Columns of figures for cases that are known by their positions."""

    summary: Columns
    """One row a case, in order: ``status``, ``message`` ("" if there is nothing to say), then figures."""
    tables: Mapping[str, Columns] = field(default_factory=dict)
    """"detail" and any further tables. In each, the column ``case`` is a position in ``summary``."""

    @property
    def frame(self) -> pd.DataFrame:
        """``summary`` as a DataFrame."""
        return _frame(self.summary)

    def take(self, which: Ints) -> "Answers":
        """The answers of the cases at these ascending positions."""
        tables = {}
        for key, table in self.tables.items():
            own = _frame(table)[np.isin(np.asarray(table["case"]), which)].reset_index(drop=True)
            tables[key] = own.assign(case=np.searchsorted(which, own["case"]))
        return Answers(self.frame.take(which).reset_index(drop=True), tables)


def unanswered(status: str, messages: Any) -> Answers:
    """Answers with no figures, one for each message."""
    return Answers(pd.DataFrame({"status": status, "message": pd.array(messages, dtype=TEXT)}))


def merge(parts: Sequence[tuple[Ints, Answers]]) -> Answers:
    """Join parts, each with the positions of its cases. Together they must hold every position once."""
    parts = [part for part in parts if len(part[0])] or parts[:1]
    if len(parts) == 1 and np.all(np.diff(parts[0][0]) > 0):
        return parts[0][1]
    summary = _stack([answers.frame for _, answers in parts], np.concatenate([at for at, _ in parts]))
    tables = {}
    for key in dict.fromkeys(key for _, answers in parts for key in answers.tables):
        holders = [(at, _frame(answers.tables[key])) for at, answers in parts if key in answers.tables]
        frames = [frame.assign(case=at[frame["case"].to_numpy(dtype=np.intp)]) for at, frame in holders]
        tables[key] = _stack(frames, np.concatenate([frame["case"].to_numpy() for frame in frames]))
    return Answers(summary, tables)


def _frame(columns: Columns) -> pd.DataFrame:
    return pd.DataFrame(columns, copy=False)


def _stack(frames: Sequence[pd.DataFrame], positions: Ints) -> pd.DataFrame:
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    whole = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    if np.any(positions[1:] < positions[:-1]):
        whole = whole.take(np.argsort(positions, kind="stable"))
    return whole.reset_index(drop=True)
