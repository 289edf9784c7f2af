import numpy as np
import pandas as pd
import pytest
from scipy import stats

import maxrel

COSTS = {"cost_planned": 1, "cost_failure": 5}


def advise(data=None, **inputs):
    return maxrel.run("rcm", data, **inputs).summary.iloc[0]


def test_the_valves_are_replaced_at_the_last_shutdown_before_the_earlier_age(valves):
    result = maxrel.run("rcm", valves, shutdown_every=4380, **COSTS)
    row = result.summary.iloc[0]
    alone = [
        maxrel.run(name, valves, **COSTS).summary["replace_at"][0] for name in ("weibull", "maxent-life")
    ]
    assert result.detail["name"].tolist() == ["weibull", "maxent-life"]
    assert result.detail["replace_at"].tolist() == pytest.approx(alone)
    assert (row["replace_at"], row["follows"]) == (17520, "weibull")
    assert row["replace_at_unrounded"] == pytest.approx(19659.03, abs=0.005)
    assert row["failure_probability_at_replacement"] == pytest.approx(
        stats.weibull_min.cdf(17520, 12.16911776, scale=26861.32217)
    )
    assert row["message"].startswith("Replace at 17520")
    assert "thin" not in row["message"]


def test_with_no_aim_the_age_is_b10(valves):
    row = advise(valves)
    assert row["replace_at"] == pytest.approx(22326.2468)
    assert "taken as 10%" in row["message"]


def test_a_cautious_opinion_makes_it_follow_maxent(valves):
    result = maxrel.run("rcm", valves, expert_time=15000, expert_weight=10, risk=0.1)
    row = result.summary.iloc[0]
    assert row["follows"] == "maxent-life"
    assert result.distribution().cdf(row["replace_at"]) == pytest.approx(0.1)
    assert "disagree" in row["message"]


@pytest.mark.parametrize(
    ("inputs", "follows", "other"),
    [
        ({"time": [1, 2, 3, 40]}, "weibull", "maxent-life"),
        ({"time": [0, 35, 61, 88]}, "maxent-life", "weibull"),
        ({"mean": 100, "sd": 20}, "maxent-life", "weibull"),
        ({"time": [50, 80], "status": "s", "shape": 2}, "weibull", "maxent-life"),
    ],
)
def test_it_goes_on_with_one_model(inputs, follows, other):
    row = advise(**inputs)
    assert (row["status"], row["follows"]) == ("ok", follows)
    assert row["failure_probability_at_replacement"] == pytest.approx(0.1)
    assert f"{other} could not be fitted" in row["message"]


def test_where_neither_fits_the_case_is_invalid_and_others_still_run(valves):
    table = pd.concat([pd.DataFrame({"case": "tied", "time": [5, 5]}), valves.assign(case="valves")])
    summary = maxrel.run("rcm", table).summary
    assert summary["status"].tolist() == ["invalid", "ok"]
    assert "Neither" in summary["message"][0]


def test_an_age_before_the_first_shutdown_is_not_rounded_to_zero(valves):
    row = advise(valves.head(4), shutdown_every=50000)
    assert row["replace_at"] == row["replace_at_unrounded"]
    assert "before the first shutdown" in row["message"]
    assert "thin" in row["message"]


def test_an_age_that_falls_on_a_shutdown_keeps_it():
    assert advise(shape=1, scale=0.3, risk=1 - np.exp(-1), shutdown_every=0.1)["replace_at"] == pytest.approx(
        0.3
    )


def test_running_to_failure_is_a_recommendation(valves):
    row = advise(valves, cost_planned=5, cost_failure=5, shutdown_every=100)
    assert np.isnan(row["replace_at"])
    assert row["message"].startswith("Run to failure")


def test_an_age_beyond_every_record_is_flagged(valves):
    young = {"time": [30, 45, 60], "status": ["f", "f", "s"], "count": [1, 1, 200]}
    assert "No unit on record" in advise(**young)["message"]
    assert "No unit on record" not in advise(valves)["message"]
