"""The blocks in which a model describes a result. The terminal and the HTML page render the same ones.

All text is plain text: a renderer escapes it, and gives no meaning to markup.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Medium = Literal["terminal", "page"]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "finding", "aside"] = "plain"


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Grid:
    """A table, shown whole: whoever makes it keeps it short and says what was left out."""

    frame: "pd.DataFrame"
    formats: Mapping[str, Literal["share"]] = field(default_factory=dict)
    sortable: bool = False


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn only where it can be shown."""

    draw: Callable[[], "Figure"]
    caption: str


Block: TypeAlias = Heading | Paragraph | Bullets | Grid | Chart
