"""The chart of one audited contract."""

from typing import TYPE_CHECKING

from maxrel.core.result import Result, rows_of
from maxrel.report.charts import label, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_audit(result: Result, position: int) -> "Figure":
    """The most probable share of each class."""
    rows = rows_of(result, position)
    figure = new_figure()
    figure.subplots().barh([label(name) for name in rows["name"]], rows["share"])
    return figure
