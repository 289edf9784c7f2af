"""What a model asks of its input."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["number", "share", "count", "text", "choice", "date"]


@dataclass(frozen=True)
class Field:
    """One input of a model. It may be given as a column or as a keyword (``--set``)."""

    name: str
    help: str = ""
    kind: Kind = "number"
    """A share lies in 0 to 1 and may be typed as a percentage. A count is a whole number."""
    per: Literal["row", "case"] = "row"
    required: bool = False
    """The input must be given, and for every row or case."""
    default: float | str | None = None
    """What a blank cell or a missing column stands for."""
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    below: float | None = None
    infinite: bool = False
    """Whether ``inf`` and ``-inf`` are values."""
    caseless: bool = False
    """Whether repeats of a per-case text may differ in letter case or a closing stop."""
    shaped: bool = False
    """Whether a keyword may be an array of any shape. Such a value arrives in ``Cases.shared``."""
    measure: str | None = None
    """Columns of one measure (say "time") must not name different units in their headers.

    A rate has the measure "1/time", and must be per the unit of the times.
    """
    error_of: str | None = None
    """For a standard error or deviation: the input whose unit it has. It is in per cent only if that is."""
    limit: bool = False
    """Whether a contract sets it. A table's limits that are shares are all in per cent, or none is."""
    whole: float | None = None
    """A default above 1, which hints that the model takes 15 for 15%. A per cent sign draws a warning."""
    synonyms: tuple[str, ...] = ()
    """Other headers that mean this column. As keywords they are refused, and the name is suggested."""
    fallbacks: tuple[str, ...] = ()
    """Headers that mean it only where no better one is present."""
    last_resorts: tuple[str, ...] = ()
    """Headers that mean it where none of the above does, best first. A note says which of several won."""
    loose: tuple[str, ...] = ()
    """For a count: headers that may as well number the rows, so that the cells must bear them out."""
    in_table: bool = True
    """False for an input that only a keyword gives, since a header of its name may mean something else."""
    not_yes_or_no: bool = False
    """Whether a column of yes and no under its header means something else, and is left unused."""
    or_number: bool = False
    """For a date: whether a column of plain numbers is read as numbers, such as meter readings."""
    unfiltered: tuple[str, ...] = ()
    """Words that keep a row which ``--where`` would drop only because it has a blank."""
    always_kept: tuple[str, ...] = ()
    """Words that keep a row whatever it holds, if another row of its name is kept."""
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For a choice: each value, and its other spellings."""
    flags: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """For a choice: headers of yes/no columns, each with the values that 0 and 1 stand for."""

    @property
    def is_timed(self) -> bool:
        """Whether it is a time or a rate: its measure ends in "time", as "down time" and "1/time" do."""
        return (self.measure or "").endswith("time")

    @property
    def is_rate(self) -> bool:
        """Whether it is per some unit."""
        return (self.measure or "").startswith("1/")


CASE = Field("case", "splits the table into cases", kind="text")
NAME = Field("name", "labels the row", kind="text")
CLASS_HEADERS = ("part category", "type of part", "class of part", "part grade", "grade")
"""Headers that name the rows of a contract, in a table that has no better one."""
PARTIES = ("contractor", "supplier", "vendor")
"""Headers that stand for the contract, in a table that has no better one."""
CONTRACT = Field(
    "contract",
    "splits the table into contracts",
    kind="text",
    synonyms=("case", "contract id", "contract name", "contract no", "contract number", "contract ref"),
    fallbacks=(*PARTIES, *(f"{party} name" for party in PARTIES)),
)


@dataclass(frozen=True)
class Schema:
    """The columns of one table. Whatever their headers, its two labels are keyed "case" and "name"."""

    fields: tuple[Field, ...]
    case: Field = CASE
    name: Field = NAME
    bare: str | None = None
    """The field that a lone column of numbers with no header holds."""
    together: tuple[Mapping[str, str], ...] = ()
    """Headers, by key, that mean those columns only where all of them stand, as start and stop do."""
    needs_rows: bool = True
    """False where keywords alone can make a case with no rows."""
    keeps_unused: bool = False
    """Whether the model looks into the columns that match no field, in ``Table.spare``, and notes them."""
    unit_columns: bool = False
    """Whether columns such as ``MTBF unit`` give the units of the times and rates."""
    matched: bool = False
    """Whether its cases are looked up in another table, which settles what their spellings stand for."""
    unit: str = ""
    """The unit in which times are wanted. Of several headers for a time, one that may be in it is taken."""
    subcase: str | None = None
    """A per-case text field, such as the kind of part, that splits cases further where it groups rows."""

    def keyed(self) -> dict[str, Field]:
        """Every column by its key in a typed table, the labels first."""
        return {"case": self.case, "name": self.name, **{item.name: item for item in self.fields}}
