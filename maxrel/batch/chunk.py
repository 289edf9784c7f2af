"""Solving one chunk of cases, so that a case on which the model breaks down harms no other."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from maxrel.core.answers import Answers, merge, unanswered
from maxrel.core.arrays import Ints
from maxrel.core.cases import Cases
from maxrel.core.errors import CaseError, InputError, ModelError
from maxrel.declare.each_case import unexpected


def in_chunks(positions: Ints, size: int) -> list[Ints]:
    """Positions in runs of at most this size."""
    return [positions[start : start + size] for start in range(0, len(positions), size)]


@dataclass(frozen=True)
class Task:
    """What is done to every chunk. It is all that a worker needs of the model."""

    solve: Callable[[Cases, str], Answers]
    solver: str

    def __call__(self, cases: Cases) -> Answers:
        """Answer the cases. A chunk that crashes is halved until the culprit stands alone."""
        try:
            return self.solve(cases, self.solver)
        except (InputError, ModelError):
            raise
        except SystemExit:
            raise ModelError(
                "The model calls exit(), which would end the whole run. Take that out."
            ) from None
        except Exception as error:
            if len(cases) == 1 and isinstance(error, CaseError):
                return unanswered(error.status, [str(error)])
            if len(cases) == 1:
                return unanswered("failed", [unexpected(error)])
        halves = np.array_split(np.arange(len(cases)), 2)
        return merge([(half, self(cases.take(half))) for half in halves])
