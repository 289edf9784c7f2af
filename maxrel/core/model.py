"""The one interface behind which every model stands."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.result import ModelView
from maxrel.core.schema import Schema
from maxrel.core.table import Table, Upload


@dataclass(frozen=True, eq=False, repr=False)
class Model(ModelView):
    """A named way from cases to answers. The hooks stand in the order in which a run calls them."""

    schema: Schema
    solve: Callable[[Cases, str], Answers]
    """Answer a chunk of valid cases, given the user's choice of solver. May run in another process."""
    example: str | None = None
    """A CSV table that runs with no further option."""
    chunk: int = 64
    """How many cases to solve at a time: about a second's work, or less."""
    tables: Mapping[str, Schema] = field(default_factory=dict)
    """Further input tables, by the keyword that gives each."""
    schema_beside_log: Schema | None = None
    """What the main table holds instead, if a log takes the place of its rows."""
    adapt: Callable[[Sequence[Upload]], tuple[Table, Mapping[str, Any]] | None] | None = None
    """Read files that are no table into a table and ``Cases.shared``; None for one file of another kind."""
    revise: "Callable[[Cases, Mapping[str, Table]], Model | None] | None" = None
    """See all tables as first read, and give the model that is to read them again, if they call for one."""
    prepare: Callable[[Cases, Mapping[str, Table]], Cases] | None = None
    """See all cases, and the further tables that were given, before any case is solved."""
    finish: Callable[[Answers], Answers] | None = None
    """Add what depends on all cases, such as a rank."""

    def __repr__(self) -> str:
        return f"<maxrel model {self.name}>"
