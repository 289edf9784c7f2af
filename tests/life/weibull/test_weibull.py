import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import maxrel

FIGURES = ["shape", "shape_low", "shape_high", "scale", "scale_low", "scale_high", "mttf_high", "b10_low"]


def fit(data=None, **inputs):
    return maxrel.run("weibull", data, **inputs).summary.iloc[0]


def test_the_valves_by_maximum_likelihood(valves):
    row = fit(valves, at=28000)
    expected = {"shape": 12.16911776, "scale": 26861.32217, "mttf": 25754.2016, "b10": 22326.2468}
    expected |= {"loglik": -91.76305319, "failure_probability": 0.80935853}
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-8)
    assert fit(valves, at=25000)["failure_probability"] == pytest.approx(0.34119496, abs=1e-8)


@pytest.mark.parametrize(
    ("method", "shape", "scale"), [("rrx", 12.72904040, 26818.65013), ("rry", 12.17648053, 26868.71114)]
)
def test_the_valves_by_rank_regression(valves, method, shape, scale):
    row = fit(valves, method=method)
    assert (row["shape"], row["scale"]) == pytest.approx((shape, scale), rel=1e-9)
    assert row["loglik"] == pytest.approx(stats.weibull_min.logpdf(valves["time"], shape, scale=scale).sum())


def test_public_and_hard_data_sets(shared_data):
    for name, known in json.loads((shared_data / "life" / "reference.json").read_text()).items():
        row = fit(shared_data / "life" / f"{name}.csv", bounds="likelihood")
        assert row["status"] == ("invalid" if "refuse" in known else "ok"), name
        for key in {"shape", "scale", "loglik"} & set(known):
            assert row[key] == pytest.approx(known[key], rel=1e-9), name
        if "shape_lr95" in known:
            assert [row["shape_low"], row["shape_high"]] == pytest.approx(known["shape_lr95"], rel=1e-9), name


def test_early_failures_among_long_survivors():
    times, counts = [0.2, 0.5, 1.5, 4, 11, 37, 140, 5000], [1] * 7 + [3000]
    row = fit(time=times, count=counts, status=["failed"] * 7 + ["suspended"])
    assert (row["shape"], row["scale"]) == pytest.approx(
        (0.14244804021322197, 1.5093405112232273e22), rel=1e-9
    )


@pytest.mark.parametrize(("first", "second"), [(1, 3), (1e-300, 1e300), (1e6, 1e6 + 2**-20), (1, 1 + 2**-52)])
def test_two_failures_have_a_closed_form_however_extreme(first, second):
    root = optimize.brentq(lambda x: x * np.tanh(x) - 1, 1, 2, xtol=1e-15)
    gap = np.log1p((second - first) / first) if second < 1e10 else np.log(second) - np.log(first)
    assert fit(time=[first, second])["shape"] == pytest.approx(2 * root / gap, rel=1e-9)


def loglik(frame, shape, scale):
    """The likelihood written out with scipy.stats."""
    law, time, status = stats.weibull_min, frame["time"].to_numpy(), frame["status"].to_numpy()
    alive = law.sf([time, frame["upper"], frame["entry"]], shape, scale=scale)
    chance = np.select(
        [status == "failed", status == "suspended", status == "interval"],
        [law.pdf(time, shape, scale=scale), alive[0], alive[0] - alive[1]],
        alive[2] - alive[0],
    )
    return float(frame["count"].to_numpy() @ np.log(np.maximum(chance, 1e-300) / np.maximum(alive[2], 1e-30)))


def test_every_bound_is_where_its_profile_likelihood_falls_by_half_chi_squared(mixed):
    row = fit(mixed, at=30, confidence=0.9, bounds="likelihood")
    assert loglik(mixed, row["shape"], row["scale"]) == pytest.approx(row["loglik"], rel=1e-12)
    scales = {
        "scale": lambda value, shape: value,
        "mttf": lambda value, shape: value / stats.weibull_min.mean(shape),
        "b10": lambda value, shape: value / stats.weibull_min.ppf(0.1, shape),
        "failure_probability": lambda value, shape: 30 / stats.weibull_min.ppf(value, shape),
    }

    def peak(function, low, high):
        return -optimize.minimize_scalar(lambda x: -function(x), bounds=(low, high)).fun

    floor = row["loglik"] - stats.chi2.ppf(0.9, 1) / 2
    for end in ("_low", "_high"):
        assert peak(lambda s, k=row["shape" + end]: loglik(mixed, k, s), 20, 120) == pytest.approx(
            floor, abs=1e-7
        )
        for key, scale in scales.items():
            profile = peak(lambda k, s=scale, v=row[key + end]: loglik(mixed, k, s(v, k)), 0.8, 6)
            assert profile == pytest.approx(floor, abs=1e-7), key + end
    assert all(row[f"{key}_low"] < row[key] < row[f"{key}_high"] for key in (*scales, "shape"))


def test_a_known_shape_fits_the_scale_alone():
    row = fit(time=[410, 655, 940], status=["s", "s", "f"], shape=2, bounds="likelihood")
    assert row["scale"] == pytest.approx(np.sqrt(410**2 + 655**2 + 940**2))
    for bound in (row["scale_low"], row["scale_high"]):
        hazard = (row["scale"] / bound) ** 2
        assert hazard - 1 - np.log(hazard) == pytest.approx(stats.chi2.ppf(0.95, 1) / 2)
    assert np.isnan(row["shape_low"])


def test_with_no_failures_a_known_shape_bounds_the_life():
    times = np.array([800, 950, 1200, 1200, 1500, 2100])
    result = maxrel.run("weibull", time=times, status="suspended", shape=2, confidence=0.9, at=500, risk=0.1)
    row = result.summary.iloc[0]
    law = stats.weibull_min(2, scale=row["scale_low"])
    assert law.sf(times).prod() == pytest.approx(0.1)
    assert row[["b10_low", "replace_at", "failure_probability_high"]].tolist() == pytest.approx(
        [law.ppf(0.1), law.ppf(0.1), law.cdf(500)]
    )
    assert row[["scale", "mttf", "b10"]].isna().all()
    with pytest.raises(maxrel.MaxrelError, match="scale_low"):
        result.distribution()


def test_shape_and_scale_need_no_records():
    result = maxrel.run("weibull", pd.DataFrame({"case": ["a", "b"], "shape": [1, 3], "scale": 150}), at=0)
    assert result.summary["mttf"].tolist() == pytest.approx([150, stats.weibull_min.mean(3, scale=150)])
    assert result.summary["hazard"].tolist() == pytest.approx([1 / 150, 0])
    assert result.distribution("b").sf(150) == pytest.approx(np.exp(-1))


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"time": [5, 8], "status": "suspended"}, "Nothing has failed"),
        ({"time": [5, 5, 5]}, "tied"),
        ({"time": [5, 8, 9], "status": ["s", "s", "f"]}, "only one failure"),
        ({"time": [3, 0, 9]}, "row 3, time: a failure at age 0"),
        ({"time": [1, 2], "upper": [5, 7], "status": "interval"}, "share a point"),
        ({"time": [1, 2], "upper": [2, 3], "status": "interval"}, "share a point"),
        ({"time": [4, 9], "status": "left", "shape": 2}, "No unit was seen to survive"),
        ({"time": [2, 9], "status": ["left", "s"]}, "shape of 0"),
        ({"time": [1.1, 1.2, 90], "entry": 1, "status": ["f", "f", "s"]}, "shape of 0"),
        ({"time": [3, 4], "entry": [0, 6]}, "row 3, entry"),
        ({"time": [3, 4], "upper": [5, 9]}, "row 2, upper"),
        ({"time": [3, 4], "status": "interval"}, "row 2, upper"),
        ({"time": [3, 4], "upper": [5, 2], "status": "interval"}, "ends before it starts"),
        ({"time": [3, None, 4]}, "row 3, time: the age is missing"),
        ({"time": [3, 4], "scale": 5}, "needs its shape"),
        ({"time": [3, 4], "cost_planned": 5}, "Set both"),
        ({"time": [3, 4], "entry": 1, "method": "rrx"}, "method=mle"),
        ({"time": [3, 4], "status": ["f", "s"], "method": "rry"}, "two different ages"),
        ({"shape": 2}, "no records"),
    ],
)
def test_refusals_give_the_cause(inputs, words):
    row = fit(pd.DataFrame(inputs)) if "time" in inputs else fit(**inputs)
    assert row["status"] == "invalid"
    assert words in row["message"]
    assert np.isnan(row["shape"])


def test_a_case_is_the_same_alone_and_in_a_batch(valves, mixed):
    parts = {"valves": valves, "tied": pd.DataFrame({"time": [4, 4]}), "mixed": mixed}
    parts |= {"ranked": valves.assign(method="rrx"), "unfailed": valves.assign(status="s", shape=2)}
    parts |= {"inspected": mixed.assign(entry=0), "stated": valves.assign(shape=3, scale=2e4)}
    options = {"at": 30, "cost_planned": 1, "cost_failure": 4}
    table = pd.concat([part.assign(case=name) for name, part in parts.items()]).sort_index(kind="stable")
    batch = maxrel.run("weibull", table, **options)
    alone = [maxrel.run("weibull", table[table["case"] == name], **options) for name in parts]
    summaries = pd.concat([result.summary for result in alone], ignore_index=True)
    pd.testing.assert_frame_equal(batch.summary, summaries, check_dtype=False)
    assert batch.detail["position"].tolist() == pytest.approx(
        [value for result in alone for value in result.detail["position"]], nan_ok=True
    )


@settings(max_examples=15)
@given(st.lists(st.integers(1, 500), min_size=3, max_size=8, unique=True), st.integers(-30, 30))
def test_units_row_order_and_counts_do_not_matter(times, power):
    frame = pd.DataFrame({"time": times, "status": ["f", "f", *"sf" * 3][: len(times)]})
    twice = pd.concat([frame, frame[::-1]]).assign(time=lambda f: f["time"] * 10.0**power)
    table = pd.concat([frame.assign(count=2, case="a"), twice.assign(case="b")])
    first, second = maxrel.run("weibull", table).summary[FIGURES].to_numpy()
    assert second == pytest.approx(first * np.where(np.arange(8) < 3, 1, 10.0**power), rel=1e-7, abs=0)


def simulated(rng, cases, units, stop=np.inf):
    life = rng.weibull(2, cases * units)
    status = np.where(life < stop, "f", "s")
    table = {"case": np.repeat(np.arange(cases), units), "time": np.minimum(life, stop), "status": status}
    return maxrel.run("weibull", pd.DataFrame(table), jobs=1).summary


def test_the_corrected_shape_has_almost_no_bias():
    summary = simulated(np.random.default_rng(1), 4000, 5)
    assert summary["shape"].mean() / 2 == pytest.approx(1.44, abs=0.04)
    assert summary["shape_corrected"].mean() / 2 == pytest.approx(1, abs=0.04)


def test_the_fit_test_keeps_its_level_in_the_tail():
    p_value = simulated(np.random.default_rng(3), 2500, 40)["fit_p_value"]
    assert (p_value < 0.01).mean() <= 0.01
    assert p_value.min() > 1e-5
    # One life in 170 is this short about once in 300 samples.
    quantiles = -np.log1p(-np.arange(1.5, 170) / 170)
    assert fit(time=np.r_[2e-5, quantiles])["fit_p_value"] > 1 / 300


def test_the_fit_test_is_within_its_level_and_sees_a_second_failure_mode():
    rng = np.random.default_rng(2)
    assert 0.01 < (simulated(rng, 1500, 60, stop=1)["fit_p_value"] < 0.05).mean() < 0.05
    assert "curved" in fit(time=np.r_[rng.weibull(0.7, 30), 20 * rng.weibull(8, 30)])["message"]
