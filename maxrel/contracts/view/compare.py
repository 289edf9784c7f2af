"""The description of compare results."""

from maxrel.core.document import Block, Medium
from maxrel.core.result import Result
from maxrel.report.standard import describe_standard


def describe_compare(result: Result, medium: Medium) -> list[Block]:
    """The figures of each contract."""
    return describe_standard(result, medium)
