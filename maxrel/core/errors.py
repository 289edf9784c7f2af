"""Errors, by what they stop: the whole run, or one case."""

from typing import Literal


class MaxrelError(Exception):
    """The base of every error that maxrel raises. Its text gives the cause and the remedy."""


class InputError(MaxrelError):
    """A file or an option is unusable, so nothing can run."""


class ModelError(MaxrelError):
    """A model cannot be found or is declared wrongly."""


class CaseError(MaxrelError):
    """One case has no figures. It gets this status and message, and the other cases still run."""

    def __init__(self, message: str, status: Literal["invalid", "infeasible", "failed"] = "invalid") -> None:
        super().__init__(message)
        self.status = status
