"""Durations are hours, in every format."""

import datetime

import pandas as pd
import pytest

from maxrel.core.errors import InputError
from tests.tables.samples import LIVES, as_ods, as_xls, as_xlsx, edited, plain, table_of

HOURS = [1230.5, 5.25, 24]
SPANS = [datetime.timedelta(hours=hours) for hours in HOURS]
FORMS = {
    "text": "time\n1230:30\n5:15:00\n24:00\n",
    "days and hours": "time\n51 days 06:30:00\n0 days 05:15:00\n1 days 00:00:00\n",
    "xlsx": as_xlsx([["time"], *([span] for span in SPANS)]),
    "xls": as_xls([["time"], *([x / 24] for x in HOURS)], {(row, 0): "[h]:mm" for row in (1, 2, 3)}),
    "ods": edited(
        as_ods([["time"], [7], ["5:15"], ["24:00"]]),
        "content.xml",
        b'"float" office:value="7"',
        b'"time" office:time-value="PT1230H30M00S"',
    ),
    "frame": pd.DataFrame({"time": SPANS}),
    "parquet": pd.DataFrame({"time": SPANS}).to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_durations_are_hours(form):
    table = table_of(FORMS[form], LIVES)
    assert (plain(table.columns["time"]), table.source.units["time"]) == (HOURS, "hours")


def test_a_plain_number_among_durations_needs_a_unit():
    assert "could be hours or days" in table_of("time\n1230:30\n5:15\n51\n", LIVES).faults[2]
    assert plain(table_of("time (h)\n1230:30\n5:15\n51\n", LIVES).columns["time"]) == [1230.5, 5.25, 51]


def test_durations_under_another_unit_are_refused():
    with pytest.raises(InputError, match="the header says days, but the cells say hours"):
        table_of("time (days)\n1230:30\n", LIVES)
