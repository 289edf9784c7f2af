"""Solving a chunk one case at a time, so that no case's trouble reaches another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers
from maxrel.core.cases import Case, Cases
from maxrel.core.errors import CaseError, InputError, ModelError


@dataclass(frozen=True)
class Answer:
    """The figures of one case."""

    summary: Mapping[str, Any]
    detail: Mapping[str, Any] = field(default_factory=dict)
    """Columns of equal length. Without "name" they follow the case's input rows."""
    message: str = ""
    extra: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Further tables, each as columns of equal length."""
    status: str = "ok"


@dataclass(frozen=True)
class EachCase:
    """A model's ``solve``, made from a function of one case and the choice of solver.

    The function raises ``CaseError`` for a case that has no answer.
    """

    function: Callable[[Case, str], Answer]

    def __call__(self, cases: Cases, solver: str) -> Answers:
        summary = []
        tables: dict[str, list[dict[str, Any]]] = {}
        for position in range(len(cases)):
            case = Case(cases, position)
            answer = self._answer(case, solver)
            summary.append({"status": answer.status, "message": answer.message, **answer.summary})
            detail = answer.detail
            if detail and "name" not in detail:
                detail = {"name": case["name"], **detail}
            for key, columns in {"detail": detail, **answer.extra}.items():
                if columns:
                    size = len(next(iter(columns.values())))
                    tables.setdefault(key, []).append({"case": np.full(size, position), **columns})
        return Answers(pd.DataFrame(summary), {key: _stack(parts) for key, parts in tables.items()})

    def _answer(self, case: Case, solver: str) -> Answer:
        try:
            return self.function(case, solver)
        except CaseError as error:
            return Answer({}, message=str(error), status=error.status)
        except (InputError, ModelError):
            raise
        except Exception as error:
            return Answer({}, message=unexpected(error), status="failed")


def unexpected(error: Exception) -> str:
    """The message for a case on which a model broke down."""
    return (
        f"The model stopped on this case ({type(error).__name__}: {error}). "
        "Check the case's figures for extreme values; if they are right, the fault is the model's."
    )


def _stack(parts: list[dict[str, Any]]) -> pd.DataFrame:
    """One table from many short ones, where a column that a part lacks is blank."""
    columns = {}
    for key in dict.fromkeys(key for part in parts for key in part):
        pieces = [
            np.asarray(part[key]) if key in part else np.full(len(part["case"]), np.nan) for part in parts
        ]
        if any(piece.dtype.kind not in "fiu" for piece in pieces):
            pieces = [piece.astype(object) for piece in pieces]
        columns[key] = np.concatenate(pieces)
    return pd.DataFrame(columns).infer_objects()
