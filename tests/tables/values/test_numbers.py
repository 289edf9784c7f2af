import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrel.core.errors import InputError
from tests.tables.samples import as_csv, cases_of, noted, plain, table_of


def prices(*cells, **reading):
    return table_of(as_csv([["class", "price"], *(["a", cell] for cell in cells)], ";"), **reading)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("1250,125", 1250.125),
        ("1.250,5", 1250.5),
        ("1,250.5", 1250.5),
        ("1,250,000", 1_250_000),
        ("1.250.000", 1_250_000),
        ("12,50,000", 1_250_000),
        ("1\xa0250,5", 1250.5),
        ("1\u202f250", 1250),
        ("1’250.5", 1250.5),
        ("$1,250.50", 1250.5),
        ("-$ 12", -12),
        ("1 250,50 €", 1250.5),
        ("1250 руб.", 1250),
        ("EUR 12", 12),
        ("(12.5)", -12.5),
        ("−3", -3),
        ("+3", 3),
        (" .5 ", 0.5),
        ("1,5E-03", 0.0015),
        ("12.3%", 0.123),
        ("'12", 12),
        ("inf", float("inf")),
        ("n/a", None),
        ("–", None),
    ],
)
def test_ways_to_write_a_number(cell, value):
    table = prices(cell)
    assert (plain(table.columns["price"]), table.faults) == ([value], {})


@pytest.mark.parametrize(
    "cell",
    [
        "twelve",
        "12 34",
        "1,2,3",
        "1.2.3",
        "5k",
        "<5",
        "10-12",
        "1/2",
        "--5",
        "0x10",
        "1_0",
        "1e999",
        "10²",
        "#NV",
        "3 h",
    ],
)
def test_what_is_no_number_faults_its_row(cell):
    table = prices(1, cell)
    assert list(table.faults) == [1]
    assert table.faults[1].startswith("file, row 3, price: ")
    assert plain(table.columns["price"]) == [1, None]


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_a_mark_before_three_digits_needs_evidence(cell, point, comma):
    with pytest.raises(InputError, match=r"row 2, price: .* --decimal point .* --decimal comma"):
        prices(cell, 7)
    for mark, witness, value in (("point", "0.5", point), ("comma", "0,5", comma)):
        assert prices(cell, decimal=mark).columns["price"][0] == value
        assert prices(cell, witness).columns["price"][0] == value
        assert table_of(f"life;price\n{witness};{cell}\n").columns["price"][0] == value
    with pytest.raises(InputError, match="--decimal"):
        prices(cell, "0.5", "0,5")


def test_commas_between_cells_mean_a_decimal_point():
    assert plain(table_of("life,price\n1.250,3\n").columns["life"]) == [1.25]
    with pytest.raises(InputError, match="--decimal"):
        table_of('life,price\n"1,250",3\n')


def test_a_number_against_the_named_mark_is_a_fault():
    assert "decimal comma" in prices("0.5", decimal="comma").faults[0]


def test_a_second_currency_is_a_fault():
    assert list(prices("$5", "6", "€7").faults) == [2]


def test_a_unit_in_every_cell_is_the_columns_unit():
    assert table_of("class,life\na,12 months\nb,1 month\n").source.units == {"life": "months"}
    with pytest.raises(InputError, match="is in days"):
        table_of("class,life,observed_mean (days)\na,12 months,300\n")


@given(st.lists(st.integers(0, 10**12), min_size=1, max_size=5), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_amounts_read_back_exactly(cents, signs):
    cells = [f"{x // 100:,}.{x % 100:02}".translate(str.maketrans(",.", signs)) for x in cents]
    assert plain(prices(*cells).columns["price"]) == [x / 100 for x in cents]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
def test_floats_read_back_exactly(values):
    assert (
        plain(table_of(as_csv([["class", "price"], *(["a", x] for x in values)])).columns["price"]) == values
    )


def limits(rows, header="min_share;max_share"):
    return cases_of(
        f"contract;class;life;{header}\n" + "".join(f"{row[0]};x;1;{row[2:]}\n" for row in rows.split())
    )


@pytest.mark.parametrize(
    ("rows", "least", "most"),
    [
        ("A:80%; A:;15%", 0.8, 0.15),
        ("A:0,8; A:;0,15", 0.8, 0.15),
        ("A:80; A:;15", 0.8, 0.15),
        ("A:80; A:;1", 0.8, 0.01),
        ("A:80%; A:;0.15", 0.8, 0.15),
        ("A:80%; A:;12.3", 0.8, 0.123),
        ("A:99; A:;0.5 A:;0.5", 0.99, 0.005),
        ("A:0; A:;1", 0, 1),
        ("A:12,500%; A:;1", 0.125, 1),
    ],
)
def test_shares_are_decided_across_both_columns(rows, least, most):
    cases = limits(rows)
    assert (cases.rows["min_share"][0], cases.rows["max_share"][1], cases.faults) == (least, most, {})


def test_the_scale_of_shares_is_said():
    assert noted(limits("A:80; A:;1"), "min_share and max_share were read as per cent")
    assert noted(limits("A:0.8; A:;1"), "were read as fractions")


@pytest.mark.parametrize("slip", ["15", "1.5", "150", "-0.1", "150%", "15pc"])
def test_one_slip_does_not_rescale_other_contracts(slip):
    cases = limits(f"A:0.8; A:;0.15 B:0.8; B:;{slip}")
    assert list(cases.faults) == [1]
    assert cases.rows["min_share"][0] == 0.8


def test_fractions_among_percentages_are_not_shrunk():
    cases = limits("A:80; A:;15 B:0.8; B:;0.15")
    assert list(cases.faults) == [1]
    assert "0.8% or 80%" in cases.faults[1]


def test_a_per_cent_header():
    header = "Min share (%);Max share %"
    assert plain(limits("A:80; B:;0.5", header).rows["max_share"]) == [None, 0.005]
    with pytest.raises(InputError, match=r"0\.8% or 80%"):
        limits("A:0.8; A:;0.15", header)


def test_true_is_no_number():
    assert cases_of(pd.DataFrame({"class": ["a"], "life": [True]})).faults
