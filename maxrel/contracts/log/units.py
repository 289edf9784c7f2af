"""The units in which lives are stated."""

from maxrel.tables.spelling import folded
from maxrel.tables.units import known_unit

DAY = 86_400e6
TIME_UNITS = {
    "hours": DAY / 24,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": 365.25 / 12 * DAY,
    "years": 365.25 * DAY,
}
"""The length of each in microseconds."""


def unit_of(text: str) -> str:
    """One spelling for each unit: ``Hrs`` is ``hours``. A unit that is not known stands for itself."""
    return known_unit(text) or folded(text)
