import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import MAC_EPOCH

from maxrel.core.errors import InputError
from maxrel.core.table import Reading
from maxrel.tables.values.dates import read_date
from tests.tables.samples import LIVES, as_csv, as_xlsx, table_of


def table(*cells, **reading):
    return table_of(as_csv([["time", "date"], *([1, cell] for cell in cells)], ";"), LIVES, **reading)


def dates(*cells, **reading):
    return [str(np.datetime_as_string(day, "auto")) for day in table(*cells, **reading).columns["date"]]


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2024-03-31",
            "2024/3/31",
            "2024.03.31",
            "20240331",
            "31/03/2024",
            "31.03.24",
            "3/31/2024",
            "45382",
        ),
        *(
            "31 March 2024",
            "31-Mar-24",
            "March 31st, 2024",
            "Sunday, March 31, 2024",
            "31MAR2024",
            "2024-Mar-31",
        ),
        *("31. März 2024", "31 mars 2024", "31 de marzo de 2024", "31 марта 2024 г.", "2024年3月31日"),
        *(
            "2024-03-31 00:00:00",
            "2024-03-31T02:00:00+02:00",
            "3/31/2024 12:00 AM",
            "2024-03-31T00:00:00.000Z",
        ),
    ],
)
def test_ways_to_write_a_date(cell):
    assert dates(cell) == ["2024-03-31"]


def test_times_of_day_are_kept():
    assert dates("3/31/2024 6:30 PM", "45382.25") == ["2024-03-31T18:30", "2024-03-31T06:00"]


def test_one_date_decides_the_whole_column():
    assert dates("01/02/2024", "13/02/2024")[0] == "2024-02-01"
    assert dates("01/02/2024", "02/13/2024")[0] == "2024-01-02"
    assert dates("01/01/2024", "02/02/2024") == ["2024-01-01", "2024-02-02"]


def test_an_open_order_is_refused_until_it_is_named():
    with pytest.raises(InputError, match=r"row 2, date: .* 1 February or 2 January.*--dates day-first"):
        dates("01/02/2024", "2024-03-31")
    with pytest.raises(InputError, match="in row 3 has the month first"):
        dates("13/01/2024", "01/13/2024")
    assert dates("01/02/2024", dates="month-first") == ["2024-01-02"]
    assert "not a month-first date" in table("13/01/2024", dates="month-first").faults[0]


@pytest.mark.parametrize(
    "cell", ["2023-02-29", "2024", "March 2024", "soon", "31/03", "1 Ju 2024", "2024-03-31 25:00", "#N/A"]
)
def test_what_is_no_date_faults_its_row(cell):
    assert list(table("2024-03-31", cell).faults) == [1]


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    with pytest.raises(InputError, match="swapped day and month"):
        table_of(as_xlsx([["time", "date"], [1, datetime.date(2024, 1, 2)], [1, "13/02/2024"]]), LIVES)


def test_typed_dates_with_a_zone_become_utc():
    frame = pd.DataFrame({"time": [1], "date": [pd.Timestamp("2024-03-31 02:00+02:00")]})
    for data in (frame, frame.astype(object)):
        assert table_of(data, LIVES).columns["date"] == [np.datetime64("2024-03-31")]


def test_a_date_as_an_option():
    for value in ("31 Mar 2024", datetime.date(2024, 3, 31), pd.Timestamp("2024-03-31")):
        assert read_date(value, "--until") == np.datetime64("2024-03-31")
    assert read_date("1/2/2024", "--until", Reading(dates="day-first")) == np.datetime64("2024-02-01")
    for value in ("1/2/2024", "soon", "", 36):
        with pytest.raises(InputError, match=r"^--until: "):
            read_date(value, "--until")


@given(
    st.lists(st.dates(datetime.date(1970, 1, 1), datetime.date(2060, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %y", "%B %d, %Y", "%Y-%m-%d"]),
)
def test_dates_are_read_rightly_or_refused(days, form):
    cells = [day.strftime(form) for day in days]
    if (
        form[3:5] in ("%d", "%m")
        and form[1] in "dm"
        and all(day.day <= 12 for day in days)
        and any(day.day != day.month for day in days)
    ):
        with pytest.raises(InputError, match="--dates"):
            dates(*cells)
    else:
        assert dates(*cells) == [day.isoformat() for day in days]


def test_two_digit_years_may_come_first():
    assert dates("22-03-15", dates="year-first") == ["2022-03-15"]
    assert dates("98-03-15", "01-02-03") == ["1998-03-15", "2001-02-03"]
    with pytest.raises(InputError, match=r"22 March 2015 or 15 March 2022.*--dates year-first"):
        dates("22-03-15", "21-07-09")


def test_day_numbers_follow_the_workbooks_own_calendar():
    content = as_xlsx([["time", "date"], [1, 45382 - 1462]], lambda s: setattr(s.parent, "epoch", MAC_EPOCH))
    assert table_of(content, LIVES).columns["date"] == [np.datetime64("2024-03-31")]
