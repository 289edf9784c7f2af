"""Common-cause groups, against the textbook's shares and enumeration."""

import math

import pytest

import maxrel
from tests.structure.enumeration import check_against_enumeration
from tests.structure.openpsa.writing import MISSION, event, group, tag, vote

SETS = ["[m0]", "[m1]", "[m2]", "[m0 m1]", "[m0 m2]", "[m1 m2]", "[m0 m1 m2]"]


@pytest.mark.parametrize(
    ("model", "factors", "by_size"),
    [
        ("beta-factor", {3: 0.2}, [0.08, 0, 0.02]),
        ("MGL", {2: 0.2, 3: 0.3}, [0.08, 0.007, 0.006]),
        ("MGL", {2: 0.2}, [0.08, 0.01, 0]),
        ("alpha-factor", {1: 0.8, 2: 0.15, 3: 0.05}, [0.064, 0.012, 0.012]),
        ("phi-factor", {3: 0.1, 1: 0.6, 2: 0.3}, [0.06, 0.03, 0.01]),
    ],
)
def test_two_of_three_under_each_model(solve, model, factors, by_size):
    q = {name: by_size[name.count(" ")] for name in SETS if by_size[name.count(" ")]}

    def fails(down):
        return len({member for name in down for member in name[1:-1].split()}) >= 2

    check_against_enumeration(solve(vote(2) + group(model, factors), cut_sets=100), fails, q)


def test_the_distribution_may_depend_on_the_mission_time(solve):
    tree = vote(3) + group("beta-factor", {2: 0.1}, total=tag("exponential", 0.001, MISSION))
    q = -math.expm1(-0.5)
    assert solve(tree, time=500).summary["reliability"][0] == pytest.approx(
        (1 - q / 10) * (1 - (0.9 * q) ** 3)
    )


def test_a_beta_factor_group_may_be_large(solve):
    row = solve(vote(1, 500) + group("beta-factor", {2: 0.5}, 500, 0.002)).summary.iloc[0]
    assert row["reliability"] == pytest.approx(0.999**501)


def test_what_may_not_be_meant_is_noted(solve):
    notes = " ".join(solve(vote(2, 2) + group("alpha-factor", {1: 0.9, 2: 0.3}) + event("m0", 0.5)).notes)
    assert "add up to 1.2, not 1" in notes
    assert "takes the place of the members' own" in notes
    assert 'no gate uses "m2"' in notes


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        (group("MGL", dict.fromkeys(range(2, 201), 0.5), 200), "more than 1,023 sets"),
        (group("MGL", dict.fromkeys(range(2, 12), 0.5), 11), "Give no factor above level 5"),
        (group("gamma", {2: 0.1}), 'has model="gamma"'),
        (group("MGL", {3: 0.1}), "one factor for each level from 2"),
        (group("beta-factor", {2: 0.1, 3: 0.1}), "takes one factor"),
        (group("beta-factor", {2: 1.5}), "needs factors from 0 to 1"),
        (group("beta-factor", {2: 0.5}, total=1.5), "It must be from 0 to 1"),
        (group("MGL", {2: 0.1}) + group("MGL", {2: 0.1}, name="h"), "Keep it in one"),
    ],
    ids=lambda text: text[:30],
)
def test_a_wrong_group_is_refused(solve, groups, words):
    with pytest.raises(maxrel.MaxrelError, match=r"tree\.xml, line 1: ") as refusal:
        solve(vote(2) + groups)
    assert words in str(refusal.value)
