"""The one interface behind which every model stands."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.document import Block, Medium
from maxrel.core.schema import Schema
from maxrel.core.table import Table, Upload

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from maxrel.core.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A named way from cases to answers. The hooks stand in the order in which a run calls them."""

    name: str
    doc: str
    """Its first line says what the model answers."""
    schema: Schema
    solve: Callable[[Cases, str], Answers]
    """Answer a chunk of valid cases, given the user's choice of solver. May run in another process."""
    summary: Mapping[str, str] = field(default_factory=dict)
    """The figures that ``summary`` always has, in order, each with its meaning."""
    detail: Mapping[str, str] = field(default_factory=dict)
    """The same for ``detail``."""
    example: str | None = None
    """A CSV table that runs with no further option."""
    path: Path | None = None
    """The file that declares a user's model."""
    chunk: int = 64
    """How many cases to solve at a time: about a second's work, or less."""
    tables: Mapping[str, Schema] = field(default_factory=dict)
    """Further input tables, by the keyword that gives each."""
    adapt: Callable[[Upload], tuple[Table, Mapping[str, Any]] | None] | None = None
    """Read a file that is no table into a table and ``Cases.shared``; None if it is not of that kind."""
    prepare: Callable[[Cases, Mapping[str, Table]], Cases] | None = None
    """See all cases, and the further tables that were given, before any case is solved."""
    finish: Callable[[Answers], Answers] | None = None
    """Add what depends on all cases, such as a rank."""
    labels: tuple[str, ...] = ()
    """Keys of ``Cases.values`` that name a case together with ``case``, in every output table."""
    describe: Callable[["Result", Medium], Sequence[Block]] | None = None
    """Replaces the standard description of a result."""
    plot: Callable[["Result", int], "Figure"] | None = None
    """Replaces the standard chart of the case at a position."""
    distribution: Callable[["Result", int], Any] | None = None
    """The fitted life of the case at a position."""

    def __repr__(self) -> str:
        return f"<maxrel model {self.name}>"
