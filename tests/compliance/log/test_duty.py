from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import maxrel
from maxrel.compliance.log.duty import duty_of
from maxrel.survival.kaplan_meier import kaplan_meier
from tests.benchmarks.fleet import RAIL_CARS, Fleet


def audited(fleet, logs):
    return maxrel.audit(RAIL_CARS.table(range(logs)), fleet.log(np.random.default_rng(3), logs)).summary


def test_influence_is_the_derivative_of_the_mean_by_each_weight():
    rng = np.random.default_rng(1)
    curve = kaplan_meier(rng.integers(1, 9, 30) * 1.0, rng.random(30) < 0.7, np.array([30]), rng.random(30))
    end = np.array([12.0])
    mean, influence = curve.mean_and_influence(end)
    nudged = [replace(curve, weight=curve.weight * (1 + 1e-7 * one)) for one in np.eye(30)]
    slopes = [(each.mean_and_influence(end)[0] - mean)[0] / 1e-7 for each in nudged]
    assert influence == pytest.approx(slopes, abs=1e-6)


def test_with_no_open_interval_the_weighted_mean_is_that_of_the_assets_means():
    rng = np.random.default_rng(1)
    asset = np.repeat(np.arange(8), np.arange(1, 9))
    life, failed = rng.gamma(9, 1 / (1 + asset)), np.ones(len(asset), bool)
    curve = kaplan_meier(life, failed, np.array([len(life)]))
    duty = duty_of(curve, curve.horizon, asset[curve.order], asset[curve.order], failed)
    means = pd.Series(life).groupby(asset).mean()
    assert life.mean() + duty.excess == pytest.approx([means.mean()])
    assert duty.variance == pytest.approx([stats.sem(means) ** 2])
    assert duty.clear


def test_a_large_fleet_of_unequal_duty_is_seldom_accused():
    summary = audited(Fleet(assets=200, window=48, duty_cv=0.3), 100)
    assert summary["observed_mean"].mean() < 10.4
    assert (summary["verdict"] == "breach").mean() <= 0.11
    assert summary["message"].str.contains("unequal duty decided").mean() > 0.8


def test_the_bound_the_p_value_and_the_message_agree():
    summary = audited(Fleet(duty_cv=0.3), 400).query("observed_mean < 11")
    breach, plain = summary["verdict"] == "breach", summary["mean_high"] - summary["duty_allowance"] < 11
    assert breach.sum() <= 0.09 * 400 < 0.18 * 400 <= plain.sum()
    assert breach.equals(summary["mean_high"] < 11)
    assert breach.equals(summary["p_value"] < 0.05)
    assert summary["message"].str.contains("unequal duty decided").tolist() == (plain & ~breach).tolist()


def test_the_positions_of_one_asset_share_its_duty():
    log = Fleet(assets=10, window=60, duty_cv=0.3).log(np.random.default_rng(3)).drop(columns="contract")
    copies = pd.concat([log.assign(position=f"p{place}") for place in range(4)])
    apart = copies.assign(asset=copies["asset"].astype(str) + copies["position"]).drop(columns="position")
    one, four, forty = (
        maxrel.audit(RAIL_CARS.table([0]), each).summary.iloc[0] for each in (log, copies, apart)
    )
    assert four["mean_high"] == pytest.approx(one["mean_high"], rel=0.02)
    assert forty["mean_high"] < 0.95 * four["mean_high"]
