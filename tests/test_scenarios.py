"""The files in models/ against their own optimality conditions."""

import numpy as np
import pandas as pd
import pytest

import maxrel


def solved(root, name, case):
    table = pd.read_csv(root / f"models/{name}.csv").query("case == @case").reset_index(drop=True)
    return table, maxrel.run(root / f"models/{name}.py", table)


def assert_tilted(shares, prior, features):
    """Least relative entropy under moments means that ln(shares / prior) is affine in the features."""
    basis = np.column_stack([np.ones(len(shares)), *features])
    logs = np.log(shares / prior)
    assert basis @ np.linalg.lstsq(basis, logs)[0] == pytest.approx(logs.to_numpy(), abs=1e-10)


@pytest.mark.parametrize(
    ("name", "case", "column", "feature", "mean"),
    [
        ("stage_delay", "depots", "probability", "delay", 32),
        ("signalling_failures", "north", "share", "train_delay", 25.5),
        ("updated_shares", "rail-cars", "share", "life", 10.25),
    ],
)
def test_one_mean(root, name, case, column, feature, mean):
    table, result = solved(root, name, case)
    assert result.detail[column] @ table[feature] == pytest.approx(mean)
    assert_tilted(result.detail[column], table.get("last_share", 1), [table[feature]])


def test_two_means_and_a_binding_limit_leave_one_mix(root):
    table, result = solved(root, "life_and_price", "buses")
    rows = [np.ones(4), table["life"], table["price"], [0, 0, 0, 1]]
    assert result.detail["share"].tolist() == pytest.approx(np.linalg.solve(rows, [1, 10.6, 85, 0.1]))


def test_the_trend_of_two_periods_has_a_closed_form(root):
    result = maxrel.run(root / "models/failure_trend.py", start=[0, 1], end=[1, 2], failures=[4, 12])
    assert result.summary["growth"][0] == pytest.approx(np.log2(16 / 4), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "case", "key", "end"),
    [
        ("stage_delay", "bridges", "compliant_mean_delay_max", 0.2 * 45 + 0.4 * 30 + 0.4 * 15),
        ("signalling_failures", "east", "compliant_mean_delay_max", 0.25 * 35 + 0.25 * 22 + 0.5 * 12 + 1.5),
        ("life_and_price", "trams", "compliant_mean_price_min", 0.6 * 100 + 0.1 * 80 + 0.2 * 55 + 0.1 * 30),
        ("supplier_cap", "fans", "compliant_mean_lead_time_min", 0.8 * 12 + 0.2 * 4),
    ],
)
def test_each_audit_finds_its_one_breach(root, name, case, key, end):
    summary = maxrel.audit(root / f"models/{name}.csv", model=root / f"models/{name}.py").summary
    breaches = summary[summary["verdict"] == "breach"]
    assert (breaches["case"].tolist(), breaches[key].tolist()) == ([case], [pytest.approx(end)])
