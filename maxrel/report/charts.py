"""What every chart is made from. Matplotlib is imported when the first one is drawn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from maxrel.report.palette import INK
from maxrel.report.words import one_line, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 7.0
"""Inches: the width of the text on an A4 page."""


def new_figure(width: float = WIDTH, height: float = 3.2) -> "Figure":
    """An empty figure, sized in inches. Axes made by its ``subplots`` or ``add_subplot`` get our style."""
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    from maxrel.report.figure import StyledFigure

    return StyledFigure(figsize=(width, height), layout=ConstrainedLayoutEngine(hspace=0.07, wspace=0.07))


def label(text: object, width: int = 32) -> str:
    """Users' text for a chart: one short line, never read as a formula or hidden from a legend."""
    plain = shortened(one_line(text), width).replace("$", r"\$")
    return f"\u200b{plain}" if plain.startswith("_") else plain


def panel_title(axes: "Axes", text: object, width: int) -> None:
    """Title a panel in one line or two, each of at most this width."""
    lines = (label(line, width) for line in str(text).split("\n", 1))
    axes.set_title("\n".join(lines), loc="left", fontsize=10, color=INK)


def name_rows(axes: "Axes", names: Sequence[str], values: Sequence[str] | None = None) -> None:
    """Lay out rows 0, 1, … from the top: names on the left, values on the right, clear of every mark."""
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)
    axes.spines["left"].set_visible(False)
    if values is not None:
        right = axes.secondary_yaxis("right")
        right.set_ticks(range(len(values)), values)
        right.tick_params(length=0, pad=2, labelsize=9, labelcolor=INK)
        right.spines[:].set_visible(False)
