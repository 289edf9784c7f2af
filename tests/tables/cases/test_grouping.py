import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Reading
from maxrel.tables import limits
from maxrel.tables.cases.grouping import make_cases
from tests.tables.samples import CONTRACTS, LIVES, cases_of, noted, plain

SHAPED = Schema(
    (
        Field("x", shaped=True),
        Field("y", shaped=True),
        Field("target", per="case", shaped=True),
        Field("risk", kind="share", per="case", default=0.1),
        Field("system", kind="text", per="case"),
    )
)


def from_keywords(schema=SHAPED, reading=None, **keywords):
    return make_cases(None, schema, keywords, {}, reading)


@given(st.lists(st.sampled_from("ABCD"), min_size=1, max_size=12))
def test_cases_keep_the_order_of_first_appearance(names):
    expected = {}
    for life, name in enumerate(names, 1):
        expected.setdefault(name, []).append(life)
    cases = cases_of(pd.DataFrame({"contract": names, "class": "x", "life": range(1, len(names) + 1)}))
    lives = [part.tolist() for part in np.split(cases.rows["life"], cases.offsets[1:-1])]
    assert list(zip(cases.names, lives, strict=True)) == list(expected.items())
    assert list(cases.lines) == list(cases.rows["life"] + 1)


def test_every_field_is_present_and_rows_are_numbered():
    cases = cases_of("time,name\n5,\n6,pump\n7,\n", LIVES)
    assert list(cases.names) == ["1"]
    assert plain(cases.rows["name"]) == ["1", "pump", "3"]
    assert plain(cases.rows["status"]) == ["failed"] * 3
    assert np.isnat(cases.rows["date"]).all()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("B,y,1,11,", "file, row 5, observed_mean: 11 differs from 10 in row 3."),
        ("B,y,,,", "file, row 5, life: this cell is blank."),
        ("B,,1,,", "file, row 5, class: this cell is blank."),
        ("B,y,0,,", "file, row 5, life: 0 is not allowed. It must be above 0."),
        ("B,y,inf,,", "file, row 5, life: inf is not allowed."),
        ("B,y,1,,2.5", "file, row 5, replacements: 2.5 is not a count."),
        ("B,y,x,,", 'file, row 5, life: "x" is not a number.'),
    ],
)
def test_a_bad_cell_faults_only_its_case(row, message):
    cases = cases_of(
        f"contract,class,life,observed_mean,replacements\nA,x,1,,\nB,x,1,10,\nA,y,1,9,\n{row}\nA,z,1,9,\n"
    )
    assert list(cases.faults) == [1]
    assert cases.faults[1].startswith(message)
    assert cases.values["observed_mean"][0] == 9


def test_a_missing_column_stops_the_run():
    with pytest.raises(InputError, match=r'no column life.*--column "life=lif"'):
        cases_of("class,lif\na,1\n")


def test_a_table_with_no_known_column_stops_the_run():
    with pytest.raises(InputError, match=r"no column x\. Its columns are p and q"):
        cases_of("p,q\n1,2\n", SHAPED)


def test_a_keyword_overrides_a_column_and_its_faults():
    cases = cases_of("contract,class,life,price\nA,a,1,?\nB,a,?,?\n", keywords={"price": "5", "life": None})
    assert plain(cases.rows["price"]) == [5, 5]
    assert list(cases.faults) == [1]
    assert noted(cases, "price is given as an option")


def test_a_list_holds_for_each_case_of_its_size():
    cases = cases_of("contract,class\nA,a\nA,b\nB,a\nB,b\nC,a\n", keywords={"life": [12, 8]})
    assert plain(cases.rows["life"])[:4] == [12, 8, 12, 8]
    assert list(cases.faults) == [2]


def test_lists_form_the_rows_of_one_case():
    cases = from_keywords(
        CONTRACTS, **{"class": "a, b", "life": "12, 8", "max-share": [None, "15%"], "price": 3}
    )
    assert plain(cases.rows["name"]) == ["a", "b"]
    assert [plain(cases.rows[key]) for key in ("life", "max_share", "price")] == [
        [12, 8],
        [None, 0.15],
        [3, 3],
    ]


def test_other_arrays_keep_their_shape():
    cases = from_keywords(x="[[1,2],[3,4]]", target=[5, 6], system="a,b")
    assert {key: value.tolist() for key, value in cases.shared.items()} == {
        "x": [[1, 2], [3, 4]],
        "target": [5, 6],
    }
    assert plain(cases.values["system"]) == ["a,b"]
    assert set(from_keywords(x=[1, 2], y=[1, 2, 3]).shared) == {"x", "y"}
    assert set(cases_of("x\n1\n2\n", SHAPED, {"y": [1, 2]}).shared) == {"y"}


@pytest.mark.parametrize("risk", ["15%", "0.15", "15", 0.15, 15, " 15 % "])
def test_a_share_as_a_keyword(risk):
    assert from_keywords(x=1, risk=risk).values["risk"] == [0.15]


def test_keywords_with_decimal_commas():
    cases = from_keywords(reading=Reading(decimal="comma"), x="1,5;2", risk="0,25")
    assert (plain(cases.rows["x"]), plain(cases.values["risk"])) == ([1.5, 2], [0.25])


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"targte": 1}, "Did you mean target"),
        ({"x": "__import__('os')"}, "not a number"),
        ({"x": "1+1"}, "not a number"),
        ({"x": "1,,2"}, "not a number or a list"),
        ({"x": "[[1,2],[3]]"}, "equal length"),
        ({"x": "[" * 50 + "1" + "]" * 50}, "nested deeper"),
        ({"x": "28,000"}, "one number or a list"),
        ({"x": []}, "is empty"),
        ({"x": [1j]}, "must be a number"),
        ({"x": [1, np.inf]}, "finite"),
        ({"target": np.nan}, "missing value"),
        ({"risk": "0,1"}, "takes one value"),
        ({"risk": "150%"}, "not a share"),
        ({"risk": 0.2}, "needs a table"),
    ],
)
def test_bad_keywords_are_refused(keywords, words):
    with pytest.raises(InputError, match=words):
        from_keywords(**keywords)


def test_a_case_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "CASE_ROWS", 2)
    with pytest.raises(InputError, match="3 rows, above the limit"):
        cases_of("1\n2\n3\n", LIVES)
