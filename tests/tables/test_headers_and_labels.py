import pandas as pd
import pytest

from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Reading
from maxrel.tables.read import check_columns
from tests.tables.samples import CONTRACTS, LIVES, cases_of, noted, plain, table_of


@pytest.mark.parametrize("header", ["max_shaer", "Max shar (%)", "maximum share", "agreed max share"])
def test_a_near_miss_is_named(header):
    table = table_of(f"class,life,{header},colour\na,1,15,red\n")
    assert noted(table, f'"{header}" was not used. Did you mean max_share?')
    assert noted(table, '"colour" was not used.')


def test_a_chosen_header_beats_our_own():
    table = table_of("class,life,Срок (мес)\na,1,2\n", columns={"life": "срок", "asset": "Car"})
    assert (plain(table.columns["life"]), table.source.units, table.unused) == (
        [2],
        {"life": "мес"},
        ("life",),
    )


def test_a_choice_that_no_table_can_use_is_refused():
    table = table_of("class,life,Cap\na,1,0.5\n")
    check_columns(Reading(columns={"max_share": "cap"}), [CONTRACTS], [table])
    with pytest.raises(InputError, match="Did you mean Cap"):
        check_columns(Reading(columns={"max_share": "Capp"}), [CONTRACTS], [table])
    with pytest.raises(InputError, match="Did you mean max_share"):
        check_columns(Reading(columns={"max_shar": "Cap"}), [CONTRACTS], [table])


def test_fields_that_differ_only_in_letter_case_stay_apart():
    table = table_of("A,a\n1,2\n", Schema((Field("a"), Field("A"))))
    assert (plain(table.columns["A"]), plain(table.columns["a"])) == ([1], [2])


def test_units_of_one_measure_must_agree():
    assert table_of("Life (Months),observed_mean [mo]\n1,2\n").source.units["life"] == "Months"
    with pytest.raises(InputError, match=r"is in months, but .* is in days"):
        table_of("life_months,Observed mean (days)\n1,2\n")


def test_identifiers_stay_text():
    names = ["007", "7", "1E5", "100000", "NA", "null", "TRUE", "1.0", "#12"]
    assert list(cases_of("contract,class,life\n" + "".join(f"{x},a,1\n" for x in names)).names) == names
    long = pd.DataFrame({"contract": [2**60, 2**60 + 1], "class": "a", "life": 1})
    assert list(cases_of(long).names) == [str(2**60), str(2**60 + 1)]


def test_stray_spaces_and_letter_case_do_not_split_a_contract():
    cases = cases_of("contract,class,life\nSão Rail,a,1\n Sa\u0303o\xa0 Rail\u200b,b,1\nSÃO RAIL.,c,1\n")
    assert (list(cases.names), list(cases.sizes)) == (["São Rail"], [3])


def test_whole_cases_that_differ_in_letter_case_stay_apart():
    cases = cases_of("contract,class,life\nx,a,1\nX,a,2\n")
    assert list(cases.names) == ["x", "X"]
    assert noted(cases, "are nearly the same")


@pytest.mark.parametrize(
    ("names", "sizes", "faulty"),
    [
        ("A..B..", [3, 3], []),
        ("A.B.A.", [4, 2], []),
        ("AA.ABB", [4, 2], []),
        ("AA.BBC", [3, 2, 1], [0, 1]),
        (".AAB", [1, 2, 1], [0, 1]),
        ("..", [2], []),
    ],
)
def test_a_blank_name_is_filled_only_where_that_is_safe(names, sizes, faulty):
    cases = cases_of("contract,class,life\n" + "".join(f"{name.strip('.')},x,1\n" for name in names))
    assert (list(cases.sizes), sorted(cases.faults)) == (sizes, faulty)


def test_a_contractor_called_total_is_kept():
    assert list(cases_of("contract,class,life\nA,x,1\nTotal,x,1\n").names) == ["A", "Total"]


@pytest.mark.parametrize(("last", "kept"), [("Total,3.5", 2), ("Итого:,3.5", 2), ("Total,9", 3)])
def test_a_total_is_known_by_its_sum(last, kept):
    assert len(table_of(f"name,time\na,1\nb,2.5\n{last}\n", LIVES).lines) == kept


def test_a_title_that_is_a_columns_name():
    assert plain(table_of("Hours\ntime,serial\n5,x\n", LIVES).columns["time"]) == [5]


def statuses(header, cells, **reading):
    return cases_of(
        f"time,{header}\n" + "".join(f"1,{cell}\n" for cell in cells.split("/")), LIVES, **reading
    )


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("status", "F/S"),
        ("Status", " FAILURE /Censored"),
        ("status", "/s"),
        ("failed", "1/0"),
        ("Failed?", "1.0/0.0"),
        ("failed", "x/"),
        ("failed", "T/F"),
        ("failed", "F/S"),
        ("censored", "0/1"),
        ("Censored (1=yes)", "no/yes"),
        ("censored", "FALSE/TRUE"),
    ],
)
def test_statuses(header, cells):
    cases = statuses(header, cells)
    assert (plain(cases.rows["status"]), cases.faults) == (["failed", "suspended"], {})


def test_zero_and_one_need_a_header_that_says_which_is_which():
    with pytest.raises(InputError, match="rename it failed or censored"):
        statuses("status", "1/0")
    assert plain(statuses("status", "1/0", columns={"censored": "status"}).rows["status"]) == [
        "suspended",
        "failed",
    ]
    with pytest.raises(InputError, match="could mean failed or suspended"):
        statuses("failed", "F/F")


@pytest.mark.parametrize(
    ("header", "cells"), [("status", "F/broke"), ("failed", "1/-1"), ("failed", "1/2"), ("failed", "0/")]
)
def test_an_unknown_status_is_a_fault(header, cells):
    assert "row 3" in statuses(header, cells).faults[0]
