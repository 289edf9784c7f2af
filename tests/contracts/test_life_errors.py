from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import maxrel
from tests.benchmarks.fleet import RAIL_CARS, Fleet, dated

RAIL = RAIL_CARS.table(["rail"])
TYPED = {"observed_mean": 10.25, "replacements": 93, "observed_sd": 3.5}


def audited(table=RAIL, **inputs):
    return maxrel.audit(table, **inputs).summary.iloc[0]


def test_the_rail_cars_margin_is_the_published_one_and_is_stated():
    found = audited(**TYPED)
    assert found["life_margin"] == pytest.approx(0.01336, abs=5e-6)
    assert found["proof"] == "mean"
    assert "the stated lives would have to be overstated: all by 1.3%" in found["message"]


@pytest.mark.parametrize("mean", [9.5, 11.9])
@pytest.mark.parametrize("limits", [{}, {"min_share": RAIL_CARS.shares, "max_share": RAIL_CARS.shares}])
def test_the_breach_vanishes_just_at_the_margin(mean, limits):
    table = RAIL.assign(**(limits or {"max_share": [0.82, 0.15, 0.05]}))
    inputs = TYPED | {"observed_mean": mean, "looks": 1 + bool(limits), "replacements": 200}
    margin = audited(table, **inputs)["life_margin"]
    scaled = (audited(table.assign(life=table["life"] * (1 - k * margin)), **inputs) for k in (0.98, 1.02))
    assert [found["verdict"] == "breach" for found in scaled] == [True, False]


def test_the_errors_add_to_the_variance_at_the_limits():
    error = np.array([0.5, 0.6, 0.3])
    found, variance = audited(RAIL.assign(life_se=error), **TYPED), np.sum((RAIL_CARS.shares * error) ** 2)
    assert found["life_error"] == pytest.approx(variance**0.5)
    assert found["p_value"] == pytest.approx(stats.t.cdf(-0.75 / np.sqrt(3.5**2 / 93 + variance), 92))
    assert 'were the lives exact, the verdict would be "breach"' in found["message"]


def test_an_exact_mean_is_tested_against_the_errors_alone():
    found = audited(RAIL.assign(life_se=[1, 0, 0]), observed_mean=10.25)
    assert (found["verdict"], found["p_value"]) == (
        "inconclusive",
        pytest.approx(stats.norm.cdf(-0.75 / 0.8)),
    )


def test_a_blank_error_among_others_is_pointed_out():
    some, every = (audited(RAIL.assign(life_se=[0.5, last, last]), **TYPED) for last in (np.nan, 0))
    assert some["p_value"] == every["p_value"]
    assert ["have no life_se" in found["message"] for found in (some, every)] == [True, False]


def test_the_least_favourable_mix_is_the_worst_of_all_corners():
    rng, cases, z = np.random.default_rng(1), 200, stats.norm.isf(0.05)
    life, error, cap = (
        rng.uniform(8, 12, (cases, 4)),
        rng.uniform(0, 2, (cases, 4)),
        rng.uniform(0.3, 1, (cases, 4)),
    )
    table = pd.DataFrame({"life": life.ravel(), "life_se": error.ravel(), "max_share": cap.ravel()})
    table = table.assign(contract=np.repeat(np.arange(cases), 4), **{"class": list("abcd") * cases})
    summary = maxrel.audit(table, observed_mean=5, replacements=100, observed_sd=3).summary
    worst = np.full(cases, np.inf)
    for order in map(list, permutations(range(4))):
        mix = np.diff(np.minimum(cap[:, order].cumsum(axis=1), 1), prepend=0)
        spread = np.sqrt(0.09 + ((mix * error[:, order]) ** 2).sum(axis=1))
        worst = np.minimum(worst, (mix * life[:, order]).sum(axis=1) - z * spread)
    found = summary["compliant_mean_min"] - z * np.hypot(0.3, summary["life_error"])
    assert found.to_numpy() == pytest.approx(worst, abs=0.02)
    assert np.isclose(found, worst).mean() > 0.97


@pytest.mark.parametrize("error", [-1, 30])
def test_an_error_that_cannot_be_names_its_cell(error):
    found = audited(RAIL.assign(life_se=[0.1, error, 0.1]), **TYPED)
    assert found["status"] == "invalid"
    assert "row 3, life_se" in found["message"]


TRIAL = Fleet().reference(np.random.default_rng(1)).drop(columns="contract")


def test_a_reference_fills_only_the_blanks():
    table = RAIL.assign(life=[np.nan, 8, np.nan], life_se=[np.nan, np.nan, 0.25])
    result, lives = maxrel.audit(table, reference=TRIAL, **TYPED), TRIAL.groupby("class")["removed"]
    assert result.detail["life"].tolist() == pytest.approx([lives.mean().iloc[0], 8, lives.mean().iloc[2]])
    assert result.detail["life_se"].tolist() == pytest.approx([*lives.sem().iloc[:2], 0.25])
    assert "(20 failed)" in result.summary["message"][0]


def test_a_dated_reference_counts_open_intervals_and_serves_every_contract_in_its_unit():
    log = dated(Fleet(assets=900, shares=(0.4, 0.3, 0.3)).log(np.random.default_rng(1), classes=True))
    table = RAIL_CARS.table(["a", "b"]).drop(columns="life").assign(unit=np.repeat(["months", "years"], 3))
    detail = maxrel.audit(table, reference=log, observed_mean=10, until="2030-01-01").detail
    assert detail["life"].tolist() == pytest.approx([12, 8, 4, 1, 8 / 12, 4 / 12], rel=0.03)
    headed = table[:3].drop(columns="unit").assign(**{"life (months)": [12, None, None]})
    assert maxrel.audit(headed, reference=log, observed_mean=10).detail["life"][1] == detail["life"][1]
    assert (
        "need a unit" in audited(table[:3].drop(columns="unit"), reference=log, observed_mean=10)["message"]
    )


def test_a_class_that_the_reference_lacks_is_named():
    short = TRIAL[:41]
    assert (
        'only one failed part of class "class 3"'
        in audited(RAIL.assign(life=np.nan), reference=short, **TYPED)["message"]
    )
    assert "too little: class 3" in audited(reference=short, **TYPED)["message"]
    assert (
        "disagrees: class 1 20 against"
        in audited(RAIL.assign(life=[20, 8, 4]), reference=TRIAL, **TYPED)["message"]
    )
    with pytest.raises(maxrel.MaxrelError, match="has no column class"):
        audited(reference=TRIAL.drop(columns="class"), **TYPED)


@pytest.mark.parametrize(("shares", "least", "most"), [(None, 0, 0.07), ((0.5, 0.3, 0.2), 0.45, 1)])
def test_lives_from_a_trial_accuse_the_honest_seldom_and_cheats_often(shares, least, most):
    fleet, rng = Fleet(shares=shares), np.random.default_rng(1)
    table = RAIL_CARS.table(range(400)).drop(columns="life")
    summary = maxrel.audit(table, fleet.log(rng, 400), reference=fleet.reference(rng, 400)).summary
    assert least <= (summary["verdict"] == "breach").mean() <= most
