import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel.contracts.view.audit import describe_audit
from maxrel.report.description import describe
from maxrel.report.page import as_page
from maxrel.report.terminal import as_text


def shown(table, width=200, **options):
    return as_text(describe_audit(maxrel.audit(table, **options), "terminal"), width)


def words(text):
    return " ".join(text.split())


def test_the_finding_leads_then_the_shares_then_the_assumptions(rail_cars):
    result = maxrel.audit(rail_cars())
    text = words(repr(result))
    assert text.startswith("Breach")
    assert result.summary["message"][0].removeprefix("Breach: ") in text
    parts = [
        "original 12 at least 80% 65.7% below limit 56.3–78.1%",
        "non-original 8 at most 15% 24.9% above limit 0–43.8%",
        "restored 4 at most 5% 9.4% above limit 0–21.9%",
        "limits allow 11 to 12 months",
        "compliance 0.021",
        "9.38 percentage points",
        "What was assumed",
        *result.summary["assumptions"][0].split("\n"),
    ]
    places = [text.rindex(part) for part in parts]
    assert places == sorted(places)


def test_the_shares_are_one_table_at_eighty_columns(rail_cars):
    lines = shown(rail_cars(), 80).splitlines()
    assert sum(line.startswith("restored  ") for line in lines) == 1
    assert max(map(len, lines)) <= 80


def test_a_summary_names_the_assumptions_and_does_not_print_them_in_its_rows(rail_cars):
    text = words(as_text(describe(maxrel.audit(rail_cars()), "terminal", summary_only=True)))
    assert "rail cars ok breach 10.25" in text
    assert "Too long for this table: assumptions" in text
    assert "The stated lives" not in text


def test_an_exact_mean_shows_no_interval(rail_cars):
    text = words(shown(rail_cars(replacements=None, observed_sd=None)))
    assert "Its bounds" not in text
    assert "p-value against" not in text


def test_a_mean_just_short_of_the_limit_does_not_look_equal_to_it(rail_cars):
    text = words(shown(rail_cars(observed_mean=10.9996, replacements=None, observed_sd=None)))
    assert "Observed mean life 10.9996 months" in text


def test_a_share_just_beyond_its_limit_does_not_look_equal_to_it():
    table = pd.DataFrame({"class": ["new", "used"], "life": [12, 2], "max_share": [None, 0.2]})
    assert "at most 20% 20.02% above limit" in words(shown(table, observed_mean=9.998))


def test_too_little_evidence_says_how_much_more_would_settle_it(rail_cars):
    result = maxrel.audit(rail_cars(observed_sd=None))
    advice = words(repr(result)).partition("What would settle it")[2]
    assert f"about {result.summary['replacements_needed'][0]:,.0f} in all, against 93" in advice
    assert "observed_sd" in advice


def test_a_compliant_mean_is_not_promised_a_breach_by_more_evidence(rail_cars):
    text = words(shown(rail_cars(observed_mean=11)))
    assert text.startswith("Inconclusive")
    assert "no number of further replacements" in text


@pytest.mark.parametrize("mean", [10.25, 11.6])
def test_a_settled_case_gets_no_advice(rail_cars, mean):
    assert "What would settle it" not in shown(rail_cars(observed_mean=mean))


def test_a_portfolio_is_counted_and_listed_worst_first(rail_cars):
    contracts = [
        rail_cars("broken", life=[12, 8, -4]),
        rail_cars("fine", observed_mean=11.6),
        rail_cars("open", observed_mean=10.9),
        rail_cars("clash", min_share=[0.9, 0.12, None]),
        rail_cars("odd", observed_mean=20),
        rail_cars("bad"),
        rail_cars("worse", observed_mean=9),
    ]
    headline, chance, table, *rest = shown(pd.concat(contracts)).split("\n\n")
    counts = "2 breach, 1 unexplained, 1 infeasible, 1 inconclusive, 1 consistent and 1 invalid"
    assert words(headline) == f"7 contracts: {counts}."
    assert words(chance) == (
        "If all 5 contracts tested were exactly at their limits, chance alone would give about 0.25 "
        "breaches. Allowing for that (q-value), 1 of the 2 breaches stands: worse."
    )  # bad has p = 0.021, second of five, and 0.021 * 5 / 2 is above 0.05
    order = [line.split()[0] for line in table.splitlines()[1:]]
    assert order == ["worse", "bad", "odd", "clash", "open", "fine", "broken"]
    assert "broken, invalid" in rest[0]


def test_a_large_portfolio_stays_short_and_keeps_its_worst_and_its_faults(rail_cars):
    count = 3000
    table = rail_cars().iloc[np.tile([0, 1, 2], count)]
    means = [*np.linspace(11.9, 9, count - 1), -1]
    names = [f"c{at}" for at in range(count)]
    result = maxrel.audit(table.assign(contract=np.repeat(names, 3), observed_mean=np.repeat(means, 3)))
    text, page = repr(result), as_page(result)
    assert len(text.splitlines()) < 70
    assert len(page) < 600_000
    for output, note in (words(text), "worst 20 of 3,000"), (page, "worst 1,000 of 3,000"):
        assert note in output
        assert "c2999, invalid" in output
        assert output.index("c2998") < output.index("c2997")


def test_a_contract_with_nothing_to_judge_is_counted_and_comes_last(rail_cars):
    table = pd.concat([rail_cars("draft", observed_mean=None), rail_cars("fine", observed_mean=11.6)])
    result = maxrel.compare(table)
    assert "1 consistent and 1 with no verdict" in words(repr(result))
    assert repr(result).index("fine") < repr(result).index("draft")


def test_a_thin_log_asks_for_a_longer_one(rail_cars):
    log = pd.DataFrame({"contract": "rail cars", "asset": "a", "meter": [0, 11.5, 23]})
    text = words(shown(rail_cars(observed_mean=None, replacements=None, observed_sd=None), log=log))
    assert "A longer log" in text
    assert "no number of further replacements" not in text


def test_no_saving_is_laid_at_the_door_of_a_consistent_contractor(rail_cars):
    priced = rail_cars(price=[100, 50, 20])
    assert "saving in all" in shown(priced)
    assert "saving in all" not in shown(priced.assign(observed_mean=11.6))
