import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrel import MaxrelError


def rows(text, time="meter"):
    """``a 0, a 5, a 9 end`` as a log."""
    cells = [[*row.split(), "replaced"][:3] for row in text.split(",")]
    return pd.DataFrame(cells, columns=["asset", time, "event"])


def intervals(cases, case=0):
    """The finished lengths and the open ones, each sorted."""
    log = cases.linked["log"].take(np.array([case]))
    length, finished = log.rows["length"], log.rows["finished"] > 0
    return sorted(length[finished]), sorted(length[~finished])


def caveats(cases):
    return cases.linked["log"].values["caveats"][0]


def test_last_intervals_stay_open_to_the_end_row_or_until(attach):
    cases = attach(rows("b 9 end, a 12, b 3, a 0, c 15, a 5, d 1, d 30 end"), until=20)
    assert intervals(cases) == ([5, 7], [5, 6, 8, 19])
    assert not cases.faults


def test_with_no_stated_end_the_last_date_is_used_and_named(attach):
    cases = attach(rows("a 2024-01-01, a 2024-03-01, b 2024-02-01", "date"), unit="days")
    assert intervals(cases) == ([60], [29])
    assert "last date, 2024-03-01" in caveats(cases)
    assert "ero-length" not in caveats(cases)


def test_a_clean_log_has_no_caveat(attach):
    assert caveats(attach(rows("a 0, a 5, a 9 end"))) == ""


@pytest.mark.parametrize(
    ("unit", "length"),
    [("Hrs", 35064), ("day", 1461), ("wk", 1461 / 7), ("Months", 48), ("mo.", 48), ("y", 4)],
)
def test_dates_are_turned_into_the_unit(attach, unit, length):
    log = rows("a 2020-01-01, a 2024-01-01", "date")
    assert intervals(attach(log, unit=unit))[0] == pytest.approx([length])
    assert intervals(attach(log, {f"Life ({unit})": [12]}))[0] == pytest.approx([length])


@pytest.mark.parametrize(("unit", "words"), [(None, "Add a column unit"), ("km", "meter"), ("m", "months")])
def test_dates_with_no_unit_of_time_are_refused(attach, unit, words):
    assert words in attach(rows("a 2020-01-01, a 2024-01-01", "date"), unit=unit).faults[0]


def test_units_that_disagree_are_refused(attach):
    assert "miles" in attach(rows("a 0, a 5", "meter (mi)"), unit="km").faults[0]
    assert not attach(rows("a 0, a 5", "meter (kilometres)"), unit="km").faults
    assert "years" in attach(rows("a 0, a 5"), {"life (years)": [1]}, unit="months").faults[0]


@pytest.mark.parametrize(("unit", "length"), [("days", 10), ("km", 700), ("hours", 700)])
def test_the_unit_chooses_between_date_and_meter(attach, unit, length):
    log = rows("a 2024-01-01, a 2024-01-11", "date").assign(meter=[100, 800])
    cases = attach(log, unit=unit)
    assert intervals(cases)[0] == [length]
    assert ("Dates were not" in cases.linked["log"].values["assumptions"][0]) == (length == 700)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("a 5", "Duplicate rows"),
        ("a 9 end", "Duplicate rows"),
        ("a 11", "after their asset's end"),
        ("a 11 end", "after their asset's end"),
        ("b 21", "after until"),
        ("c 3 end", "no earlier row"),
        ("c 20", "Zero-length"),
    ],
)
def test_a_row_that_adds_nothing_is_cited(attach, extra, words):
    cases = attach(rows(f"a 0, a 5, a 9 end, b 2, {extra}"), until=20)
    assert intervals(cases) == ([5], [4, 18])
    assert words in caveats(cases)
    assert (
        f"(log, row {attach(rows('a 0, a 5, a 9, b 2, z 1'), until=20).linked['log'].lines[-1]})"
        in caveats(cases)
    )


def test_a_forgotten_asset_is_pointed_out(attach):
    assert "missing end row" in caveats(attach(rows("a 0, b 90, b 99"), until=100))


@pytest.mark.parametrize(
    "until", ["2024-01-31", "31 Jan 2024", datetime.date(2024, 1, 31), pd.Timestamp(2024, 1, 31)]
)
def test_until_takes_any_form_of_date(attach, until):
    assert intervals(attach(rows("a 2024-01-01", "date"), unit="days", until=until)) == ([], [30])


def test_a_bare_until_takes_in_its_whole_day(attach):
    log = rows("a 2024-01-01T06:00, a 2024-01-02T18:00", "date")
    assert intervals(attach(log, unit="hours", until="2024-01-02")) == ([36], [pytest.approx(6)])


@pytest.mark.parametrize(
    ("log", "until"),
    [
        (rows("a 0, a 5"), "2024-01-31"),
        (rows("a 0, a 5"), "inf"),
        (rows("a 2024-01-01", "date"), "45000"),
        (rows("a 2024-01-01", "date"), "soon"),
        (rows("a 2024-01-01", "date"), "03/04/2024"),
    ],
)
def test_an_until_that_does_not_suit_the_log_is_refused(attach, log, until):
    with pytest.raises(MaxrelError, match="until"):
        attach(log, unit="days", until=until)
    assert "contracts, row" in attach(log, {"life": [12], "until": until}, unit="days").faults[0]


def test_contracts_and_logs_that_lack_each_other(attach):
    contracts = {"contract": ["x", "typed", "none"], "life": 12, "observed_mean": [9, 10, None]}
    cases = attach(rows("a 0, a 5, a 0, a 7").assign(contract=["x", "x", "stray", "stray"]), contracts)
    assert cases.linked["log"].sizes.tolist() == [1, 0, 0]
    assert list(cases.faults) == [2]
    assert "no rows for this contract" in cases.faults[2]
    assert any("stray" in note for note in cases.notes)
    assert "typed observed_mean was not" in caveats(cases)


def test_a_log_is_split_among_the_contracts(attach):
    contracts = {"contract": list("ABC"), "life": 1, "observed_mean": 1}
    log = rows("x 1, x 2, x 3, x inf").assign(contract=list("CZaC"))
    cases = attach(log, contracts, until=9)
    linked = cases.linked["log"]
    assert (list(linked.values["rows"]), list(linked.rows["fitted"]), list(cases.faults)) == (
        [1, 0, 2],
        [3, 1],
        [2],
    )
    assert any('"Z" were left out' in note for note in cases.notes)
    with pytest.raises(MaxrelError, match="has no column contract"):
        attach(rows("x 1"), contracts)


def test_a_lone_contract_needs_no_name(attach):
    log = rows("a 0, a 5")
    assert intervals(attach(log.assign(contract="x"))) == ([5], [])
    assert intervals(attach(log, {"contract": ["x"], "life": 12})) == ([5], [])
    with pytest.raises(MaxrelError, match="several contracts"):
        attach(log.assign(contract=["x", "y"]))


@pytest.mark.parametrize(
    ("column", "cell"), [("meter", "n0ne"), ("meter", None), ("asset", None), ("event", "lost")]
)
def test_a_bad_cell_stops_its_own_contract_only(attach, column, cell):
    log = rows("a 0, a 5, a 0, a 7").assign(contract=list("xxyy"))
    log.loc[1, column] = cell
    cases = attach(log, {"contract": ["x", "y"], "life": 12})
    assert list(cases.faults) == [0]
    assert f", {column}:" in cases.faults[0]
    assert intervals(cases, 1) == ([7], [])


def test_a_log_with_no_interval_or_no_time_is_refused(attach):
    assert "no interval" in attach(rows("a 5")).faults[0]
    with pytest.raises(MaxrelError, match="date or meter"):
        attach({"asset": ["a"], "colour": ["red"]})


@given(
    st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 9), st.booleans()), min_size=1, max_size=14),
    st.integers(0, 11),
)
def test_intervals_agree_with_a_walk_through_each_asset(attach, entries, until):
    finished, still_open = [], []
    for asset in "abc":
        stop = min([until] + [time for name, time, ends in entries if name == asset and ends])
        times = sorted({time for name, time, ends in entries if name == asset and not ends and time <= stop})
        finished += list(np.diff(times))
        still_open += [stop - time for time in times[-1:] if time < stop]
    log = [
        {"asset": name, "meter": time, "event": "end" if ends else "replaced"} for name, time, ends in entries
    ]
    assert intervals(attach(log, until=until)) == (sorted(finished), sorted(still_open))
