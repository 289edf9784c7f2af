"""The check against the records' own curve, and extrapolation. The records were made for this project."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import maxrel
from maxrel.survival.groups import Groups
from maxrel.survival.records import Records
from maxrel.survival.turnbull import Turnbull

COSTS = {"cost_planned": 1, "cost_failure": 10}
each_model = pytest.mark.parametrize("model", ["weibull", "maxent-life", "rcm"])


def lead(result):
    return " ".join(repr(result).split("\n\n")[0].split())


@each_model
def test_no_age_is_advised_that_the_inspections_contradict(model, two_modes):
    result = maxrel.run(model, two_modes, risk=0.05)
    row = result.summary.iloc[0]
    assert lead(result).startswith("The records contradict")
    assert "they reach 5% by 100" in lead(result)
    assert "life-laws" in row["message"]
    assert "replace_at" in row["contradicted"]
    assert np.isnan(row["replace_at"])
    assert "eplace at" not in repr(result)


@each_model
def test_the_records_own_share_is_kaplan_and_meiers(model, contradicted):
    share = 1 - (1 - 30 / 490) * (1 - 10 / 60)
    assert f"they show {share:.1%} failed by 320" in lead(maxrel.run(model, contradicted))


@each_model
def test_good_fits_raise_no_doubt(model, valves, mixed):
    for table in (valves, mixed):
        assert maxrel.run(model, table, at=40, **COSTS).summary["contradicted"][0] == ""
    assert maxrel.run(model, valves, **COSTS).summary["extrapolated"][0] == ""


@pytest.mark.parametrize("side", ["low", "high"])
def test_without_censoring_the_check_is_clopper_and_pearsons(side):
    limit = getattr(stats.binomtest(6, 20).proportion_ci(), side)
    for nudge in (0.999, 1.001):
        stated = {"shape": 1, "scale": -6.5 / np.log1p(-limit * nudge)}
        doubts = maxrel.run("weibull", time=np.arange(1, 21), at=6.5, **stated).summary["contradicted"][0]
        assert ("failure_probability" in doubts) == ((nudge < 1) == (side == "low"))


def test_a_stated_mean_far_from_the_records_is_contradicted(valves):
    message = maxrel.run("weibull", valves, shape=12, scale=10000).summary["message"][0]
    assert f"mean life of {stats.weibull_min.mean(12, scale=10000):.0f}: theirs is 25832 or more" in message


def observed_as(kind, life, rng):
    if kind == "rounded":
        return pd.DataFrame({"time": np.ceil(life * 20)})
    if kind == "inspected once":
        age = 2 * rng.random(len(life))
        return pd.DataFrame({"time": age, "status": np.where(life < age, "left", "s")})
    entry = np.maximum(rng.integers(-4, 8, len(life)), 0) / 8
    table = pd.DataFrame({"time": life, "entry": entry})
    if kind == "late and inspected":
        table = table.assign(time=life // 0.125 / 8, upper=life // 0.125 / 8 + 0.125, status="interval")
    return table[life > entry]


@pytest.mark.parametrize("kind", ["rounded", "inspected once", "late", "late and inspected"])
def test_every_kind_of_record_clears_a_true_law_and_shows_two_modes(kind):
    rng = np.random.default_rng(4)
    true = observed_as(kind, rng.weibull(2, 2000), rng)
    mixed = observed_as(kind, np.r_[0.15 * rng.weibull(3, 200), 1.5 * rng.weibull(9, 300)], rng)
    table = pd.concat([true.assign(case=true.index // 200), mixed.assign(case=-1)])
    *alarms, two_modes = maxrel.run("weibull", table, jobs=1).summary["contradicted"]
    assert sum(map(bool, alarms)) <= 1
    assert "fit" in two_modes


def test_turnbulls_curve_with_late_entry_is_kaplan_and_meiers_on_exact_ages():
    ages, entry = np.array([4.0, 6, 7, 9]), np.array([0, 0, 4, 6.5])
    curve = Turnbull.of(Records(Groups(np.array([4])), entry, ages, ages, np.ones(4), np.arange(4)))
    assert curve.failed[curve.last - 1] == pytest.approx([0.5, 0.75, 0.875, 1], abs=1e-5)


def test_turnbulls_likelihood_ratio_is_the_binomial_one_at_a_common_inspection():
    lower, upper, count = np.array([[0, 1, 2], [1, 2, np.inf], [13, 30, 57]])
    curve = Turnbull.of(Records(Groups(np.array([3])), np.zeros(3), lower, upper, count, np.arange(3)))
    edge = optimize.brentq(lambda p: np.diff(stats.binom.logpmf(13, 100, [p, 0.13]))[0] - 2, 0.01, 0.13)
    shares = edge * np.array([0.999, 1.001])
    assert curve.rejects(np.zeros(2, int), np.ones(2), shares, np.full(2, 2)).tolist() == [True, False]


@each_model
def test_a_saving_beyond_the_records_is_extrapolated_in_the_sentence_and_on_the_chart(model, weak_batch):
    result = maxrel.run(model, weak_batch, **COSTS)
    assert result.summary["extrapolated"][0] == "mttf, saving"
    assert "running to failure (extrapolated)" in lead(result)
    legend = " ".join(result.plot().axes[0].get_legend_handles_labels()[1])
    assert "extrapolated:\nthe mean life and the saving" in legend


def test_ages_after_the_last_record_or_before_the_first_entry_are_extrapolated():
    young = maxrel.run("weibull", time=[30, 45, 60], status=[*"ffs"], count=[1, 1, 200], risk=0.2, at=50)
    assert young.summary["extrapolated"][0] == "b10, mttf, replace_at"
    row = maxrel.run("weibull", time=[105, 120, 135, 160, 210], entry=100, shape=2).summary.iloc[0]
    assert row["extrapolated"] == "b10, mttf"
    assert "seen before 100" in row["message"]
