import pandas as pd
import pytest

import maxrel


@pytest.fixture(scope="module")
def portfolio(root):
    return [pd.read_csv(root / "examples" / name) for name in ("portfolio.csv", "portfolio-log.csv")]


def test_the_portfolio_shows_every_verdict(portfolio):
    summary = maxrel.audit(*portfolio).summary.set_index("case")
    assert summary["verdict"].to_dict() == {
        "brake-pads": "breach",
        "wipers": "inconclusive",
        "air-filters": "consistent",
        "batteries": "unexplained",
        "door-motors": "inconclusive",
    }
    assert "too thin" in summary.loc["door-motors", "message"]


def test_the_naive_mean_is_a_spreadsheets(portfolio):
    replaced = portfolio[1].query("event == 'replaced'")
    days = pd.to_datetime(replaced["date"]).groupby(replaced["asset"]).diff().dt.days
    expected = days.groupby(replaced["contract"]).mean() / 30.4375
    summary = maxrel.audit(*portfolio).summary.set_index("case")
    assert summary["naive_mean"].to_dict() == pytest.approx(expected.to_dict())


def test_a_contract_alone_with_its_log_shuffled_gets_the_same_figures(portfolio):
    contracts, log = portfolio
    figures = ["verdict", "observed_mean", "mean_low", "mean_high", "p_value"]
    batch = maxrel.audit(contracts, log).summary.set_index("case")[figures]
    alone = maxrel.audit(contracts.query("contract == 'wipers'"), log.sample(frac=1, random_state=1)).summary
    assert alone.loc[0, figures].tolist() == batch.loc["wipers"].tolist()


def test_a_limit_on_a_group_of_classes_is_weighed_like_its_equivalent(portfolio):
    classes = {"class": ["original", "copy", "restored"], "life": [12, 8, 4]}
    alone = pd.DataFrame(classes).assign(min_share=[0.8, 0, 0])
    grouped = pd.concat(
        [pd.DataFrame(classes), pd.DataFrame({"class": ["copy + restored"], "max_share": 0.2})]
    )
    log = portfolio[1].query("contract == 'brake-pads'")
    first, second = (
        maxrel.audit(contract, log, unit="months").summary.loc[0, ["mean_high", "p_value"]].tolist()
        for contract in (alone, grouped)
    )
    assert second == pytest.approx(first)
