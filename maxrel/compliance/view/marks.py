"""One look for each idea in every chart of an audit. They differ in shape, and so survive grey print."""

from typing import TYPE_CHECKING, Any

from maxrel.report.palette import BLUE, GREEN, INK, PALE_BLUE, PALE_GREEN

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

ALLOWED: dict[str, Any] = {"facecolor": PALE_GREEN, "edgecolor": GREEN, "hatch": "///", "linewidth": 1}
INTERVAL: dict[str, Any] = {"color": PALE_BLUE, "linewidth": 8, "solid_capstyle": "butt"}
AT_MEAN: dict[str, Any] = {"color": BLUE, "linewidth": 2.2, "solid_capstyle": "butt"}
ESTIMATE: dict[str, Any] = {
    "marker": "D",
    "linestyle": "none",
    "markersize": 7,
    "color": INK,
    "markeredgecolor": "white",
    "clip_on": False,
    "zorder": 5,
}


def new_axes(panel: "FigureBase") -> "Axes":
    """Styled axes that fill a figure, or a part of one."""
    from maxrel.report.figure import style

    axes: Axes = panel.add_subplot()
    style(axes)
    return axes


def show_legend(panel: "FigureBase", axes: "Axes", **placement: Any) -> None:
    """A legend outside the axes, with each label once and the estimate first."""
    handles, labels = axes.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    order = sorted(entries, key=lambda text: not text.startswith("Most probable"))
    panel.legend(
        [entries[text] for text in order], order, frameon=False, fontsize=9, labelcolor=INK, **placement
    )
