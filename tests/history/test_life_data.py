"""A table of costs and a list of assets beside a log, for the life models."""

import numpy as np
import pandas as pd
import pytest

import maxrel

LOG = pd.DataFrame(
    [
        *(("North", "a", "belt", meter) for meter in (90, 200, 305, 400)),
        *(("North", "b", "belt", meter) for meter in (120, 215, 330)),
        *(("North", "a", "drive", meter) for meter in (140, 310, 460)),
        *(("South", "c", "belt", meter) for meter in (80, 185, 300, 390)),
    ],
    columns=["contract", "asset", "part", "meter"],
)
NORTH = LOG.query("contract == 'North'").drop(columns="contract")
ASSETS = pd.DataFrame({"asset": ["a", "b", "c"], "start": 0, "end": 480})
COSTS = pd.DataFrame({"part": ["Drives", "belt"], "cost_planned": [7, 1], "cost_failure": [90, 20]})


def priced(summary):
    """The cost of a failure that each case was given."""
    return (summary["cost_rate_to_failure"] * summary["mttf"]).round(6).tolist()


@pytest.mark.parametrize("header", ["part", "Component", "case", "contract"])
def test_each_part_gets_its_own_costs_and_every_listed_asset(header):
    costs = COSTS.set_axis([header, "Planned cost", "cost_failure"], axis=1)
    summary = maxrel.run("weibull", costs, log=NORTH, assets=ASSETS, shape=1).summary
    assert summary["case"].tolist() == ["Drives", "belt"]
    assert summary["mttf"].tolist() == pytest.approx([3 * 480 / 3, 3 * 480 / 7])
    assert priced(summary) == [90, 20]


@pytest.mark.parametrize("model", ["weibull", "maxent-life", "rcm", "life-laws"])
def test_every_life_model_takes_costs_by_part(model):
    both = maxrel.run(model, COSTS, log=NORTH, start=0).summary
    alone = maxrel.run(model, log=NORTH, start=0, only="belt", cost_planned=1, cost_failure=20).summary
    assert both["replace_at"][1] == pytest.approx(alone["replace_at"][0])


def test_costs_are_matched_on_whichever_of_contract_and_part_the_table_has():
    by_part = maxrel.run("weibull", COSTS, log=LOG, start=0).summary
    assert by_part["case"].tolist() == ["North", "North", "South"]
    assert priced(by_part) == [90, 20, 20]
    by_contract = COSTS.drop(columns="part").assign(contract=["South", "North"])
    assert priced(maxrel.run("weibull", by_contract, log=LOG, start=0).summary) == [90, 20, 20]
    by_both = COSTS.assign(contract=["North", "South"])
    assert priced(maxrel.run("weibull", by_both, log=LOG, start=0).summary) == [90, 20]


def test_a_misspelt_part_is_not_one_that_never_fails():
    costs = COSTS.assign(part=["drivve", "belt"])
    summary = maxrel.run("weibull", costs, log=NORTH, assets=ASSETS, shape=1).summary
    assert summary["status"].tolist() == ["invalid", "ok"]
    assert 'only "belt" and "drive"' in summary["message"][0]


def test_the_list_of_assets_may_be_what_names_the_contracts():
    assets = ASSETS.assign(contract=["North", "North", "South"])
    summary = maxrel.run("weibull", log=LOG.drop(columns="contract"), assets=assets, shape=1).summary
    assert summary["mttf"].tolist() == pytest.approx([960 / 7, 960 / 3, 480 / 4])


def test_an_asset_that_was_only_inspected_stays_with_its_contract():
    log = LOG.assign(event="replaced")
    log.loc[len(log)] = ("South", "d", "belt", 50, "inspection")
    assets = pd.DataFrame({"asset": [*"abcd"], "start": 0, "end": 480})
    summary = maxrel.run("weibull", log=log, assets=assets, shape=1).summary
    assert summary["mttf"][2] == pytest.approx(960 / 4)
    assert not summary["message"].str.contains("Of the assets").any()


def test_a_guess_at_whose_an_asset_is_stands_beside_the_figure():
    log = NORTH.rename(columns={"part": "contract"})
    fitted = maxrel.run("weibull", log=log, assets=ASSETS[:2]).summary
    terms = pd.DataFrame({"contract": ["belt", "drive"], "life": 100})
    audited = maxrel.audit(terms, log=log, assets=ASSETS[:2]).summary
    for summary in (fitted, audited):
        assert summary["message"].str.contains("1 had no replacement").tolist() == [False, True]
    south = maxrel.run("weibull", pd.DataFrame({"contract": ["South"], "at": 9}), log=LOG, assets=ASSETS)
    assert "2 had jobs only under other contracts" in south.summary["message"][0]


def test_a_log_given_as_lives_is_pointed_to_its_option():
    days = np.datetime64("2024-01-01") + np.arange(4)
    table = pd.DataFrame({"Fitted": days, "Removed": days + 9})
    for given in (table, table.assign(status="failed")):
        with pytest.raises(maxrel.MaxrelError, match="give it as --log"):
            maxrel.run("weibull", given)


def test_a_page_of_the_summary_alone_leads_with_the_finding(command, tmp_path):
    page = tmp_path / "page.html"
    command("run", "weibull", "--set", "time=[90,100,105,120]", "--summary", "--out", page)
    assert "These parts wear out" in page.read_text(encoding="utf-8")
