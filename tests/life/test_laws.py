import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import maxrel

COSTS = {"cost_planned": 1, "cost_failure": 8}
SCIPY = {
    "weibull": stats.weibull_min,
    "lognormal": stats.lognorm,
    "gamma": stats.gamma,
    "loglogistic": stats.fisk,
}
LAWS = ["weibull", "lognormal", "gamma", "exponential", "loglogistic", "weibull-mixture"]


def laws(data=None, **inputs):
    result = maxrel.run("life-laws", data, **inputs)
    return result.summary.iloc[0], result.detail.set_index("name")


def likelihood_of(table):
    """The log-likelihood of any records under a law, written out."""
    table = table.reindex(columns=["time", "upper", "status", "count", "entry"])
    time, upper, count, entry = (
        table.drop(columns="status").fillna({"count": 1, "entry": 0}).to_numpy(float).T
    )
    status = table["status"].astype(object).fillna("failed")
    kinds = [status == word for word in ("failed", "suspended", "interval")]

    def loglik(law, shape, scale):
        low, high, entered = law.sf([time, np.fmax(time, upper), entry], shape, scale=scale)
        chance = np.select(kinds, [law.pdf(time, shape, scale=scale), low, low - high], entered - high)
        return count @ np.log(chance / entered)

    return loglik


def assert_at_the_peaks(table, detail):
    loglik, nudges = likelihood_of(table), 1 + 1e-4 * np.r_[np.eye(2), -np.eye(2)]
    for name, law in SCIPY.items():
        peak = detail.loc[name, ["shape", "scale"]].to_numpy(float)
        assert loglik(law, *peak) == pytest.approx(detail["loglik"][name], rel=1e-9), name
        assert max(loglik(law, *peak * nudge) for nudge in nudges) < loglik(law, *peak), name


@pytest.fixture
def two_groups():
    """Simulated lives, of which a quarter are weak."""
    rng = np.random.default_rng(0)
    return pd.DataFrame({"time": np.r_[100 * rng.weibull(3, 20), 1000 * rng.weibull(6, 60)]})


def test_the_valves_against_scipys_fits(valves):
    row, detail = laws(valves)
    assert detail.index.tolist() == LAWS
    for name, law in SCIPY.items():
        shape, _, scale = law.fit(valves["time"], floc=0)
        assert detail.loc[name, ["shape", "scale"]].tolist() == pytest.approx([shape, scale], rel=1e-5)
    assert detail["scale"]["exponential"] == pytest.approx(25832)
    assert detail["aicc"]["weibull"] == pytest.approx(2 * 91.76305319 + 4 + 12 / 7)
    assert (row["law"], row["rivals"]) == ("lognormal", "weibull, gamma, loglogistic")
    assert row["b10_min"] == pytest.approx(22326.2468)


def test_every_kind_of_record_is_fitted_at_the_peak(mixed):
    assert_at_the_peaks(mixed, laws(mixed)[1])


def test_public_and_hard_data_sets(shared_data):
    for path in (shared_data / "life").glob("*.csv"):
        if path.stem not in ("no_failures", "failure_is_longest", "zero_failure_time"):
            assert_at_the_peaks(pd.read_csv(path), laws(path)[1])


@pytest.mark.parametrize("law", LAWS)
def test_each_law_has_a_distribution_that_gives_its_figures(two_groups, valves, law):
    table = two_groups if law == "weibull-mixture" else valves
    result = maxrel.run("life-laws", table, law=law, at=900, **COSTS)
    life, row = result.distribution(), result.detail.set_index("name").loc[law]
    expected = [life.logpdf(table["time"]).sum(), life.mean(), life.ppf(0.1), life.cdf(900)]
    assert row[["loglik", "mttf", "b10", "failure_probability"]].tolist() == pytest.approx(expected)
    ages = np.linspace(0, 1.5 * table["time"].max(), 30001)
    alive = life.sf(ages)
    assert integrate.cumulative_trapezoid(life.pdf(ages), ages) == pytest.approx(1 - alive[1:], abs=1e-6)
    rates = (8 - 7 * alive[1:]) / integrate.cumulative_trapezoid(alive, ages)
    if law == "exponential":
        assert np.isnan(row["replace_at"])
    else:
        assert row["replace_at"] == pytest.approx(ages[1 + rates.argmin()], abs=ages[1])
        assert row["saving"] == pytest.approx(1 - rates.min() * life.mean() / 8, abs=1e-6)


def test_two_groups_are_found_at_the_peak_that_a_search_from_the_truth_reaches(two_groups):
    def depth(point):
        weak, rest = (
            stats.weibull_min.pdf(two_groups["time"], k, scale=s) for k, s in point[1:].reshape(2, 2)
        )
        return -np.log(point[0] * weak + (1 - point[0]) * rest).sum()

    peak = optimize.minimize(depth, [0.25, 3, 100, 6, 1000], method="Nelder-Mead")
    row, detail = laws(two_groups)
    found = detail.loc["weibull-mixture", ["share", "shape", "scale", "shape_2", "scale_2"]]
    assert found.tolist() == pytest.approx(peak.x, rel=1e-3)
    assert (row["law"], row["rivals"]) == ("weibull-mixture", "")
    assert f"weak batch: 25% of the parts have a mean life of {row['weak_mttf']:.4g}" in row["message"]


def test_inspections_show_two_modes(two_modes):
    row, _ = laws(two_modes, risk=0.05)
    assert (row["law"], row["weak_share"]) == ("weibull-mixture", pytest.approx(0.18, abs=0.002))
    assert row["replace_at"] < 100
    assert "replace_at" in row["extrapolated"]


def test_a_weak_batch_among_units_that_outlive_the_records(weak_batch):
    result = maxrel.run(
        "life-laws", weak_batch.assign(time=[200, 240, 280, 320, 360, 2000]), risk=0.2, **COSTS
    )
    row = result.summary.iloc[0]
    assert (row["weak_share"], row["strong_mttf"]) == (pytest.approx(0.15, abs=1e-5), np.inf)
    assert "the rest outlive the records" in row["message"]
    assert np.isnan(row["replace_at"])
    assert result.distribution().sf(1e6) == pytest.approx(0.85)


@pytest.mark.parametrize("cluster", [[1.0], [1.0] * 3, [1.0, 1.01, 1.02]])
def test_no_group_shrinks_onto_a_tie_or_a_chance_cluster(cluster):
    row, detail = laws(time=np.r_[stats.weibull_min.ppf(np.arange(0.5, 20) / 20, 2), cluster])
    assert row["law"] != "weibull-mixture"
    assert not (detail.loc["weibull-mixture", ["shape", "shape_2"]] > 10).any()


@pytest.mark.parametrize(
    ("inputs", "words", "mean"),
    [
        ({"time": [5, 5, 5]}, "One age", 5),
        ({"time": [0, 4, 11]}, "age 0", 5),
        ({"time": [2, 9], "status": ["left", "s"]}, "no peak", 2 / np.log(11 / 9)),
    ],
)
def test_a_law_without_an_estimate_is_blank_with_its_reason(inputs, words, mean):
    row, detail = laws(**inputs)
    assert (row["status"], row["law"], row["mttf"]) == ("ok", "exponential", pytest.approx(mean))
    assert detail["loglik"].drop("exponential").isna().all()
    assert all(words in detail["reason"][name] for name in SCIPY)
    assert words in laws(law="gamma", **inputs)[0]["message"]


def test_a_case_is_the_same_alone_and_in_a_batch(valves, mixed, two_groups, weak_batch):
    parts = [valves, valves.assign(status="s"), mixed, two_groups, valves.head(1), weak_batch]
    tables = [part.assign(case=number) for number, part in enumerate(parts)]
    batch = maxrel.run("life-laws", pd.concat(tables), **COSTS)
    alone = [maxrel.run("life-laws", table, **COSTS) for table in tables]
    assert batch.summary["status"].tolist() == ["ok", "invalid", *["ok"] * 4]
    for key in ("loglik", "replace_at", "rank"):
        np.testing.assert_allclose(
            batch.detail[key], np.concatenate([r.detail[key] for r in alone]), rtol=1e-9
        )


@settings(max_examples=10)
@given(st.lists(st.integers(1, 500), min_size=4, max_size=8, unique=True), st.integers(-20, 20))
def test_the_unit_of_time_does_not_matter(times, power):
    frame = pd.DataFrame({"time": times, "status": ["f", "f", *"sf" * 3][: len(times)]})
    table = pd.concat([frame.assign(case="a"), frame.assign(case="b", time=frame["time"] * 10.0**power)])
    first, second = maxrel.run("life-laws", table).detail["b10"].to_numpy().reshape(2, 6)[:, :5]
    assert second == pytest.approx(first * 10.0**power, rel=1e-5, abs=0)


def test_one_probability_plot_has_every_law(two_groups):
    result = maxrel.run("life-laws", two_groups, **COSTS)
    legend = result.plot().axes[0].get_legend_handles_labels()[1]
    assert {"weibull-mixture", *(f"{law} (ruled out)" for law in LAWS[:5])} <= set(legend)
    assert repr(result).startswith("Of the six laws, weibull-mixture fits clearly best.")


def test_a_log_gives_the_fits_of_its_intervals(root):
    logged = maxrel.run("life-laws", log=root / "examples" / "portfolio-log.csv")
    by_hand = maxrel.run("life-laws", logged.extra["intervals"][["case", "time", "status"]])
    assert logged.detail["loglik"].notna().sum() > 10
    np.testing.assert_allclose(logged.detail["loglik"], by_hand.detail["loglik"])
