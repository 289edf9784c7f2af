"""How and where cases are solved."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

from maxrel.core.errors import InputError

SOLVERS = ("auto", "ecos", "clarabel", "scs")


@dataclass(frozen=True)
class Settings:
    """The user's choice of solver and of workers."""

    solver: str = "auto"
    jobs: int = 1
    scheduler: Any = None
    """The address of a Dask scheduler, or a client of one."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "solver", str(self.solver).lower())
        if self.solver not in SOLVERS:
            raise InputError(f'There is no solver "{self.solver}". Choose one of {", ".join(SOLVERS)}.')
        if isinstance(self.jobs, bool) or not isinstance(self.jobs, Integral) or self.jobs < 1:
            raise InputError(f"jobs is {self.jobs!r}. Give the number of processes to use: 1 or more.")
        if self.jobs > 1 and self.scheduler is not None:
            raise InputError("jobs uses this machine and scheduler uses a cluster. Give one, not both.")
