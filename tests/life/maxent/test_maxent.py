import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import maxrel


def run(data=None, **inputs):
    return maxrel.run("maxent-life", data, **inputs)


def fit(data=None, **inputs):
    return run(data, **inputs).summary.iloc[0]


@pytest.mark.parametrize(
    ("moments", "method", "multipliers", "figures"),
    [
        (2, "dual", [0, 0.5], [25832, 23012.115, 0.83775913, 9.11531838]),
        (2, "linear", [0, 0.5], [25832, 23012.115, 0.83775913, 9.11531838]),
        (
            4,
            "dual",
            [0.19579434, 0.32530127, -0.07755119, 0.03845855],
            [25832, 23055.372, 0.82546349, 9.10257939],
        ),
        (
            4,
            "linear",
            [0.14950358, 0.16793044, -0.07153469, 0.06792521],
            [25884.786, 23003.241, 0.80543532, 9.11296831],
        ),
    ],
)
def test_the_valves(valves, moments, method, multipliers, figures):
    result = run(valves, moments=moments, method=method, at=28000)
    row = result.summary.iloc[0]
    assert result.detail["multiplier"].tolist() == pytest.approx(multipliers, abs=1e-8)
    assert row[["mttf", "b10", "failure_probability", "entropy"]].tolist() == pytest.approx(figures, rel=3e-8)
    assert ("misses the moments" in row["message"]) == (moments == 4 and method == "linear")


def test_a_conic_solver_gives_the_same_figures(valves):
    assert fit(valves, moments=4, solver="clarabel")["b10"] == pytest.approx(23055.372, abs=1e-3)


@pytest.mark.parametrize("moments", range(1, 7))
def test_the_density_has_the_samples_moments(valves, moments):
    law = run(valves, moments=moments, support=[15000, 36000]).distribution()
    ages = np.linspace(15000, 36000, 20001)
    for k in range(moments + 1):
        found = integrate.simpson(law.pdf(ages) * ((ages - 25000) / 2000) ** k, x=ages)
        assert found == pytest.approx(np.mean(((valves["time"] - 25000) / 2000) ** k), rel=1e-8)


@pytest.mark.parametrize("inputs", [{}, {"sd": 200}])
def test_a_mean_alone_or_with_an_equal_sd_gives_the_exponential(inputs):
    row = fit(mean=200, at=9000, cost_planned=1, cost_failure=9, **inputs)
    expected = [200, -200 * np.log(0.9), 1 + np.log(200), 1 / 200, np.exp(-45)]
    assert row[["sd", "b10", "entropy", "hazard", "reliability"]].tolist() == pytest.approx(
        expected, rel=1e-8, abs=0
    )
    assert np.isnan(row["replace_at"])


@pytest.mark.parametrize("cut", [-30, -1, 0.5, 6])
def test_a_mean_and_sd_give_the_truncated_normal(cut):
    law = stats.truncnorm(cut, np.inf, loc=-cut * 7, scale=7)
    found = run(mean=law.mean(), sd=law.std()).distribution()
    shares = np.array([1e-6, 0.1, 0.5, 0.999])
    ages = law.ppf(shares)
    assert found.ppf(shares) == pytest.approx(ages, rel=1e-6)
    for method in ("pdf", "cdf", "sf", "logpdf"):
        assert getattr(found, method)(ages) == pytest.approx(getattr(law, method)(ages), rel=1e-6)
    assert found.stats("mvsk") == pytest.approx(law.stats("mvsk"), abs=1e-5)
    assert found.moment(3) == pytest.approx(law.moment(3), rel=1e-6)


def test_the_distribution_behaves_as_scipys_do(valves):
    law = pickle.loads(pickle.dumps(run(valves).distribution()))
    assert law.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]
    assert law.pdf([-1, np.inf]).tolist() == [0, 0]
    assert law.sf([[25832], [1e9]]) == pytest.approx(np.array([[0.5], [0]]))
    assert law.isf(1e-20) == pytest.approx(stats.norm.isf(1e-20, 25832, valves["time"].std(ddof=0)))
    assert law.rvs(2000, random_state=1).mean() == pytest.approx(25832, rel=0.01)


def test_a_wide_spread_is_attained_on_a_bounded_support():
    assert fit(mean=100, sd=150, support=2000)[["mttf", "sd"]].tolist() == pytest.approx([100, 150], rel=1e-9)
    assert fit(mean=50, support=100)[["b10", "entropy"]].tolist() == pytest.approx([10, np.log(100)])


def test_one_moment_with_censoring_is_time_at_risk_over_failures():
    row = fit(time=[30, 70, 90], entry=[0, 20, 50], status=["f", "s", "f"], count=[1, 5000, 2], moments=1)
    assert row["mttf"] == pytest.approx((30 + 5000 * 50 + 2 * 40) / 3, rel=1e-9)


def test_two_moments_with_every_kind_of_record_give_the_likeliest_truncated_normal(mixed):
    time, status = mixed["time"].to_numpy(), mixed["status"].to_numpy()

    def misfit(point):
        alive = stats.norm.sf([time, mixed["upper"], mixed["entry"]], *point)
        chance = np.select(
            [status == "failed", status == "suspended", status == "interval"],
            [stats.norm.pdf(time, *point), alive[0], alive[0] - alive[1]],
            alive[2] - alive[0],
        )
        return -mixed["count"].to_numpy() @ np.log(chance / alive[2])

    loc, scale = optimize.minimize(misfit, [40, 20], method="Nelder-Mead", tol=1e-8).x
    law = stats.truncnorm(-loc / scale, np.inf, loc, scale)
    assert fit(mixed)[["mttf", "sd", "b10"]].tolist() == pytest.approx([law.mean(), law.std(), law.ppf(0.1)])


def test_an_opinion_pulls_harder_the_more_it_is_worth(valves):
    rows = [fit(valves, expert_time=28000, expert_weight=weight, at=28000) for weight in (0, 1, 10, 1e6)]
    shares = [row["failure_probability"] for row in rows]
    assert shares == sorted(shares, reverse=True)
    assert [shares[0], shares[-1]] == pytest.approx([0.83775913, 0.5], abs=1e-4)
    assert rows[2][["mttf_without_expert", "b10_without_expert"]].tolist() == pytest.approx(
        [25832, 23012.115]
    )
    assert "from 83.8%" in rows[2]["message"]


def test_an_opinion_counts_as_units_checked_at_that_age(valves):
    checked = pd.DataFrame({"time": 28000, "status": ["left", "suspended"], "count": [1, 3]})
    with_opinion = fit(valves, expert_time=28000, expert_probability=0.25, expert_weight=4)
    assert with_opinion["b10"] == pytest.approx(fit(pd.concat([valves, checked]))["b10"], rel=1e-9)


def test_an_opinion_that_agrees_changes_nothing():
    row = fit(mean=100, expert_time=100 * np.log(2), expert_weight=50)
    assert row["mttf"] == pytest.approx(100, rel=1e-9)


def test_an_opinion_alone_gives_the_exponential_through_it():
    row = fit(expert_time=1000, expert_probability=0.2)
    assert row["mttf"] == pytest.approx(-1000 / np.log(0.8), rel=1e-9)
    assert "rest on it" in row["message"]


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"mean": 100, "sd": 101}, "not attained"),
        ({"time": [1, 2, 3, 40]}, "not attained"),
        ({"time": [20, 21, 22, 23, 27], "moments": 3}, "Set moments=2"),
        ({"time": [1, 2, 3, 90], "status": ["f", "f", "f", "s"]}, "not attained"),
        ({"mean": 100, "sd": 100, "support": 200}, "impossible"),
        ({"mean": 100, "support": 90}, "impossible"),
        ({"mean": 100, "moments": 2}, "Set moments=1"),
        ({"sd": 100}, "needs its mean"),
        ({"time": [5, 5, 5]}, "too few distinct"),
        ({"time": [5, 8, 8], "moments": 4}, "Set moments=3"),
        ({"time": [1, 2], "upper": [5, 7], "status": "interval"}, "too few distinct"),
        ({"time": [5, 8], "status": "s"}, "Nothing has failed"),
        ({"time": [5, 8], "support": 7}, "outside the support"),
        ({"time": [5, 8], "mean": 7}, "one or the other"),
        ({"time": [5, 8], "expert_weight": 2}, "Set expert_time"),
        ({"time": [20, 21, 22, 23, 27], "moments": 3, "method": "linear"}, "yields no density"),
        ({"time": [5, 8, 9], "status": ["f", "f", "s"], "method": "linear"}, "method=dual"),
    ],
)
def test_refusals_give_the_remedy(inputs, words):
    row = fit(**inputs)
    assert row["status"] == "invalid"
    assert words in row["message"]


def test_the_cheapest_age_is_the_least_of_all_local_minima():
    times = np.r_[np.linspace(8, 12, 3), np.linspace(27, 33, 12)]
    ages = np.linspace(0, 40, 8001)
    for cost in (2, 30):
        result = run(time=times, moments=4, cost_planned=1, cost_failure=cost)
        alive = result.distribution().sf(ages)
        rates = (alive + cost * (1 - alive))[1:] / integrate.cumulative_simpson(alive, x=ages)
        assert result.summary["replace_at"][0] == pytest.approx(ages[1 + rates.argmin()], abs=0.005)
        assert result.summary["cost_rate"][0] == pytest.approx(rates.min(), rel=1e-5)
    assert "2 peaks" in result.summary["message"][0]


def test_the_cheapest_age_may_be_where_failures_begin():
    assert fit(mean=150, support=[100, np.inf], cost_planned=1, cost_failure=9)[
        "replace_at"
    ] == pytest.approx(100)


@settings(max_examples=10)
@given(st.lists(st.integers(100, 200), min_size=3, max_size=8, unique=True), st.integers(-200, 200))
def test_the_unit_of_time_does_not_matter(times, power):
    first, second = fit(time=times), fit(time=np.array(times) * 10.0**power)
    assert second["b10"] / 10.0**power == pytest.approx(first["b10"], rel=1e-9)
    assert second["entropy"] - power * np.log(10) == pytest.approx(first["entropy"], abs=1e-8)
