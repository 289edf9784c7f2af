"""What every chart is made from. Matplotlib is imported when the first one is drawn."""

from typing import TYPE_CHECKING

from maxrel.report.words import one_line, shortened

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK = "#1c2530"
GREY = "#66717e"
FAINT = "#e3e7ec"
BLUE = "#1f5fa8"
PALE_BLUE = "#9dbde2"
ORANGE = "#c2570c"
GREEN = "#2a7a4b"
PALE_GREEN = "#dcefe2"
RED = "#b3261e"
PURPLE = "#7a4fa3"
WIDTH = 7.0
"""Inches: the width of the text on an A4 page."""


def new_figure(width: float = WIDTH, height: float = 3.2) -> "Figure":
    """An empty figure, sized in inches. Axes made by its ``subplots`` or ``add_subplot`` get our style."""
    from maxrel.report.figure import StyledFigure

    return StyledFigure(figsize=(width, height), layout="constrained")


def label(text: object, width: int = 32) -> str:
    """Users' text for a chart: one short line, never read as a formula or hidden from a legend."""
    plain = shortened(one_line(text), width).replace("$", r"\$")
    return f"\u200b{plain}" if plain.startswith("_") else plain
