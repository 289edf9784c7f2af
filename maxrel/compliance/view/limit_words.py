"""A scenario's limits, and how far they move, written as the user typed them."""

import math
from collections.abc import Sequence

from maxrel.compliance.view.audited import Audited
from maxrel.core.document import Block, Paragraph
from maxrel.core.result import record_of
from maxrel.report.words import number, percent


def _in_per_cent(case: Audited, limits: Sequence[str]) -> set[bool]:
    """For each of these limits that a table gives, whether one typed it in per cent."""
    sources = record_of(case.result).sources.values()
    given = [name for name in limits if any(name in source.headers for source in sources)]
    return {any(name in source.per_cent for source in sources) for name in given}


def limit_words(case: Audited, name: str, value: float) -> str:
    return (
        percent(value, 4)
        if _in_per_cent(case, [name]) == {True} and math.isfinite(value)
        else number(value, 6)
    )


def move_words(case: Audited, limits: Sequence[str], value: float) -> str:
    """A move of these limits. That of a percentage is in points."""
    if not math.isfinite(value):
        return "no amount is enough" * (value == math.inf)
    kinds, points = _in_per_cent(case, limits), f"{number(100 * value, 3)} points"
    return points if kinds == {True} else number(value, 3) + " (mixed units)" * (len(kinds) > 1 and value > 0)


def on_mixed_units(case: Audited, limits: Sequence[str]) -> list[Block]:
    """What a move of all limits by one amount does not say, if only some of them are percentages."""
    text = (
        "The limits are in different units, and all move by one number, which the hardest to meet decides. "
        "It does not say that each is missed by so much. For each limit alone, use maxrel compare."
    )
    return [Paragraph(text, "aside")] * (
        len(_in_per_cent(case, limits)) > 1 and 0 < case["relaxation"] < math.inf
    )


def room_words(case: Audited, limits: Sequence[str], value: float) -> str:
    return "any" if value == math.inf else move_words(case, limits, value)
