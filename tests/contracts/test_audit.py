"""The audit from a typed mean, against the rail-car figures and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import maxrel
from maxrel.contracts.model import EXAMPLE
from maxrel.solve.conic.backends import solvers_for
from tests.benchmarks.fleet import Fleet


def audited(table, **options):
    result = maxrel.audit(table, **options)
    return result.summary.iloc[0], result.detail


@pytest.mark.parametrize("solver", ["auto", *solvers_for("auto")])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize(
    ("mean", "verdict", "shares", "entropy", "least", "most"),
    [
        (
            10.25,
            "breach",
            [0.6568085706, 0.2488828589, 0.0943085706],
            0.8449171640,
            [0.5625, 0, 0],
            [0.78125, 0.4375, 0.21875],
        ),
        (
            11,
            "inconclusive",
            [0.7882182279, 0.1735635442, 0.0382182279],
            0.6162880908,
            [0.75, 0, 0],
            [0.875, 0.25, 0.125],
        ),
        (8, "breach", [1 / 3] * 3, np.log(3), [0, 0, 0], [0.5, 1, 0.5]),
        (12, "consistent", [1, 0, 0], 0, [1, 0, 0], [1, 0, 0]),
    ],
)
def test_rail_cars_in_any_unit(rail_cars, solver, unit, mean, verdict, shares, entropy, least, most):
    row, detail = audited(
        rail_cars(life=np.array([12, 8, 4]) * unit, observed_mean=mean * unit), solver=solver
    )
    assert (row["status"], row["verdict"]) == ("ok", verdict)
    assert detail["share"].tolist() == pytest.approx(shares, abs=1e-8)
    assert row["entropy"] == pytest.approx(entropy, abs=1e-8)
    assert detail["share_min"].tolist() == pytest.approx(least, abs=1e-12)
    assert detail["share_max"].tolist() == pytest.approx(most, abs=1e-12)
    assert [row["compliant_mean_min"] / unit, row["compliant_mean_max"] / unit] == pytest.approx([11, 12])
    assert "taken as exact" in row["message"]
    if mean == 11:
        assert detail["compliant_share"].tolist() == pytest.approx([0.8, 0.15, 0.05], abs=1e-8)
        assert row["relaxation"] == 0
    if mean == 10.25:
        assert detail["compliant_share"].isna().all()
        assert row["relaxation"] == pytest.approx(0.09375)


@pytest.mark.parametrize(
    ("mean", "verdict"), [(10.9999, "breach"), (11.1811, "inconclusive"), (11.1813, "consistent")]
)
def test_where_the_verdict_turns(rail_cars, mean, verdict):
    row, _ = audited(rail_cars(observed_mean=mean))
    assert row["verdict"] == verdict
    assert verdict != "breach" or "lasted 10.9999 on average" in row["message"]


@pytest.mark.parametrize(
    ("columns", "sd", "p_value", "verdict"),
    [
        ({"observed_sd": 3.5, "shape": 8}, 3.5, 0.0208, "breach"),
        ({"shape": 8}, 2.7138, 0.0038, "breach"),
        ({"shape": [8, None, None]}, 2.7138, 0.0038, "breach"),
        ({}, 11.4105, 0.2631, "inconclusive"),
    ],
)
def test_sampling_error_comes_from_the_best_source(rail_cars, columns, sd, p_value, verdict):
    row, detail = audited(rail_cars(replacements=93, **columns))
    critical = stats.t.ppf(0.95, 92) if "observed_sd" in columns else stats.norm.ppf(0.95)
    margin = critical * sd / np.sqrt(93)
    assert (row["verdict"], row["p_value"]) == (verdict, pytest.approx(p_value, abs=5e-5))
    assert [row["mean_low"], row["mean_high"]] == pytest.approx([10.25 - margin, 10.25 + margin], abs=1e-4)
    assert row["replacements_needed"] == np.ceil(((1.644854 + 0.841621) * sd / 0.75) ** 2)
    assert detail["share_high"][2] == pytest.approx((12 - row["mean_low"]) / 8)
    assert "biased low" in row["assumptions"]


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_assumed_spread_holds_in_any_unit(rail_cars, unit):
    row, _ = audited(rail_cars(life=np.array([12, 8, 4]) * unit, observed_mean=10.25 * unit, replacements=93))
    assert row["p_value"] == pytest.approx(0.2631, abs=5e-5)


@pytest.mark.parametrize(("sd", "warned"), [(3.5 / np.sqrt(93), True), (2, False)])
def test_a_standard_error_typed_as_the_sd_is_pointed_out(rail_cars, sd, warned):
    row, _ = audited(rail_cars(replacements=93, observed_sd=sd))
    assert ("not the standard error" in row["message"]) == warned


def test_classes_may_have_shapes_of_their_own(rail_cars):
    row, _ = audited(rail_cars(replacements=93, shape=[8, 2, None]))
    laws = [stats.weibull_min(k) for k in (8, 2, 1)]
    squares = [life**2 * law.moment(2) / law.mean() ** 2 for life, law in zip((12, 8, 4), laws, strict=True)]
    sd = np.sqrt(np.dot([0.8, 0.15, 0.05], squares) - 121)
    assert row["p_value"] == pytest.approx(stats.norm.cdf(-0.75 * np.sqrt(93) / sd))


def test_a_higher_confidence_withholds_the_accusation(rail_cars):
    assert (
        audited(rail_cars(replacements=93, observed_sd=3.5), confidence=0.99)[0]["verdict"] == "inconclusive"
    )


@pytest.mark.parametrize(
    ("columns", "verdict", "shares"),
    [
        ({"observed_mean": 12.2}, "unexplained", [np.nan] * 3),
        ({"observed_mean": 12.2, "replacements": 93}, "consistent", [1, 0, 0]),
        ({"observed_mean": 20, "replacements": 93}, "unexplained", [np.nan] * 3),
        ({"observed_mean": 3.9, "replacements": 93}, "breach", [0, 0, 1]),
        ({"observed_mean": 2, "replacements": 93}, "unexplained", [np.nan] * 3),
    ],
)
def test_a_mean_outside_the_lives(rail_cars, columns, verdict, shares):
    row, detail = audited(rail_cars(**columns))
    assert (row["status"], row["verdict"]) == ("ok", verdict)
    np.testing.assert_array_equal(detail["share"], shares)


def test_one_short_lived_part_that_the_limits_allow_is_no_breach(rail_cars):
    row, _ = audited(rail_cars(max_share=[None, 0.1, 0.1], observed_mean=4, replacements=1, shape=8))
    assert (row["verdict"], row["p_value"]) == ("inconclusive", pytest.approx(0.1))


def test_fixed_shares_are_tested_on_both_sides(rail_cars):
    fixed = [0.8, 0.15, 0.05]
    row, _ = audited(rail_cars(min_share=fixed, max_share=fixed, replacements=93, observed_sd=3.5))
    assert row["p_value"] == pytest.approx(2 * stats.t.cdf(-0.75 * np.sqrt(93) / 3.5, 92))


def test_a_limit_on_a_group():
    table = pd.DataFrame(
        {
            "class": ["Non-original+RESTORED", "original", "non-original", "restored"],
            "life": [None, 12, 8, 4],
            "max_share": [0.2, None, None, None],
            "observed_mean": 10.5,
        }
    )
    row, detail = audited(table)
    assert (row["verdict"], row["compliant_mean_min"]) == ("inconclusive", pytest.approx(10.4))
    assert detail["compliant_share"].tolist() == pytest.approx([0.2, 0.8, 0.025, 0.175])
    assert detail["share"][0] == pytest.approx(1 - detail["share"][1])
    assert [detail["share_min"][0], detail["share_max"][0]] == pytest.approx([1.5 / 8, 1.5 / 4])


def test_classes_of_equal_life_cannot_be_told_apart(rail_cars):
    row, detail = audited(rail_cars(life=[8.0] * 3, observed_mean=8))
    assert row["verdict"] == "inconclusive"
    assert "No mean life could show a breach" in row["message"]
    assert detail["share"].tolist() == pytest.approx([1 / 3] * 3)
    assert detail["compliant_share"].tolist() == pytest.approx([0.8, 0.15, 0.05])
    assert (detail["share_min"].tolist(), detail["share_max"].tolist()) == ([0] * 3, [1] * 3)


@pytest.mark.parametrize(
    ("least", "most", "named"),
    [
        ([0.8, 0.3, None], [None, None, 0.05], "original at least 80%, non-original at least 30%."),
        ([0.8, None, None], [0.7, 0.15, 0.5], "original at least 80%, original at most 70%."),
        (None, [0.7, 0.15, 0.05], "original at most 70%, non-original at most 15%, restored at most 5%."),
    ],
)
def test_contradictory_limits_are_named(rail_cars, least, most, named):
    row, _ = audited(rail_cars(min_share=least, max_share=most))
    assert row["status"] == "infeasible"
    assert pd.isna(row["verdict"])
    assert f"these limits: {named}" in row["message"]


def test_prices_give_the_saving_and_the_extra_replacements(rail_cars):
    row, _ = audited(rail_cars(price=[100, 60, 30], replacements=93))
    saving = 90.5 - np.dot([0.6568085706, 0.2488828589, 0.0943085706], [100, 60, 30])
    assert [row["saving_per_replacement"], row["saving"]] == pytest.approx([saving, 93 * saving])
    assert row["extra_replacements"] == pytest.approx(93 - 93 * 10.25 / 11)
    row, _ = audited(rail_cars(price=[100, None, 30], replacements=93))
    assert np.isnan(row["saving"])
    assert "no price" in row["message"]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"max_share": [None, "15 pc", 0.05]}, "row 6, max_share"),
        ({"life": [12, None, 4]}, "row 6, life: this is blank"),
        ({"life": [12, 8, -4]}, "row 7, life"),
        ({"life": [12, 8e7, 4]}, "row 6, life: this is over a million times"),
        ({"observed_mean": None}, "row 5, observed_mean: this is blank"),
        ({"observed_mean": [10, 11, None]}, "observed_mean"),
        ({"class": ["a", "b", " A"]}, 'row 7, class: "A" is also on row 5'),
        (
            {"class": ["used", "b", "b + usde"], "life": [12, 8, None]},
            'row 7, class: the contract has no class "usde"',
        ),
        ({"class": ["a", "b", "a + b"]}, 'row 7, life: "a + b" names classes'),
    ],
)
def test_a_broken_contract_is_named_and_the_others_still_run(rail_cars, tmp_path, columns, words):
    parts = [rail_cars(contract="x"), rail_cars(contract="y", **columns), rail_cars(contract="z")]
    pd.concat(parts).to_csv(tmp_path / "contracts.csv", index=False)
    summary = maxrel.audit(tmp_path / "contracts.csv").summary
    assert summary["status"].tolist() == ["ok", "invalid", "ok"]
    assert summary["verdict"][[0, 2]].tolist() == ["breach"] * 2
    assert "contracts.csv" in summary["message"][1]
    assert words in summary["message"][1]


@pytest.mark.parametrize("column", ["life", "observed_mean"])
def test_a_missing_column_stops_the_run(rail_cars, column):
    with pytest.raises(maxrel.MaxrelError, match=f"has no column {column}"):
        maxrel.audit(rail_cars().drop(columns=column))


def test_a_class_may_have_a_plus_in_its_name(rail_cars):
    table = pd.concat(
        [rail_cars(**{"class": ["A+", "B+", "C"]}), pd.DataFrame({"class": ["B+ + C"], "max_share": 0.1})]
    )
    assert audited(table)[0]["compliant_mean_min"] == pytest.approx(0.9 * 12 + 0.05 * 8 + 0.05 * 4)


def test_the_example_file_is_the_models_own(root):
    assert (root / "examples/rail-cars.csv").read_text() == EXAMPLE


def test_the_unit_may_be_repeated_in_any_letter_case(rail_cars):
    row, _ = audited(rail_cars(unit=["Months", "months.", None]))
    assert (row["status"], row["unit"]) == ("ok", "Months")
    assert audited(rail_cars(unit=["months", "days", None]))[0]["status"] == "invalid"


def test_an_inconclusive_audit_always_needs_more_than_it_has(rail_cars):
    fleet = Fleet(shares=(0.5, 0.3, 0.2), window=12)
    log = fleet.log(np.random.default_rng(1), 40)
    logged = maxrel.audit(fleet.contract.table(range(40)), log=log).summary
    typed = maxrel.audit(
        rail_cars(max_share=[None, 0.1, 0.1], observed_mean=4, replacements=2, shape=8), confidence=0.995
    )
    open_cases = pd.concat([logged, typed.summary]).query("verdict == 'inconclusive'")
    open_cases = open_cases.dropna(subset="replacements_needed")
    assert set(open_cases["evidence"]) == {"log", "shape"}
    assert (open_cases["replacements_needed"] > open_cases["replacements"]).all()
