"""The blocks in which a model describes a result. The terminal and the HTML page render the same ones.

All text is plain text: a renderer escapes it, and gives no meaning to markup.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Medium = Literal["terminal", "page"]
Mark = Literal["bad", "doubtful", "good", "void", "notable"]
"""How a renderer stresses a word such as a verdict. The word itself must carry the meaning."""


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "finding", "aside"] = "plain"
    lead: str = ""
    """A word or two that stand out before the text."""
    mark: Mark | None = None
    listing: bool = False
    """Whether it belongs to a listing. See ``Grid``."""


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]


@dataclass(frozen=True)
class Worded:
    """A cell of a grid that reads as its text and sorts as its number."""

    value: float
    text: str


@dataclass(frozen=True, eq=False)
class Grid:
    """A table, shown whole: whoever makes it keeps it short and says what was left out.

    Numbers are rounded for reading. A table too wide for its medium is split between columns.
    """

    frame: "pd.DataFrame"
    formats: Mapping[str, Literal["share", "figure"]] = field(default_factory=dict)
    """By column. A share is shown as per cent; "figure" is text that is aligned like numbers."""
    sortable: bool = False
    marks: Mapping[str, Mapping[str, Mark]] = field(default_factory=dict)
    """By column, the words to stress. A sortable table sorts them in this order."""
    keys: int = 1
    """How many of the first columns name a row. Each part of a split table repeats them."""
    listing: bool = False
    """Whether it lists an extra table, which in a workbook has a sheet of its own."""


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn only where it can be shown."""

    draw: Callable[[], "Figure"]
    caption: str
    overview: bool = False
    """Whether it shows all cases, and so is what ``Result.plot()`` gives for several."""


@dataclass(frozen=True, eq=False)
class Overview:
    """What a model's user came for. The standard summary, overview chart and sweep lead with it."""

    titles: Mapping[str, str]
    """The leading figures of ``summary``, in order, each with the title of its chart: one line or two.
    A column of text leads only in the table."""
    finding: Callable[[int], str]
    """The answer for the case at a position, in a sentence or two."""
    unasked: Sequence[str] = ()
    """Figures that are left to the files, since they would pass for the leading ones."""
    shares: Sequence[str] = ()
    """Those that the table shows in per cent."""
    note: str = ""
    """What the table and the chart cannot be read without."""
    rows: Sequence[str] = ()
    """The inputs of each row that a page lists, where the user gave them."""


Block: TypeAlias = Heading | Paragraph | Bullets | Grid | Chart

SheetRow: TypeAlias = tuple[Literal["title", "heading", "finding", "text", "header", "row"], Sequence[str]]
"""A row of a sheet that is made from blocks."""
