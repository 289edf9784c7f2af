import pandas as pd

import maxrel
from maxrel.contracts.view.compare import describe_compare
from maxrel.report.terminal import as_text

TERMS = pd.DataFrame(
    [
        ("loose", "restored", None, 0.5),
        ("clash", "original", 0.9, None),
        ("clash", "restored", 0.2, None),
        ("foreign", "rebuilt", None, 0.1),
    ],
    columns=["terms", "class", "min_share", "max_share"],
)


def shown(contracts, limits=TERMS):
    return as_text(describe_compare(maxrel.compare(contracts, limits), "terminal"), 200)


def test_the_matrix_has_a_row_a_contract_and_a_column_for_each_set_of_terms(rail_cars):
    text = shown(pd.concat([rail_cars("fine", observed_mean=11.6), rail_cars("bad")]))
    assert text.startswith("2 contracts under their own terms: 1 breach and 1 consistent.")
    assert [line.split() for line in text.split("\n\n")[3].splitlines()] == [
        ["contract", "own", "loose", "clash", "foreign"],
        ["bad", "breach", "consistent", "infeasible", "invalid"],
        ["fine", "consistent", "consistent", "infeasible", "invalid"],
    ]
    assert "fine (foreign), invalid" in text
    assert "Likewise bad (foreign)." in " ".join(text.split())
    assert "rebuilt" in text


def test_one_contract_gets_its_ranges_and_each_limit(rail_cars):
    text = " ".join(shown(rail_cars()).split())
    assert "own breach 11 to 12 9.38" in text
    # Half restored and half non-original last 6 months.
    assert "loose consistent 6 to 12" in text
    assert "own original at least 80% no amount is enough" in text


def test_many_contracts_and_terms_are_cut_and_counted(rail_cars):
    contracts = pd.concat([rail_cars(f"c{at}") for at in range(25)])
    limits = pd.DataFrame({"terms": ["contract", *"abcdefghi"], "class": "restored", "max_share": 0.5})
    text = " ".join(shown(contracts, limits).split())
    for said in ("worst 20 of 25 contracts", "first 8 of 11 sets", "own 25 0", "contract 0 25"):
        assert said in text
