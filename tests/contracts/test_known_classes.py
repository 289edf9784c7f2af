import numpy as np
import pandas as pd
import pytest
from scipy import stats

import maxrel
from tests.benchmarks.fleet import RAIL_CARS, Fleet

RAIL = RAIL_CARS.table([0])
LOG = Fleet(shares=(0.95, 0, 0.05)).log(np.random.default_rng(4)).sort_values("meter", ignore_index=True)
FITTED = (LOG["event"] == "replaced").sum()


def audited(classes, table=RAIL, log=LOG, **inputs):
    """The audit of a log whose first parts have these classes."""
    return maxrel.audit(
        table, log.assign(**{"class": pd.Series(classes, dtype=object)}), **inputs
    ).summary.iloc[0]


def test_the_count_is_binomial_at_half_the_level():
    found = audited(["Class 3"] * 13 + ["class 1"] * 7)
    assert (found["verdict"], found["proof"], found["parts_known"]) == ("breach", "count", 20)
    assert found["p_value"] == pytest.approx(2 * stats.binom.sf(12, FITTED, 0.05))
    assert found["message"].startswith(f"Breach: 13 of the {FITTED} parts fitted are known to be class 3")
    assert np.isnan(found["life_margin"])


def test_the_mean_gives_up_half_its_level_only_where_a_count_could_reject():
    none, few, many = (audited(["class 1"] * count) for count in (0, 3, 20))
    assert few["mean_high"] == none["mean_high"]
    assert many["mean_high"] == pytest.approx(audited([], confidence=0.975)["mean_high"])


def test_limits_that_could_each_be_broken_share_the_level():
    found = audited(["class 2"] * 20 + ["class 3"] * 16 + ["class 1"] * 30)
    assert found["count_p_value"] == pytest.approx(2 * 3 * stats.binom.sf(15, FITTED, 0.05))


@pytest.mark.parametrize(
    "limits",
    [
        {"min_share": [0.9, 0, 0, 0], "max_share": 1},
        {"min_share": 0, "max_share": [1, 1, 1, 0.1]},
        {"min_share": [0.9, 0, 0, 0], "max_share": [1, 0.1, 0.5, 0.1]},
    ],
)
def test_a_floor_a_group_and_limits_that_repeat_them_are_one_test(limits):
    table = pd.concat([RAIL, pd.DataFrame({"contract": [0], "class": "class 2 + class 3"})]).assign(**limits)
    found = audited(["class 2", "class 3"] * 11, table)
    assert found["count_p_value"] == pytest.approx(2 * stats.binom.sf(21, FITTED, 0.1))


def test_one_part_breaks_a_ban_even_in_a_thin_log():
    found = audited(["class 3"], RAIL.assign(max_share=[1, 1, 0]), until=3)
    assert (found["verdict"], found["p_value"]) == ("breach", 0)
    assert "no verdict" not in found["message"]
    assert "too thin to test the mean" in found["message"]


def test_a_count_over_the_limit_forbids_consistent():
    assert audited([])["verdict"] == "consistent"
    found = audited(["class 3"] * 8)
    assert found["verdict"] == "inconclusive"
    assert found["message"].count("Inconclusive") == 1


def test_a_word_that_is_no_class_is_cited_and_counts_against_nobody():
    found = audited([None, *["clas 3"] * 30])
    assert found["parts_known"] == 0
    assert 'no class "clas 3" (log, row 3). Parts with such a word (30)' in found["message"]


def test_consistent_says_what_a_mean_cannot_see():
    message = maxrel.audit(RAIL, observed_mean=11.2).summary["message"][0]
    assert "a mix with 10% class 3 would last as long" in message
    found = maxrel.audit(RAIL, observed_mean=11.9, replacements=50, observed_sd=4).summary.iloc[0]
    assert f"{100 * (12 - found['mean_low']) / 8:.3g}% class 3 could have given this one" in found["message"]


def test_inspect_lists_the_removed_parts_of_unknown_class_from_the_shortest_lived():
    log = pd.DataFrame({"asset": "a", "meter": [0, 9, 10, 15, 17, 20, 21]})
    log = log.assign(event=["replaced"] * 2 + ["planned"] + ["replaced"] * 3 + ["end"])
    inspect = maxrel.audit(RAIL, log.assign(**{"class": pd.Series({3: "class 1"})})).extra["inspect"]
    assert list(inspect) == ["case", "asset", "fitted", "removed", "time", "row"]
    assert inspect[["time", "row"]].to_numpy().tolist() == [[3, 6], [5, 4], [9, 2], [1, 3]]


@pytest.mark.parametrize(("shares", "least", "most"), [(None, 0, 0.07), ((0.875, 0, 0.125), 0.45, 1)])
def test_opening_twenty_parts_catches_a_cheat_that_keeps_the_mean(shares, least, most):
    table, log = (
        RAIL_CARS.table(range(300)),
        Fleet(shares=shares).log(np.random.default_rng(1), 300, classes=True),
    )
    rows = maxrel.audit(table, log.drop(columns="class")).extra["inspect"].groupby("case").head(20)["row"]
    log["class"] = log["class"].where(log.index.isin(rows - 2))
    assert least <= (maxrel.audit(table, log).summary["verdict"] == "breach").mean() <= most


def test_each_sentence_gives_the_p_value_of_its_own_test():
    table = RAIL.assign(life=[15, 10, 5])
    mean_alone, both = audited([], table), audited(["class 3"] * 30, table)
    assert both["proof"] == "mean and count"
    assert f"confidence (p = {2 * mean_alone['p_value']:.2g})" in both["message"]
    assert both["p_value"] == both["count_p_value"] < 1e-4


def test_a_count_that_proves_nothing_says_how_few_classes_are_known():
    assert "only 20 have a known class" in audited(["class 3"] * 4 + ["class 1"] * 16)["message"]
