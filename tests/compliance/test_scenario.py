"""A user's model as an audit: the forms that it can take, and its input."""

import re

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import maxrel
from maxrel import CaseLimit, Label, Limit, MaxrelError, Observed, PerCase, PerState
from tests.compliance.scenarios import RAIL, audited, entropy, one_mean, rail, ratio, shares, two_means

SHARES = ["share", "share_min", "share_max", "share_low", "share_high", "compliant_share"]


def test_one_mean_gives_the_built_in_figures():
    means = [3, 4.1, 10.25, 10.9, 11, 11.1, 11.6, 12.2, 13.5]
    table = pd.concat(pd.DataFrame(RAIL).assign(contract=mean, observed_mean=mean) for mean in means)
    table = table.assign(replacements=93, observed_sd=3.5)
    built_in, ours = maxrel.audit(table), maxrel.audit(table, model=one_mean)
    keys = ["verdict", "p_value", "q_value", "distance", "relaxation"]
    pd.testing.assert_frame_equal(ours.summary[keys], built_in.summary[keys])
    pd.testing.assert_frame_equal(ours.detail[SHARES], built_in.detail[SHARES])
    assert set(ours.summary["verdict"]) == {"breach", "unexplained", "inconclusive", "consistent"}


def test_one_mean_from_a_log_gives_the_built_in_verdicts(root):
    table, log = root / "examples/portfolio.csv", root / "examples/portfolio-log.csv"
    keys = ["case", "verdict", "observed_mean", "p_value", "relaxation"]
    built_in, ours = (maxrel.audit(table, log, model=model).summary[keys] for model in (None, one_mean))
    pd.testing.assert_frame_equal(ours, built_in)


def test_a_log_and_invoices_together(root):
    @maxrel.convex
    def invoiced(
        life: PerState, price: PerState, observed_mean: Observed, paid: Observed, min_share: Limit = 0
    ):
        p = shares(life)
        return entropy(p, life @ p == observed_mean, price @ p == paid, p >= min_share)

    table, log = root / "examples/portfolio.csv", root / "examples/portfolio-log.csv"
    table = pd.read_csv(table).query("contract == 'brake-pads'").assign(max_share=None)
    alone = maxrel.audit(table, log).summary["p_value"][0]
    vague = audited(invoiced, table, log=log, paid=table["price"].max(), paid_se=1e5)
    # The log's own deviate counts, at a corner with two sides.
    assert vague["p_value"] == pytest.approx(stats.chi2.sf(stats.norm.isf(alone) ** 2, 2), rel=1e-4)
    assert audited(invoiced, table, log=log, paid=table["price"].mean(), paid_se=1)["p_value"] < alone / 100


@pytest.mark.parametrize(("mean", "relaxation", "headroom"), [(8, 0.75, np.nan), (11.2, 0, 0.25 - 1 / 9)])
def test_a_ratio(mean, relaxation, headroom):
    """A mean of 8 needs as many restored parts as original ones, and 11.2 one for nine."""
    found = maxrel.compare(pd.DataFrame({"life": [12, 4]}), model=ratio, mean=mean, mean_se=0.1, most=0.25)
    figures = found.summary[["compliant_mean_min", "relaxation", "headroom"]].iloc[0]
    assert figures.tolist() == pytest.approx([10.4, relaxation, headroom], nan_ok=True)


def test_no_ratio_explains_parts_that_are_all_restored():
    found = audited(ratio, {"life": [12, 4], "mean": 4, "mean_se": 0.1, "most": 0.25})
    assert (found["verdict"], found["relaxation"]) == ("breach", np.inf)


def test_a_cap_on_a_labelled_group_is_the_built_in_group():
    @maxrel.convex
    def capped(life: PerState, maker: Label, observed_mean: Observed, cap: CaseLimit):
        p = shares(life)
        return entropy(p, life @ p == observed_mean, cp.sum(p[maker != "own"]) <= cap)

    seen = {"observed_mean": 10.25, "replacements": 93, "observed_sd": 1}
    group = pd.DataFrame(
        {"class": ["a", "b", "c", "b + c"], "life": [12, 8, 4, None], "max_share": [1, 1, 1, 0.2]}
    )
    expected = maxrel.audit(group, **seen).summary.iloc[0]
    found = audited(capped, {"life": [12, 8, 4], "maker": ["own", "x", "y"], "cap": 0.2, **seen})
    assert found[["p_value", "relaxation"]].tolist() == pytest.approx(
        expected[["p_value", "relaxation"]].tolist()
    )


def test_a_tolerance_round_agreed_shares():
    @maxrel.convex
    def near(life: PerState, mean: Observed, agreed: Limit, tolerance: CaseLimit):
        p = shares(life)
        return entropy(p, mean == life @ p, cp.abs(p - agreed) <= tolerance)

    found = audited(near, {"life": [12, 4], "agreed": [0.75, 0.25], "tolerance": 0.05, "mean": 8})
    figures = found[["compliant_mean_min", "compliant_mean_max", "relaxation"]]
    assert figures.tolist() == pytest.approx([9.6, 10.4, 0.2])


def test_a_floor_on_entropy():
    @maxrel.convex
    def varied(life: PerState, mean: Observed, least: CaseLimit):
        p = shares(life)
        return entropy(p, life @ p == mean, cp.sum(cp.entr(p)) >= least)

    table = {"life": [12, 4], "least": stats.entropy([0.75, 0.25]), "mean_se": 0.1}
    found = audited(varied, table, mean=11.2)
    assert found["verdict"] == "breach"
    assert (found["compliant_mean_min"], found["distance"]) == pytest.approx((6, 12), abs=1e-4)
    assert found["relaxation"] == pytest.approx(table["least"] - stats.entropy([0.9, 0.1]), abs=1e-6)
    assert audited(varied, table, mean=9)["verdict"] == "consistent"


@pytest.mark.parametrize("most_hours", [100, np.inf])
def test_variables_that_are_no_shares_with_or_without_bounds(most_hours):
    @maxrel.convex
    def billed(rate: PerState, bill: Observed, most: PerCase, cap: Limit):
        hours = cp.Variable(rate.size, nonneg=True, name="hours")
        constraints = [rate @ hours - bill == 0, cp.sum(hours) <= most, hours <= cap]
        return cp.Problem(cp.Minimize(cp.sum_squares(hours)), constraints)

    table = pd.DataFrame({"rate": [30, 40], "cap": [10, 20], "bill": 1500, "bill_se": 100})
    result = maxrel.audit(table, model=billed, most=most_hours)
    found = result.summary.iloc[0]
    assert found[["compliant_bill_max", "distance", "relaxation"]].tolist() == pytest.approx(
        [1100, 4, 40 / 7], 1e-5
    )
    assert found["p_value"] == pytest.approx(stats.norm.sf(4), 1e-4)
    figures = result.detail[["hours", "hours_min", "hours_max"]].to_numpy()
    assert figures == pytest.approx(np.array([[18, 0, 50], [24, 0, 37.5]]), abs=1e-3)


def test_limits_in_very_different_units():
    @maxrel.convex
    def budgeted(life: PerState, price: PerState, mean: Observed, budget: CaseLimit, max_share: Limit):
        p = shares(life)
        return entropy(p, life @ p == mean, price @ p <= budget, p <= max_share)

    table = {"life": [12, 4], "price": [9e10, 1e10], "budget": 6e10, "max_share": [1, 0.3], "mean": 8}
    assert audited(budgeted, table | {"budget": 8e10})["relaxation"] == pytest.approx(0.2, abs=1e-9)


def test_a_variable_that_only_serves_a_limit_does_not_spoil_consistency():
    @maxrel.convex
    def allowance(life: PerState, mean: Observed, usual: PerState, most: CaseLimit):
        p, extra = shares(life), cp.Variable(life.size, nonneg=True)
        return entropy(p, life @ p == mean, p <= usual + extra, extra <= 1, cp.sum(extra) <= most)

    table = {"life": [12, 8, 4], "usual": [0.8, 0.1, 0.1], "mean": 11}
    assert [audited(allowance, table, most=most)["verdict"] for most in (0.1, 0.03)] == [
        "consistent",
        "inconclusive",
    ]


@pytest.mark.parametrize(
    ("columns", "cell"),
    [
        ({"mean_life_se": -1}, "row 4, mean_life_se: -1"),
        (
            {"mean_life_se": None, "mean_life_sd": 3},
            "row 4, mean_life_sd: a standard deviation needs its count",
        ),
        ({"mean_life_se": None, "mean_life_sd": 3, "mean_life_count": 1}, "row 4, mean_life_count"),
        ({"mean_life_sd": 3, "mean_life_count": 4}, "row 4, mean_life_se: this is not"),
        ({"mean_life": None}, "row 4, mean_life: this is blank"),
        ({"max_share": [None, 15, 0.05]}, "row 5, max_share: 15 is above 1"),
        ({"min_share": [np.inf, 0, 0]}, "row 4, min_share: nothing can meet"),
    ],
)
def test_a_bad_cell_is_named_and_the_other_cases_run(columns, cell):
    table = pd.concat(
        [rail(11, 84, case="good"), rail(11, 84, case="bad").assign(**columns)], ignore_index=True
    )
    summary = maxrel.audit(table, model=two_means).summary
    assert summary["status"].tolist() == ["ok", "invalid"]
    assert re.sub(r"\d+", "", cell, count=1) in re.sub(r"row \d+", "row ", summary["message"][1])


def test_bare_percentages_are_read_as_the_built_in_audit_reads_them():
    table = rail(10.25, 80, min_share=[80, None, None], max_share=[None, 15, 5])
    result = maxrel.audit(table, model=two_means)
    assert result.summary["distance"][0] ** 2 == pytest.approx(23.480903)
    assert "read as per cent" in result.notes[0]


def test_limits_that_conflict_or_are_missing():
    clash = audited(two_means, rail(11, 84, min_share=[0.8, None, 0.1]))
    assert clash["status"] == "infeasible"
    assert "limits: min_share 0.1 for restored, max_share 0.05 for restored. Correct" in clash["message"]
    assert (
        "nothing was tested" in audited(two_means, rail(11, 88.75, min_share=None, max_share=None))["message"]
    )


def test_named_outputs_and_multipliers_are_those_of_run():
    @maxrel.convex
    def priced(life: PerState, price: PerState, mean: Observed, cap: Limit = 1.0):
        p = shares(life)
        seen, capped = life @ p == mean, p <= cap
        return entropy(p, seen, capped), {"cost": price @ p, "slope": seen, "cap_value": capped}

    table = pd.DataFrame({"life": [12, 8, 4], "price": [100, 45, 40], "mean": 11})
    free, bound = (maxrel.run(priced, table.assign(cap=[1, cap, 1])) for cap in (1, 0.15))
    result = maxrel.audit(table.assign(cap=[1, 0.15, 1]), model=priced)
    expected = [free.summary["cost"][0], bound.summary["cost"][0], free.summary["slope"][0]]
    assert result.summary[["cost", "compliant_cost", "slope"]].iloc[0].tolist() == pytest.approx(expected)
    assert expected[1] == pytest.approx(88.75)
    assert result.detail["cap_value"].tolist() == pytest.approx([0, np.log(0.8 * 0.05 / 0.15**2) / 2, 0])
    assert maxrel.audit(table.assign(cap=[1, 0.5, 1]), model=priced).detail["cap_value"].tolist() == [0, 0, 0]


def test_a_prior_of_zero_is_known_and_bounds_may_hold_the_limits():
    @maxrel.convex
    def updated(life: PerState, last: PerState, mean: Observed, cap: Limit):
        p = cp.Variable(life.size, name="share", bounds=[0, cap])
        return cp.Problem(cp.Minimize(cp.sum(cp.rel_entr(p, last))), [cp.sum(p) == 1, life @ p == mean])

    table = {"life": [12, 8, 4], "last": [0.8, 0.2, 0], "cap": [1, 0.25, 1], "mean_se": 0.1}
    assert [audited(updated, table, mean=mean)["verdict"] for mean in (7, 10, 11.5)] == [
        "unexplained",
        "breach",
        "consistent",
    ]
    assert audited(updated, table, mean=10)["distance"] == pytest.approx(10)


@pytest.mark.parametrize(
    ("source", "caveat"),
    [
        (["approved"] * 3 + ["agent"] * 2, "No row comes under the limit broker_cap 20%"),
        (["approved"] * 3 + ["broker", "Broker"], 'looks for "broker", and would not count "Broker"'),
        (["own", "Own", "approved", "broker", "broker"], 'In source, "own" and "Own" count as different'),
    ],
)
def test_a_label_in_another_spelling_is_pointed_out(root, source, caveat):
    table = pd.read_csv(root / "models/supplier_cap.csv").head(5).assign(source=source)
    assert caveat in audited(root / "models/supplier_cap.py", table)["message"]


def test_an_objective_with_no_value_at_the_edge_does_not_stop_a_verdict():
    @maxrel.convex
    def burg(life: PerState, mean: Observed, cap: Limit):
        p = shares(life)
        return cp.Problem(cp.Maximize(cp.sum(cp.log(p))), [cp.sum(p) == 1, life @ p == mean, p <= cap])

    result = maxrel.audit(pd.DataFrame({"life": [12, 4], "cap": [1, 0.2]}), model=burg, mean=3.9, mean_se=0.2)
    assert (result.summary["verdict"][0], result.detail["share"].tolist()) == ("breach", [0, 1])


def test_a_breach_needs_no_most_probable_point():
    @maxrel.convex
    def endless(load: PerCase, wear: Observed, most: CaseLimit):
        x = cp.Variable(2, nonneg=True, name="speed")
        return cp.Problem(cp.Maximize(cp.sum(x)), [load * x[0] == wear, x <= most])

    summary = maxrel.audit(
        pd.DataFrame({"case": [1, 2], "wear": [30, 3]}), model=endless, load=2, most=5
    ).summary
    assert (summary["verdict"][0], summary["status"][1]) == ("breach", "failed")
    assert "improves without end" in summary["message"][1]


def test_run_says_that_infeasible_is_no_breach():
    assert "no proof of a breach" in maxrel.run(two_means, rail(11, 84)).notes[-1]


def no_limit(life: PerState, mean: Observed):
    return entropy(p := shares(life), life @ p == mean)


def no_observation(life: PerState, mean: PerCase, cap: Limit):
    return entropy(p := shares(life), life @ p == mean, p <= cap)


def multiplied(life: PerState, mean: Observed, cap: Limit):
    p = shares(life)
    evidence = life @ p == mean * cp.sum(p)
    return entropy(p, evidence, p <= cap)


def unused_observation(life: PerState, mean: Observed, cap: Limit):
    return entropy(p := shares(life), p <= cap)


def unused_limit(life: PerState, mean: Observed, cap: Limit):
    return entropy(p := shares(life), life @ p == mean)


@pytest.mark.parametrize(
    ("function", "line", "advice"),
    [
        (no_limit, 0, "maxrel.Limit"),
        (no_observation, 0, "maxrel.Observed"),
        (multiplied, 2, "value @ p == mean"),
        (unused_observation, 0, "mean is in no constraint"),
        (unused_limit, 0, "cap is in no constraint"),
    ],
)
def test_a_model_that_cannot_be_audited_gets_its_line_and_a_remedy(function, line, advice):
    with pytest.raises(MaxrelError, match=f"line {function.__code__.co_firstlineno + line}, .*{advice}"):
        audited(maxrel.convex(function), {"life": [12, 4], "mean": 9, "cap": 0.7})


def test_a_sweep_audits_every_value():
    summary = maxrel.audit(rail(11, 84), model=two_means, sweep={"mean_price": [80, 84]}, ranges=True).summary
    assert summary["mean_price"].tolist() == [80, 84]
    assert summary["distance"].tolist() == pytest.approx([4.375, 2.375])
    assert summary["q_value"].tolist() == summary["p_value"].tolist()


def test_q_values_are_benjamini_and_hochbergs_with_workers_or_without():
    table = pd.concat(rail(11, price, case=price) for price in (84, 80, 83, 91, 82.5, "bad", 60))
    alone, spread = (maxrel.audit(table, model=two_means, jobs=jobs).summary for jobs in (1, 2))
    pd.testing.assert_frame_equal(alone, spread)
    tested = alone.dropna(subset="p_value")
    assert len(tested) == 6
    # An unexplained contract has a tiny p-value, which must neither accuse it nor count against the others.
    assert (tested["verdict"] == "unexplained").tolist() == [False] * 5 + [True]
    expected = stats.false_discovery_control([*tested["p_value"][:5], 1])[:5]
    assert tested["q_value"].tolist() == pytest.approx([*expected, np.nan], nan_ok=True)


@pytest.mark.parametrize("call", [maxrel.audit, maxrel.compare])
@pytest.mark.parametrize("caps", [[0.3, 0.6], [30, 60]])
def test_a_swept_limit_gives_what_each_value_gives_alone(root, call, caps):
    table, model = root / "models/stage_delay.csv", root / "models/stage_delay.py"
    swept = call(table, model=model, sweep={"cap": caps}).summary
    for cap, share in zip(caps, (0.3, 0.6), strict=True):
        alone = call(table, model=model, cap=cap).summary
        assert set(alone["status"]) == {"ok"}
        own = swept[swept["cap"] == share].reset_index(drop=True)
        pd.testing.assert_frame_equal(own[alone.columns.drop("message")], alone.drop(columns="message"))
