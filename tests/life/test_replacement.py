import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import maxrel

KEYS = ("shape", "scale", "cost_planned", "cost_failure")


def advise(data=None, **inputs):
    return maxrel.run("weibull", data, **inputs).summary.iloc[0]


@pytest.mark.parametrize(("cost", "age"), [(5, 19659.03), (10, 18390.97)])
def test_the_valves(valves, cost, age):
    assert advise(valves, cost_planned=1, cost_failure=cost)["replace_at"] == pytest.approx(age, abs=0.005)


def test_reference_ages(shared_data):
    for name, known in json.loads((shared_data / "replacement-age.json").read_text()).items():
        row = advise(**{key: known[key] for key in KEYS})
        expected = [known["age"] or np.nan, known["cost_rate"] or np.nan]
        assert [row["replace_at"], row["cost_rate"]] == pytest.approx(
            expected, rel=1e-9, abs=0, nan_ok=True
        ), name


@settings(max_examples=20)
@given(st.floats(1.5, 40), st.integers(-20, 20), st.floats(3, 1e9))
def test_no_nearby_age_costs_less(shape, power, cost):
    row = advise(shape=shape, scale=10.0**power, cost_planned=1, cost_failure=cost)
    law, age = stats.weibull_min(shape), row["replace_at"] / 10.0**power

    def rate(at):
        return (law.sf(at) + cost * law.cdf(at)) / integrate.quad(law.sf, 0, at)[0]

    assert row["cost_rate"] * 10.0**power == pytest.approx(rate(age))
    assert rate(age) < min(rate(0.999 * age), rate(1.001 * age))
    assert row["saving"] == pytest.approx(1 - rate(age) * law.mean() / cost)


@pytest.mark.parametrize(
    ("shape", "cost", "words"), [(1, 5, "does not rise"), (0.5, 50, "does not rise"), (3, 1, "costs no more")]
)
def test_running_to_failure_is_explained(shape, cost, words):
    row = advise(shape=shape, scale=100, cost_planned=1, cost_failure=cost)
    assert np.isnan(row["replace_at"])
    assert words in row["message"]


def test_with_risk_and_costs_the_earlier_age_holds():
    law = {"shape": 3, "scale": 150, "cost_planned": 2, "cost_failure": 8}
    assert advise(**law, risk=0.01)["replace_at"] == pytest.approx(stats.weibull_min.ppf(0.01, 3, scale=150))
    assert advise(**law, risk=0.5)["replace_at"] == pytest.approx(83.1229824883804)
    assert advise(**law | {"shape": 1}, risk=0.5)["replace_at"] == pytest.approx(150 * np.log(2))


@pytest.mark.parametrize("model", ["weibull", "rcm"])
def test_the_mtbf_under_replacement_is_that_of_a_simulated_position(model):
    records = 1000 * np.random.default_rng(1).weibull(2.5, 40)
    result = maxrel.run(model, time=records, cost_planned=1, cost_failure=4)
    age, lives = result.summary["replace_at"][0], result.distribution().ppf(np.arange(0.5, 20_000) / 20_000)
    expected = np.minimum(lives, age).sum() / (lives < age).sum()
    assert result.summary["mtbf"][0] == pytest.approx(expected, rel=1e-3)


def test_the_cost_at_a_given_age_is_that_of_the_closed_form_for_random_failure():
    row = advise(shape=1, scale=200, at=50, cost_planned=3, cost_failure=10)
    failed = 1 - np.exp(-50 / 200)
    assert row["cost_rate_at"] == pytest.approx((3 + 7 * failed) / (200 * failed))
    assert row["mtbf_at"] == pytest.approx(200)
