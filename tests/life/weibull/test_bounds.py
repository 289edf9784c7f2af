import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import maxrel


def fit(data=None, **inputs):
    return maxrel.run("weibull", data, **inputs).summary.iloc[0]


def pair(row, key):
    return [row[f"{key}_low"], row[f"{key}_high"]]


def test_the_exact_bounds_of_the_valves_and_of_three_failures(valves):
    row = fit(valves)
    assert row["bounds_method"] == "exact"
    assert pair(row, "shape") == pytest.approx([6.245832, 17.179742], abs=2e-6)
    assert pair(row, "scale") == pytest.approx([25177.82, 28706.02], abs=0.01)
    assert pair(row, "b10") == pytest.approx([18209.23, 24287.95], abs=0.01)
    row = fit(time=[700, 1000, 1300])
    assert (round(row["shape_low"], 2), round(row["b10_low"])) == (0.57, 23)


@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.999])
def test_two_failures_have_a_logistic_pivot(confidence):
    """shape · ln(t₂ / t₁) is the absolute value of a logistic variate."""
    tails = np.array([1 - confidence, 1 + confidence]) / 2
    expected = stats.halflogistic.ppf(tails) / np.log(3)
    assert pair(fit(time=[1, 3], confidence=confidence), "shape") == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("survivors", [0, 7, 100_000])
def test_lawless_integral_by_adaptive_quadrature(survivors):
    x = np.log(np.array([31, 58, 66, 100]) / 100)
    row = fit(time=[31, 58, 66, 100, 100], status=[*"ffffs"], count=[1, 1, 1, 1, survivors], at=50)

    def chance_of_less_than(age, hazard):
        def integrand(k, weighed):
            total = np.exp(k * x).sum() + survivors
            density = k**2 * np.exp(k * x.sum()) * ((4 + survivors) / total) ** 4
            return density * (special.gammaincc(4, hazard * total * (100 / age) ** k) if weighed else 1)

        part, whole = (integrate.quad(integrand, 0, 40, (w,), points=[0.5, 1, 2, 4, 8])[0] for w in (1, 0))
        return part / whole

    for key, hazard in (("scale", 1), ("b10", -np.log(0.9))):
        assert [chance_of_less_than(age, hazard) for age in pair(row, key)] == pytest.approx(
            [0.025, 0.975], abs=2e-6
        )
    hazards = -np.log1p(-np.array(pair(row, "failure_probability")))
    assert [chance_of_less_than(50, hazard) for hazard in hazards] == pytest.approx([0.975, 0.025], abs=2e-6)


def test_a_known_shape_has_chi_squared_bounds():
    row = fit(time=[410, 655, 655], status=[*"ffs"], shape=2)
    expected = np.sqrt(2 * (410**2 + 2 * 655**2) / stats.chi2.ppf([0.975, 0.025], 4))
    assert (row["bounds_method"], pair(row, "scale")) == ("exact", pytest.approx(expected))


@pytest.mark.parametrize("bounds", ["calibrated", "likelihood"])
def test_the_age_at_a_risk_has_the_bounds_of_that_quantile(valves, mixed, bounds):
    for table in (valves, mixed):
        row = fit(table, risk=0.1, bounds=bounds)
        assert pair(row, "replace_at") == pytest.approx(pair(row, "b10"))


def test_the_range_of_the_cheapest_age_is_where_its_profile_likelihood_falls(valves):
    costs = {"cost_planned": 1, "cost_failure": 5}
    row, shapes = fit(valves, bounds="likelihood", **costs), np.linspace(6, 20, 400)
    units = pd.DataFrame({"case": range(len(shapes)), "shape": shapes, "scale": 1})
    cheapest = maxrel.run("weibull", units, **costs).summary["replace_at"].to_numpy()
    for age in pair(row, "replace_at"):
        profile = stats.weibull_min.logpdf(valves[["time"]], shapes, scale=age / cheapest).sum(axis=0).max()
        assert 2 * (row["loglik"] - profile) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-3)
    assert fit(time=[700, 1000, 1300], **costs)["replace_at_high"] == np.inf


@pytest.mark.parametrize("plan", ["complete", "stopped at an age", "suspended at random", "inspected"])
def test_the_bounds_hold_the_truth_in_95_of_100(plan):
    rng, units = np.random.default_rng(3), {"complete": 3, "stopped at an age": 40}.get(plan, 7)
    life = rng.weibull(2, 1500 * units)
    end = {"stopped at an age": 0.36, "suspended at random": 1.3 * rng.weibull(2, len(life))}.get(
        plan, np.inf
    )
    table = {"time": np.minimum(life, end), "status": np.where(life < end, "f", "s")}
    if plan == "inspected":
        table = {"time": life // 0.25 * 0.25, "upper": life // 0.25 * 0.25 + 0.25, "status": "interval"}
    frame = pd.DataFrame({"case": np.arange(len(life)) // units, **table})
    summary = maxrel.run("weibull", frame, jobs=1).summary.query("failures >= 3")
    for key, true in {
        "shape": 2,
        "scale": 1,
        "mttf": np.sqrt(np.pi) / 2,
        "b10": np.sqrt(-np.log(0.9)),
    }.items():
        held = (summary[f"{key}_low"] <= true) & (true <= summary[f"{key}_high"])
        assert 0.93 < held.mean() < 0.975, key


def test_many_young_survivors_do_not_lead_the_search_astray():
    row = fit(time=[1145.08055, 707.196462, 1016.216821], status=[*"fsf"], count=[1, 100, 1])
    assert 0 < row["shape_low"] < row["shape"] < row["shape_high"] < np.inf
