"""The headers that people give to life data."""

import pandas as pd
import pytest

import maxrel
from maxrel.life.weibull.model import weibull
from maxrel.tables.read import read_table


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        *((header, None) for header in ("Age at failure", "Run time", "Runtime")),
        *((header, "hours") for header in ("Hours to failure", "Run hours", "Hours run", "Service hours")),
        ("Hours in service", "hours"),
        ("Days in service", "days"),
        ("Run time (days)", "days"),
    ],
)
def test_ordinary_headers_for_an_age(header, unit):
    table = read_table(pd.DataFrame({"Pump": [*"ABC"], header: [5, 7, 20]}), weibull.schema)
    assert (table.columns["time"].tolist(), table.source.units.get("time")) == ([5, 7, 20], unit)


def test_counts_under_two_statuses_are_to_be_stacked():
    with pytest.raises(maxrel.MaxrelError, match="Stack them"):
        maxrel.run(
            "weibull", pd.DataFrame({"Hours": [5, 7, 20], "Failed": [1, 0, 1], "Suspended": [0, 5, 2]})
        )


def test_a_date_is_not_taken_for_a_mistyped_number():
    result = maxrel.run("weibull", pd.DataFrame({"Failure time": ["2020-01-02", "4.3.2021"]}))
    assert "is a date, not a length of time" in result.summary["message"][0]


def test_a_life_table_with_a_count_of_survivors_is_not_fitted_without_them():
    table = pd.DataFrame({"Hours": [500, 1000], "Number failed": [1, 3], "Number surviving": [99, 96]})
    with pytest.raises(maxrel.MaxrelError, match="seems to count units that have not failed"):
        maxrel.run("weibull", table, columns={"count": "Number failed"})
