"""The chart of one system: its most critical elements, and the split of its entropy."""

from typing import TYPE_CHECKING, Any

from maxrel.core.result import Result
from maxrel.report.charts import label, name_rows, new_figure
from maxrel.report.palette import BLUE, ORANGE
from maxrel.report.words import number
from maxrel.structure.view.text import by_importance, leading_sense

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BARS = 15


def plot(result: Result, position: int) -> "Figure":
    elements, row = by_importance(result, position), result.summary.iloc[position]
    shown = elements.head(_MOST_BARS)
    rows = max(len(shown), 2)
    figure = new_figure(height=2.3 + 0.25 * rows)
    upper, lower = figure.subplots(2, 1, height_ratios=[rows, 2])
    sense = leading_sense(row)
    measure, when = (
        "criticality" if row[sense.fails] > 0 else "birnbaum",
        " in the long run" * bool(sense.prefix),
    )
    if len(shown):
        _bars(upper, [label(name) for name in shown["name"]], list(shown[sense.prefix + measure]), BLUE)
    part = f": the top {len(shown)} of {len(elements):,} elements" if len(shown) < len(elements) else ""
    upper.set_title(f"{measure.capitalize()} importance{when}{part}")
    sides = ["operable", "failed"]
    _bars(lower, sides, [row[f"{sense.prefix}entropy_{side}"] for side in sides], [BLUE, ORANGE])
    approximate = isinstance(row["pivot"], str) and not when
    lower.set_title("Entropy by decomposition" if approximate else f"Entropy of the states{when}")
    lower.set_xlabel("bits")
    return figure


def _bars(axes: "Axes", names: list[str], values: list[float], colour: Any) -> None:
    axes.barh(range(len(values)), values, height=0.6, color=colour)
    if min(values) >= 0:
        axes.set_xlim(left=0)
    name_rows(axes, names, [number(value) for value in values])
