"""Choosing the blocks and the chart for a result: the model's own, or the standard ones."""

from typing import TYPE_CHECKING

from maxrel.core.document import Block, Medium
from maxrel.core.result import Result, record_of
from maxrel.report.standard import describe_standard, describe_summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def describe(result: Result, medium: Medium, summary_only: bool = False) -> list[Block]:
    """The blocks that show a result."""
    if summary_only:
        return describe_summary(result, medium)
    return list((record_of(result).model.describe or describe_standard)(result, medium))
