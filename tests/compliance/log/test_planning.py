from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import maxrel
from tests.benchmarks.fleet import RAIL_CARS, Contract, Fleet

VALVE_SEATS = Path(__file__).parents[4] / "shared/data/logs/valve-seats.csv"


def power(fleet, table, replacements, logs=300):
    log = fleet.log(np.random.default_rng(2), logs)
    failures = np.sort(log.loc[(log["event"] == "replaced") & (log["meter"] > 0), "meter"])
    summary = maxrel.audit(table(range(logs)), log, until=failures[int(replacements) * logs]).summary
    return (summary["verdict"] == "breach").mean()


def test_the_count_from_a_short_log_has_the_planned_power():
    log = Fleet(shares=(0.657, 0.249, 0.094), window=14).log(np.random.default_rng(1), 60)
    summary = maxrel.audit(RAIL_CARS.table(range(60)), log).summary
    pilots = summary.loc[(summary["observed_mean"] - 10.25).abs().nsmallest(5).index]
    longer = Fleet(shares=(0.657, 0.249, 0.094), window=150)
    assert 0.7 < power(longer, RAIL_CARS.table, pilots["replacements_needed"].median()) < 0.9


@pytest.mark.skipif(not VALVE_SEATS.exists(), reason="needs the valve seats in ../shared/data")
def test_the_count_for_the_valve_seats_has_the_planned_power():
    contract = Contract((800, 800 / 3), (0.8, 0.2))
    result = maxrel.audit(contract.table([0]).drop(columns="contract"), VALVE_SEATS, start=0, unit="days")
    found, parts = result.summary.iloc[0], result.extra["intervals"]
    data = stats.CensoredData.right_censored(parts["time"], parts["status"] != "failed")
    law = stats.weibull_min(*stats.weibull_min.fit(data, floc=0))
    fleet = Fleet(
        Contract((found["observed_mean"],), (1,)), cv=law.std() / law.mean(), assets=41, window=6000
    )
    assert 0.7 < power(fleet, contract.table, found["replacements_needed"]) < 0.95


def test_no_count_is_given_where_the_errors_of_the_lives_hide_the_gap():
    log = Fleet(shares=(0.657, 0.249, 0.094)).log(np.random.default_rng(1), 20)
    table = RAIL_CARS.table(range(20))
    exact, close, rough = (maxrel.audit(table, log, life_se=error).summary for error in (0, 0.1, 2))
    both = pd.concat([exact, close], axis=1)["replacements_needed"].dropna().to_numpy()
    assert len(both) > 10
    assert (both[:, 0] <= both[:, 1]).all()
    assert rough["replacements_needed"].isna().all()
