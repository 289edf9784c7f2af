"""The model ``element-entropy``, against Dulesov et al. (2019), enumeration and Panjer's recursion."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

import maxrel
from maxrel.elements import provision
from maxrel.elements.provision import cost_quantile

PAPER = {"name": list("ABCDE"), "failure_rate": [0.1, 0.4, 1, 1.5, 2], "failures": [1, 2, 4, 3, 5]}


def run(columns, **options):
    return maxrel.run("element-entropy", pd.DataFrame(columns), **options)


def panjer(cost, expected, level):
    """The quantile for whole costs, by s P(s) = Σ mean × cost × P(s − cost)."""
    pmf, total = [math.exp(-sum(expected))], math.exp(-sum(expected))
    while total < level:
        s = len(pmf)
        pmf.append(sum(m * c * pmf[s - c] for c, m in zip(cost, expected, strict=True) if c <= s) / s)
        total += pmf[-1]
    return len(pmf) - 1


@pytest.mark.parametrize("unit", [1, 8760])
def test_the_papers_example(unit):
    result = run(PAPER | {"failure_rate": np.divide(PAPER["failure_rate"], unit)}, period=unit)
    entropies = [0.006667, 0.053333, 0.266667, 0.3, 0.666667]
    assert result.detail["entropy"].tolist() == pytest.approx(entropies, abs=5e-7)
    assert result.detail["reliability"].round(3).tolist() == [0.905, 0.670, 0.368, 0.223, 0.135]
    assert result.detail["share"].tolist() == pytest.approx(np.array([1, 8, 40, 45, 100]) / 194)
    assert result.detail["rank"].tolist() == [5, 4, 3, 2, 1]
    figures = result.summary.loc[0, ["entropy", "failure_rate", "reliability", "mttf"]].tolist()
    assert figures == pytest.approx([1.293333, 5 / unit, math.exp(-5), unit / 5])


def test_an_element_that_never_failed_counts_as_expected_over_its_own_period():
    result = run({"failure_rate": [0.25, 1], "failures": [0, 3], "period": [4, 2]})
    assert result.detail["weight"].tolist() == [0.25, 0.75]
    assert result.detail["entropy"].tolist() == [0.25, 1.5]
    assert "periods differ" in result.summary["message"][0]


def test_elements_that_cannot_fail():
    result = run({"failure_rate": [0, 0], "failures": [0, 0], "cost": [5, 6]})
    assert result.summary.loc[0, ["entropy", "mttf", "provision"]].tolist() == [0, math.inf, 0]
    assert "No element adds" in repr(result)


def test_improbable_counts_are_flagged():
    result = run({"name": list("abcd"), "failure_rate": [0.1, 20, 2, 0], "failures": [5, 0, 2, 1]})
    assert result.detail["flag"].tolist() == ["too many", "too few", "", "too many"]
    assert result.detail["p_value"].tolist() == pytest.approx([2 * poisson.sf(4, 0.1), 2 / math.e**20, 1, 0])
    assert "a (5 failed, 0.1 expected)" in result.summary["message"][0]


def test_simulated_systems_true_to_their_rates_are_seldom_flagged():
    random = np.random.default_rng(0)
    rate = random.uniform(1, 50, 40_000)
    result = run({"case": np.arange(40_000) // 20, "failure_rate": rate, "failures": random.poisson(rate)})
    assert 0.01 < (result.summary["flagged"] > 0).mean() < 0.05


def test_the_provision_for_a_horizon():
    cost = [1200, 300, 4500, 250, 2000]
    row = run(PAPER | {"cost": cost}, horizon=2, confidence="99%").summary.iloc[0]
    assert row["expected_cost"] == pytest.approx(2 * 9115)
    assert row["provision"] == 50 * panjer([c // 50 for c in cost], [0.2, 0.8, 2, 3, 4], 0.99)


ELEMENTS = st.lists(st.tuples(st.integers(1, 40), st.floats(0.001, 12)), min_size=1, max_size=6)


@given(ELEMENTS, st.sampled_from([0.5, 0.95, 0.9999]), st.sampled_from([1, 0.01, 1e6]), st.booleans())
def test_the_quantile_is_exact(elements, level, unit, listing):
    cost, expected = zip(*elements, strict=True)
    with pytest.MonkeyPatch.context() as patch:
        if not listing:
            patch.setattr(provision, "_by_enumeration", lambda *_: None)
        found = cost_quantile(np.multiply(cost, unit), np.array(expected), level)
    assert found == (pytest.approx(unit * panjer(cost, expected, level), rel=1e-12), 0)


def test_a_rare_disaster_does_not_blur_the_provision():
    found = cost_quantile(np.array([1234.56, 1e12]), np.array([3, 1e-3]), 0.95)
    assert found == (pytest.approx(6 * 1234.56), 0)


@pytest.mark.parametrize("scale", [30, 1e4])
def test_costs_with_no_common_unit_are_within_the_stated_error(scale):
    random = np.random.default_rng(2)
    cost, expected = random.integers(1, 200, 30).astype(float), scale * random.uniform(0.1, 1, 30)
    exact, none = cost_quantile(cost, expected, 0.95)
    found, error = cost_quantile(cost * math.pi, expected, 0.95)
    assert none == 0 < error < 1e-3 * found
    assert abs(found - exact * math.pi) < error + math.pi  # rounding also smooths the steps of π


@pytest.mark.parametrize(
    ("column", "values"),
    [("cost", [5, None]), ("failures", [1, 1.5]), ("failure_rate", [1, -1]), ("period", [1, 0])],
)
def test_a_bad_cell_stops_only_its_case(column, values):
    columns = {"case": list("aab"), "failure_rate": 1.0, "failures": 1} | {column: [*values, 2]}
    summary = run(columns).summary
    assert summary["status"].tolist() == ["invalid", "ok"]
    assert column in summary["message"][0]


def test_words_and_chart_put_the_largest_share_first():
    result = run(PAPER)
    assert '"E" has the largest share of the system\'s entropy: 51.5%' in repr(result)
    assert [name.get_text() for name in result.plot().axes[0].get_yticklabels()] == list("EDCBA")
