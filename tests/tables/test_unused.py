"""A column that may change the answer is used, or named in the case's message."""

import pandas as pd
import pytest

import maxrel

LIVES = {"time": [6, 12, 19, 24, 31, 38, 20, 30, 40, 55], "status": [*"FFFFFFCCCC"]}
COUNTS = [1, 1, 2, 1, 1, 1, 90, 120, 150, 30]


def fit(more, **options):
    return maxrel.run("weibull", pd.DataFrame(LIVES | more), **options).summary.iloc[0]


@pytest.mark.parametrize("header", ["number", "n", "No. of units", "weights", "Anzahl", "Units"])
def test_counts_under_another_header(header):
    row = fit({header: COUNTS})
    assert (row["units"], round(row["scale"], 1), round(row["b10"], 1)) == (397, 515.9, 113.3)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("number", [17, 4, 23, 8, 41, 12, 9, 30, 5, 2]),
        ("n", [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]),
        ("Lukumäärä", COUNTS),
        ("Number of pumps", [5, 3, 2, 4, 2, 6, 9, 12, 15, 3]),
    ],
)
def test_what_may_be_counts_is_named_with_a_remedy(header, cells):
    row = fit({header: cells})
    assert row["units"] == 10
    assert f'--column "count={header}"' in row["message"]
    assert fit({header: cells}, columns={"count": header})["units"] == sum(cells)
    assert "not used" not in fit({header: cells}, count=1)["message"]


@pytest.mark.parametrize(
    "more", [{"No.": range(1, 11)}, {"serial": range(100, 200, 10)}, {"n": 1}, {"units": "h"}, {"site": "A"}]
)
def test_a_harmless_column_is_only_noted(more):
    assert fit(more)["message"] == fit({})["message"]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"Exclude": ["x", *[None] * 9]}, '--where "Exclude!=x"'),
        ({"valid": [0, *[1] * 9]}, '--where "valid!=0"'),
        ({"uom": ["days", *["hours"] * 9]}, "different units"),
        ({"uom": ["per year", *["1/h"] * 9]}, "different units"),
        ({"Supplier": [*"ABABABABAB"]}, '--column "case=Supplier"'),
        ({"entyr": [1, 2, 3, 0, 0, 0, 7, 0, 0, 0]}, '--column "entry=entyr"'),
    ],
)
def test_other_columns_that_bear_on_the_answer(more, words):
    assert words in fit(more)["message"]


def test_a_header_that_only_shares_letters_gets_no_suggestion():
    assert "upper" not in " ".join(maxrel.run("weibull", pd.DataFrame(LIVES | {"Supplier": "A"})).notes)


def test_rows_chosen_by_a_column_settle_it():
    row = fit({"Exclude": ["x", *[None] * 9]}, where=["Exclude!=x"])
    assert (row["units"], "Exclude" in row["message"]) == (9, False)


def test_a_misspelt_limit_is_named_beside_the_verdict():
    table = {"class": [*"ab"], "life": [12, 4], "max_share": [1, 0.9], "min shaer": [0.8, None]}
    row = maxrel.audit(pd.DataFrame(table), observed_mean=6, replacements=90).summary.iloc[0]
    assert "Did you mean min_share?" in row["message"]
