import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import maxrel


def test_ranks_follow_johnsons_rule():
    status = ["s", "f", "s", "f", "f", "s", "f"]
    detail = maxrel.run("weibull", time=[10, 30, 45, 49, 82, 82, 96], status=status).detail
    expected, rank = [], 0
    for behind in (6, 4, 3, 1):
        rank += (8 - rank) / (behind + 1)
        expected.append(rank)
    assert detail["adjusted_rank"].dropna().tolist() == pytest.approx(expected)
    assert detail["position"].dropna().tolist() == pytest.approx((np.array(expected) - 0.3) / 7.4)


def test_rank_regression_gives_each_counted_unit_its_own_rank():
    table = pd.DataFrame({"time": [5, 7, 9, 14], "status": ["f", "s", "f", "f"], "count": [2, 3, 4, 1]})
    singly = maxrel.run(
        "weibull", table.loc[table.index.repeat(table["count"])].assign(count=1)
    ).detail.dropna(subset="adjusted_rank")
    line = stats.linregress(np.log(singly["time"]), np.log(-np.log1p(-singly["position"])))
    assert maxrel.run("weibull", table, method="rry").summary["shape"][0] == pytest.approx(line.slope)


def test_the_distance_of_a_complete_sample_is_kolmogorovs(valves):
    result = maxrel.run("weibull", valves)
    expected = stats.kstest(valves["time"], result.distribution().cdf).statistic
    assert result.summary["fit_distance"][0] == pytest.approx(expected)


def test_late_entries_join_the_units_at_risk():
    detail = maxrel.run("weibull", time=[4, 6, 7, 9], entry=[0, 0, 4, 6.5]).detail
    at_risk = np.array([2, 2, 2, 1])
    assert detail["position"].tolist() == pytest.approx(1 - np.cumprod(at_risk / (at_risk + 1)))


def test_regular_inspections_give_the_shares_found_failed():
    status = ["left", "interval", "interval", "suspended"]
    result = maxrel.run(
        "weibull", time=[2, 2, 4, 6], upper=[None, 4, 6, None], status=status, count=[1, 3, 2, 14]
    )
    assert result.detail["position"][:3].tolist() == pytest.approx([0.05, 0.2, 0.3])


def test_single_inspections_give_the_isotonic_regression():
    failed = np.array([0, 1, 0, 0, 1, 0, 1, 1, 0, 1])
    detail = maxrel.run("weibull", time=np.arange(1, 11), status=np.where(failed, "left", "s")).detail
    expected = optimize.isotonic_regression(failed).x[failed == 1]
    assert detail["position"].dropna().tolist() == pytest.approx(expected, abs=1e-5)
