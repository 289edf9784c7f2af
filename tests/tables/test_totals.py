"""Rows that sum up others are left out, and rows of data that only look so are kept."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxrel
from maxrel.core.schema import Field, Schema
from tests.tables.samples import CONTRACTS, LIVES, as_xlsx, noted, plain, table_of

TRANSITIONS = Schema((Field("from", kind="text"), Field("to", kind="text"), Field("rate")))
SIX = [1200, 1700, 2100, 2500, 2900, 3300]
NORTH, SOUTH = "N,1200 N,1700 N,2100", "S,2500 S,2900 S,3300"


def lives(rows, header="label,time", **reading):
    return table_of("\n".join([header, *rows.split(" ")]).replace("_", " "), LIVES, **reading)


@pytest.mark.parametrize(
    "rows",
    [
        f"{NORTH} Subtotal,5000 {SOUTH} Subtotal,8700 Total,13700",
        f"{NORTH} N_Total,5000 {SOUTH} Total_for_S,8700 Grand_Total,27400",
        f"{NORTH} N_Average,1667 {SOUTH} S_Average,2900 Grand_Average,2283.3",
        f"Total,13700 {NORTH} {SOUTH}",
        f"{NORTH} Depot_mean,1667 {SOUTH}",
        f"{NORTH} {SOUTH} Total_hours,13700 Number_of_failures,6",
        f"{NORTH} Total,5000 {SOUTH} Total,8700 Total,13700 Sum,41100",
        f"{NORTH} {SOUTH} Sum:,13700 Mean,2283 Median,2300 Min,1200 Max,3300 Count,6 StDev,775.7",
        f"{NORTH} *,5000 {SOUTH} *,8700 **,13700",
        f"{NORTH} 小計,5000 {SOUTH} 小計,8700",
        f"{NORTH} Total,5000 {SOUTH}",
        f"{NORTH} Yhteensä,5000 {SOUTH} Yhteensä,8700",
        f"{NORTH} ,5000 {SOUTH} ,8700 ,13700",
        f"{NORTH} N,5000 {SOUTH} S,8700 S,13700",
        f"North_depot,5000 {NORTH} South_depot,8700 {SOUTH} Grand_Total,13700",
        f"{NORTH} {SOUTH} Both_depots,13700",
        f"{NORTH} {SOUTH} Typical,2283.33",
        f"{NORTH} All_of_N,5000 Typical,1666.7 {SOUTH} All_of_S,8700 Typical,2900",
        "P1,1200 P2,1700 P3,2100 North,5000 P4,2500 P5,2900 P6,3300 South,8700",
        "N,1200 Total,1200 S,1700 S,2100 S,2500 S,2900 S,3300 Total,12500",
    ],
)
def test_totals_are_left_out_whatever_their_wording_or_place(rows):
    table = lives(rows)
    assert (plain(table.columns["time"]), table.faults, table.doubts) == (SIX, {}, ())
    assert noted(table, "a total")


def test_totals_in_other_layouts():
    german = "time;site\n950;N\n1.700;N\n2.100,5;N\n4.750,5;Zwischensumme\n"
    assert plain(table_of(german, LIVES).columns["time"]) == [950, 1700, 2100.5]
    assert plain(table_of(as_xlsx([[x] for x in (*SIX, 13700)]), LIVES).columns["time"]) == SIX
    frame = pd.DataFrame({"time": [*SIX, 13700], "failed": [1, 1, 0, 1, 0, 1, 4], "site": [*"NNNSSS", "All"]})
    assert plain(table_of(frame, LIVES).columns["time"]) == SIX
    counted = pd.DataFrame({"time": ["10", "20", "35", "Total"], "count": [2, 3, 4, 9]})
    assert maxrel.run("weibull", counted).summary["units"][0] == 9


def test_a_total_with_a_status_filled_down():
    table = lives("a,100,F b,250,S c,400,F Total,750,F", "label,time,status")
    assert plain(table.columns["time"]) == [100, 250, 400]


def test_subtotals_of_contracts():
    rows = "A,x,12 A,y,8 A,z,4 A,Total,24 B,x,9 B,y,5 B_Total,,14 C,x,9 C,y,5 C,z,1 C,Average,5"
    table = table_of("\n".join(["contract,class,life", *rows.split()]).replace("_", " "))
    assert plain(table.columns["life"]) == [12, 8, 4, 9, 5, 9, 5, 1]


@pytest.mark.parametrize(
    ("text", "schema"),
    [
        ("time 100 200 300", LIVES),
        ("time 10 20 30 60 120 240", LIVES),
        ("time,status 1234,F 1711,F 2103,S 5048,S", LIVES),
        ("load,time Low,900 High,300 Average,600 Low,950 Average,700 High,200 Average,610", LIVES),
        ("damage,time Partial,100 Partial,300 Total_loss,400 Partial,250", LIVES),
        ("class,life good,12 poor,4 average,8", CONTRACTS),
        ("contract,class,life A,x,4 A,y,8 A,z,12 B,x,7 B,y,14 B,z,21 C,x,13 C,y,26 C,z,39", CONTRACTS),
        ("contract,class,life A,x,4 A,y,8 Total,x,12", CONTRACTS),
        ("from,to,rate new,worn,0.001 worn,new,0.002 worn,total,0.003", TRANSITIONS),
    ],
)
def test_data_that_only_looks_like_a_total_is_kept(text, schema):
    table = table_of("\n".join(text.split()).replace("_", " "), schema)
    assert (len(table.lines), table.faults) == (len(text.split()) - 1, {})


def test_a_total_that_does_not_add_up_is_a_fault():
    assert 'row 8: this row says "Total"' in lives(f"{NORTH} {SOUTH} Total,11000").faults[6]
    assert 'row 8: this row says "MTBF"' in lives(f"{NORTH} {SOUTH} MTBF,3425").faults[6]


def test_a_row_that_may_be_a_total_is_named_in_the_message(tmp_path):
    (path := tmp_path / "lives.csv").write_text("time\n1200\n1700\n2100\n5000\n")
    row = maxrel.run("weibull", path).summary.iloc[0]
    assert row["units"] == 4
    assert "Row 5 equals the sum" in row["message"]


def test_remarks_that_mention_a_statistic_cost_no_row():
    random = np.random.default_rng(0)
    remarks = [f"mean of {at} readings" for at in range(5000)]
    for labels in (remarks, random.choice(["Good", "Average", "Poor"], 5000)):
        table = table_of(pd.DataFrame({"time": random.integers(900, 1100, 5000), "remark": labels}), LIVES)
        assert len(table.lines) == 5000


def test_a_long_report():
    groups = np.random.default_rng(0).integers(100, 9000, (300, 19))
    rows = np.column_stack([groups, groups.sum(axis=1)]).ravel()
    for times in (rows, np.append(groups, groups.sum())):
        table = table_of(pd.DataFrame({"time": times, "site": "a"}), LIVES)
        np.testing.assert_array_equal(table.columns["time"], groups.ravel())


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.integers(3, 8), min_size=2, max_size=5), st.booleans(), st.booleans(), st.integers(0, 999))
def test_unlabelled_subtotals_change_nothing(sizes, means, above, seed):
    random = np.random.default_rng(seed)
    groups = [random.integers(1000, 30_000, size).tolist() for size in sizes]
    ends = [round(np.mean(group), 1) if means else sum(group) for group in groups]
    rows = [[end, *group] if above else [*group, end] for end, group in zip(ends, groups, strict=True)]
    table = table_of("time\n" + "\n".join(map(str, np.concatenate(rows))), LIVES)
    assert plain(table.columns["time"]) == np.concatenate(groups).tolist()


@pytest.mark.parametrize(
    ("status", "footer"),
    [
        (",F", " Total_hours,13700, Failures,6, MTBF,2283,"),
        (",F", " MTBF,2283, Target_2025,8000,"),
        (",F", " Failures,6, Total,13700,"),
        (",F", "Total,13700, Failures,6,"),
        ("", " Total,13700 Failures,6 Target,8000"),
    ],
)
def test_a_footer_that_holds_a_total_goes_as_a_whole(status, footer):
    rows = " ".join(f"P{at},{life}{status}" for at, life in enumerate(SIX))
    table = lives(f"{rows} {footer}", "label,time" + ",status" * bool(status))
    assert (plain(table.columns["time"]), table.faults, table.doubts) == (SIX, {}, ())


@pytest.mark.parametrize("footer", ["Failures,6 Total,13700", "Failures,6"])
def test_a_closing_row_that_may_be_a_unit_is_named(footer):
    table = lives(f"{NORTH} {SOUTH}  {footer}")
    assert 'Row 9 ("Failures") stands apart' in table.doubts[-1][1]


def test_a_last_group_is_no_footer():
    assert plain(lives(f"{NORTH} Total,5000  {SOUTH} Total,8700").columns["time"]) == SIX
    named = "Ash,1200 Elm,1700 Oak,2100 Total,5000  Fir,2500 Yew,2900 Box,3300 Total,8700"
    assert plain(lives(named).columns["time"]) == SIX
    assert plain(lives(named.removesuffix(" Total,8700")).columns["time"]) == SIX
