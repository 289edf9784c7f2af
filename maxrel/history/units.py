"""The units in which lives are stated."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from maxrel.core.cases import Cases
from maxrel.core.text import Texts, sentences, texts
from maxrel.tables.spelling import folded
from maxrel.tables.values.units import known_unit

DAY = 86_400e6
TIME_UNITS = {
    "hours": DAY / 24,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": 365.25 / 12 * DAY,
    "years": 365.25 * DAY,
}
"""The length of each in microseconds."""

CALENDAR = ("days", "weeks", "months", "years")
"""Lives in these go by a log's dates, if it has any."""


def unit_of(text: str) -> str:
    """One spelling for each unit: ``Hrs`` is ``hours``. A unit that is not known stands for itself."""
    return known_unit(text) or folded(text)


def units_of(contracts: Cases) -> Texts:
    """Each contract's unit as it was typed, in its own cell or else in the header of ``life``."""
    unit = texts(contracts.values["unit"])
    return pc.if_else(pc.equal(unit, ""), contracts.source.units.get("life", ""), unit)


def meter_unit(contracts: Cases) -> str:
    """The unit of all the lives that would go by a meter, or "" unless there is just one."""
    column = contracts.values.get("unit")
    typed = column.categories.tolist() if isinstance(column, pd.Categorical) else []
    units = set(map(unit_of, [*typed, contracts.source.units.get("life", "")])) - {"", *CALENDAR}
    return units.pop() if len(units) == 1 else ""


def after_a_number(unit: Texts) -> Texts:
    """Each unit with a space before it, if there is one."""
    return sentences(" {unit}", np.asarray(pc.not_equal(unit, "")), unit=unit)
