"""The units in which lives are stated."""

from maxrel.tables.spelling import folded

DAY = 86_400e6
TIME_UNITS = {
    "hours": DAY / 24,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": 365.25 / 12 * DAY,
    "years": 365.25 * DAY,
}
"""The length of each in microseconds."""

_SPELLINGS = {
    "hours": "h hr hrs hour",
    "days": "d day",
    "weeks": "w wk wks week",
    "months": "mo mos mon mth mths month",
    "years": "y yr yrs year",
    "km": "kms kilometre kilometres kilometer kilometers",
    "miles": "mi mile",
    "cycles": "cyc cycle",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def unit_of(text: str) -> str:
    """One spelling for each unit: ``Hrs`` is ``hours``. A unit that is not known stands for itself."""
    return _UNITS.get(folded(text), folded(text))
