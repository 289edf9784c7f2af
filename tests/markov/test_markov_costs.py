"""The cheapest period of inspection."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

import maxrel
from tests.markov.references import table

WEAR = table([(0, 1, 0.02), (1, 2, 0.05)])


def costed(chain, inspection, repair, running):
    data = chain.assign(cost_repair=repair, cost_per_time=running)
    return maxrel.run("markov", data, cost_inspection=inspection).summary.iloc[0]


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_cheapest_period_is_not_the_peak(unit):
    row = costed(WEAR.assign(rate=WEAR["rate"] * unit), 10, [20, 200], [None, 5 * unit])
    assert row["cheapest_period"] * unit == pytest.approx(12.886893, rel=1e-7)
    assert row["cost_rate"] / unit == pytest.approx(2.1059069, rel=1e-7)
    assert row["cost_rate_at_peak"] / unit == pytest.approx(2.5136796, rel=1e-7)


@pytest.mark.parametrize("period", [1e-4, 0.05, 0.4, 3, 12])
def test_one_hidden_failure(period):
    """At rate 1 and 1 per unit of time failed, T is cheapest if inspection costs 1 − (1 + T) exp(−T)."""
    row = costed(table([(0, 1, 1.0)]), -math.expm1(-period) - period * math.exp(-period), 0, 1)
    assert row["cheapest_period"] == pytest.approx(period, rel=1e-7)
    assert row["cost_rate"] == pytest.approx(-math.expm1(-period), rel=1e-8)


def test_an_inspection_that_never_pays():
    row = costed(WEAR, 1e4, [20, 200], [0, 5])
    assert (row["cheapest_period"], row["cost_rate"]) == (math.inf, 5)
    assert "never inspecting" in row["message"]


@pytest.mark.parametrize("seed", range(8))
def test_no_period_on_a_grid_is_cheaper(seed):
    random = np.random.default_rng(seed)
    rates, repair, running = 10 ** random.uniform(-2, 1, (3, 4))
    running[-1] *= 30
    row = costed(table([(i, i + 1, rate) for i, rate in enumerate(rates)]), 0.5, repair, running)
    generator = np.diag([*rates, 0], 1) - np.diag([*rates, 0, 0])
    generator[1:5, 5] = running  # a sixth column gathers the running cost

    def cost_rate(period):
        return (0.5 + expm(generator * period)[0] @ [0, *repair, 1]) / period

    assert row["cost_rate"] <= min(map(cost_rate, np.geomspace(1e-2, 1e4, 300))) * (1 + 1e-10)
    period = row["cheapest_period"]
    assert row["cost_rate"] == pytest.approx(
        running[-1] if period == math.inf else cost_rate(period), rel=1e-9
    )
