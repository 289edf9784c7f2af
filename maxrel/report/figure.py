"""Our style of figure, which leaves matplotlib's global settings alone."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maxrel.report.palette import BLUE, FAINT, GREEN, GREY, INK, ORANGE, PURPLE, RED
from maxrel.report.svg import inline_svg


class StyledFigure(Figure):
    """A figure that styles its axes, and shows itself in a notebook where pyplot was never imported."""

    def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
        axes = super().add_subplot(*args, **kwargs)
        style(axes)
        return axes

    def _repr_html_(self) -> str:
        return inline_svg(self)


def style(axes: Axes) -> None:
    """Give axes our colours, type sizes and grid."""
    axes.set_prop_cycle(color=[BLUE, ORANGE, GREEN, PURPLE, RED, GREY])
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(GREY)
    axes.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=9)
    axes.grid(color=FAINT, linewidth=0.8)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(color=INK, fontsize=9)
        axis.get_offset_text().set(color=INK, fontsize=9)
