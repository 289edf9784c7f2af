"""The test of several observations, against published values and against the sides of a hull."""

from itertools import combinations

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, spatial, stats

import maxrel
from maxrel import CaseLimit, Limit, Observed, PerState
from tests.compliance.scenarios import RAIL, audited, entropy, rail, shares, two_means


@pytest.mark.parametrize(
    ("seen", "statistic", "sides", "p_value", "verdict"),
    [
        ((10.25, 80), 23.480903, 2, 7.965e-6, "breach"),
        ((11, 84), 5.640625, 2, 0.05959, "inconclusive"),
        ((10.25, 92), 6.453518, 1, 0.01031, "breach"),
        ((10.6, 86), 3.125193, 2, 0.20959, "inconclusive"),
        ((11.5, 95), 0, np.nan, 1, "consistent"),
    ],
)
def test_the_reference_values(seen, statistic, sides, p_value, verdict):
    found = audited(two_means, rail(*seen))
    assert found["distance"] ** 2 == pytest.approx(statistic, abs=1e-6)
    assert (found["sides"], found["p_value"]) == pytest.approx((sides, p_value), rel=5e-4, nan_ok=True)
    assert found["verdict"] == verdict


@maxrel.convex
def three_means(
    a: PerState, b: PerState, c: PerState, x: Observed, y: Observed, z: Observed, cap: Limit = 1.0
):
    p = shares(a)
    return entropy(p, a @ p == x, b @ p == y, c @ p == z, p <= cap)


def corners(cap):
    """Of the distributions under caps: all entries but one are at a bound."""
    for size in range(len(cap)):
        for full in map(list, combinations(range(len(cap)), size)):
            for last in set(range(len(cap))) - set(full):
                if 0 <= (rest := 1 - cap[full].sum()) <= cap[last]:
                    yield np.isin(np.arange(len(cap)), full) * cap + rest * (np.arange(len(cap)) == last)


def cox_and_shi(points):
    """The distance and p-value of the origin, from the inequalities of a hull."""
    planes = spatial.ConvexHull(points).equations
    a, b = planes[:, :-1], -planes[:, -1]
    if (b >= 0).all():
        return 0, 1
    weights = optimize.nnls(np.vstack([-a.T, -b]), np.eye(4)[3])[0]  # least distance programming
    residual = np.vstack([-a.T, -b]) @ weights - np.eye(4)[3]
    nearest = -residual[:3] / residual[3]
    active = np.abs(a @ nearest - b) < 1e-8
    rank = np.linalg.matrix_rank(a[active], 1e-7)
    p_value = stats.chi2.sf(nearest @ nearest, rank)
    if rank == 1:
        room = (b - a @ nearest)[~active] / (1 - a[~active] @ a[active][0])
        p_value /= 2 * stats.norm.cdf(room.min())
    return np.linalg.norm(nearest), p_value


def test_three_means_against_the_sides_of_the_hull():
    random, tables, expected = np.random.default_rng(3), [], []
    for case in range(120):
        size = random.integers(4, 7)
        values, cap = random.uniform(1, 20, (3, size)).round(1), random.uniform(0.3, 0.9, size).round(2)
        error = random.uniform(0.2, 2, 3)
        seen = values @ random.dirichlet(np.full(size, 0.4)) + error * random.normal(size=3)
        columns = dict(zip("abcxyz", [*values, *seen], strict=True))
        errors = {f"{name}_se": value for name, value in zip("xyz", error, strict=True)}
        tables.append(pd.DataFrame({"case": case, "cap": cap, **columns, **errors}))
        expected.append(cox_and_shi((np.array(list(corners(cap))) @ values.T - seen) / error))
    summary = maxrel.audit(pd.concat(tables), model=three_means).summary
    assert summary[["distance", "p_value"]].to_numpy() == pytest.approx(np.array(expected), rel=1e-6)
    assert set(summary["sides"].dropna()) == {1, 2, 3}


def test_ranges_and_relaxation_against_linear_programmes():
    random = np.random.default_rng(5)
    life, price, cap = (
        random.uniform(4, 12, 5),
        random.uniform(30, 90, 5),
        np.array([0.1, 0.2, 0.3, 0.4, 0.5]),
    )
    rows, mix = np.array([np.ones(5), life, price]), np.array([0.6, 0.1, 0.1, 0.1, 0.1])
    table = {
        "life": life,
        "price": price,
        "max_share": cap,
        "mean_life": life @ mix,
        "mean_price": price @ mix,
    }
    result = maxrel.audit(pd.DataFrame(table), model=two_means, mean_life_se=0.1, mean_price_se=1)
    for (low, high), width in {("min", "max"): 0, ("low", "high"): stats.norm.ppf(0.95)}.items():
        room = width * np.array([0, 0.1, 1])
        box = np.vstack([rows, -rows]), np.append(rows @ mix + room, room - rows @ mix)
        for key, sign in ((low, 1), (high, -1)):
            ends = [sign * optimize.linprog(sign * cost, *box).fun for cost in np.eye(5)]
            assert result.detail[f"share_{key}"].tolist() == pytest.approx(ends, abs=1e-8)
    widened = np.c_[np.eye(5), -np.ones(5)], cap, np.c_[rows, np.zeros(3)], rows @ mix
    assert result.summary["relaxation"][0] == pytest.approx(optimize.linprog(np.eye(6)[5], *widened).fun)
    assert result.summary["relaxation"][0] > 0


@pytest.mark.parametrize(("life", "money"), [(1e-9, 1e9), (1e7, 1e-6)])
def test_the_units_do_not_matter(life, money):
    table = pd.concat(rail(*seen, case=i) for i, seen in enumerate([(10.25, 92), (10.25, 80), (11.8, 97.5)]))
    scaled = table.copy()
    for word, factor in (("life", life), ("price", money)):
        scaled[table.filter(like=word).columns] *= factor
    usual, other = (maxrel.audit(given, model=two_means) for given in (table, scaled))
    keys = ["verdict", "p_value", "distance", "relaxation"]
    pd.testing.assert_frame_equal(usual.summary[keys], other.summary[keys], rtol=1e-8)
    pd.testing.assert_frame_equal(usual.detail, other.detail, atol=1e-8)


def test_no_mix_at_all_is_no_finding_against_the_contractor():
    result = maxrel.audit(rail(12, 60), model=two_means)
    assert result.summary["verdict"][0] == "unexplained"
    assert "no finding against the contractor" in result.summary["message"][0]
    assert result.detail["share"].isna().all()


def test_an_exact_price_leaves_a_test_of_the_life_alone():
    """A price of 94 allows lives from 11.3 (5% restored) to 12 − 4 · 6/55."""
    found = audited(two_means, rail(10.5, 94, mean_price_se=None))
    shortest = 12 - 0.4 - 4 * 3 / 55
    assert (found["nearest_mean_life"], found["sides"]) == pytest.approx((shortest, 1))
    half_width = (12 - 24 / 55 - shortest) / 2 / 0.36
    assert found["p_value"] == pytest.approx(
        stats.norm.cdf((10.5 - shortest) / 0.36) / stats.norm.cdf(half_width)
    )
    assert "mean_price is taken as exact" in found["message"]


@pytest.mark.parametrize(
    ("seen", "life_error", "verdict"),
    [
        ((11, 88.75), None, "consistent"),
        ((10.99, 88.75), None, "breach"),
        ((12, 88.75), None, "unexplained"),
        ((10.5, 80), 0.36, "breach"),
        ((11, 101), 0.36, "unexplained"),
    ],
)
def test_exact_observations_must_be_met(seen, life_error, verdict):
    assert audited(two_means, rail(*seen, mean_life_se=life_error, mean_price_se=None))["verdict"] == verdict


def test_a_spread_from_few_values_counts_as_students():
    """The nearest corner is 11 and 88.75, so only the price has a gap."""
    found = audited(two_means, rail(11, 84, mean_price_se=None, mean_price_sd=4, mean_price_count=4))
    assert found["distance"] == pytest.approx(2.375)
    assert found["p_value"] == pytest.approx(stats.chi2.sf(stats.norm.isf(stats.t.sf(2.375, 3)) ** 2, 2))


def test_more_observations_than_the_mix_has_freedom():
    """Two classes give a segment in space, and a point beside its middle touches two sides."""
    table = {
        "a": [0, 10],
        "b": 0,
        "c": 0,
        "x": 3,
        "y": 1,
        "z": 2,
        "x_se": 1,
        "y_se": 1,
        "z_se": 1,
        "cap": 0.9,
    }
    found = audited(three_means, table)
    assert (found["distance"] ** 2, found["sides"], found["p_value"]) == pytest.approx((5, 2, np.exp(-2.5)))


def test_an_optional_observation_may_be_left_out():
    @maxrel.convex
    def either(
        life: PerState, price: PerState, mean_life: Observed, min_share: Limit, mean_price: Observed = None
    ):
        p = shares(life)
        invoices = [] if mean_price is None else [price @ p == mean_price]
        return entropy(p, life @ p == mean_life, *invoices, p >= min_share)

    table = pd.concat([rail(10, None, case="one"), rail(10, 80, case="two")]).fillna({"min_share": 0})
    summary = maxrel.audit(table, model=either).summary
    assert summary["distance"][0] == pytest.approx(0.4 / 0.36)
    assert summary["distance"][1] == audited(two_means, rail(10, 80, max_share=None))["distance"]


@maxrel.convex
def disc(x: Observed, y: Observed, radius: CaseLimit):
    point = cp.Variable(2, name="offset")
    return cp.Problem(
        cp.Minimize(cp.sum_squares(point)), [point[0] == x, point[1] == y, cp.norm(point) <= radius]
    )


def test_a_curved_limit_counts_between_one_side_and_two():
    found = audited(disc, {"x": [3], "y": 4, "radius": 2, "x_se": 1, "y_se": 1})
    assert found["verdict"] == "breach"
    assert (found["distance"], found["relaxation"]) == pytest.approx((3, 3), abs=1e-5)
    assert (found["nearest_x"], found["compliant_y_max"]) == pytest.approx((1.2, 2), abs=1e-4)
    assert found["sides"] == pytest.approx(2 - 2 / 5, abs=0.01)
    assert audited(disc, {"x": [1], "y": 1, "radius": 2, "x_se": 1, "y_se": 1})["verdict"] == "consistent"


def test_the_conic_route_agrees_with_the_linear_one():
    @maxrel.convex
    def curved(
        life: PerState,
        price: PerState,
        mean_life: Observed,
        mean_price: Observed,
        max_share: Limit,
        floor: CaseLimit,
    ):
        p = shares(life)
        return entropy(
            p, life @ p == mean_life, price @ p == mean_price, p <= max_share, cp.sqrt(p[0]) >= floor
        )

    table = pd.concat(
        rail(*seen, case=i) for i, seen in enumerate([(10.25, 80), (10.25, 92), (11.5, 94.5), (12, 60)])
    )
    linear = maxrel.audit(table, model=two_means).summary
    conic = maxrel.audit(table.fillna({"max_share": 1}), model=curved, floor=0.8**0.5).summary
    keys = ["verdict", "distance", "sides", "nearest_mean_life", "compliant_mean_price_min"]
    pd.testing.assert_frame_equal(linear[keys], conic[keys], atol=1e-4)
    assert conic["p_value"][1] == pytest.approx(0.01107, abs=1e-5)


def test_an_honest_contractor_at_a_corner_is_seldom_accused():
    random, count = np.random.default_rng(0), 4000
    seen = random.normal([11, 88.75], [0.36, 2], (count, 2)).repeat(3, axis=0)
    table = pd.concat([pd.DataFrame(RAIL)] * count).assign(case=np.arange(count).repeat(3))
    table[["mean_life", "mean_price"]] = seen
    summary = maxrel.audit(table, model=two_means, mean_life_se=0.36, mean_price_se=2).summary
    assert (summary["status"] == "ok").all()
    assert 0.04 < (summary["p_value"] < 0.05).mean() < 0.058


def test_round_numbers_on_the_very_edge_all_get_an_answer():
    """Ties, repeated rows, constant observations and points exactly on a side, against a conic solver."""
    random, count = np.random.default_rng(1), 150
    values, cap = 1.0 * random.integers(0, 3, (count, 3, 5)), random.choice([0.25, 0.5], (count, 5))
    seen = random.integers(0, 5, (count, 3)) / 2
    columns = dict(
        zip("abcxyz", [*values.transpose(1, 0, 2).reshape(3, -1), *seen.T.repeat(5, 1)], strict=True)
    )
    table = pd.DataFrame({"case": np.arange(count).repeat(5), "cap": cap.ravel(), **columns})
    summary = maxrel.audit(table, model=three_means, x_se=1, y_se=1, z_se=1).summary
    assert (summary["status"] == "ok").all()
    p = cp.Variable((count, 5), nonneg=True)
    gaps = cp.vstack([cp.sum(cp.multiply(values[:, i], p), axis=1) for i in range(3)]) - seen.T
    cp.Problem(cp.Minimize(cp.sum_squares(gaps)), [cp.sum(p, axis=1) == 1, p <= cap]).solve(cp.CLARABEL)
    assert (summary["distance"] ** 2).tolist() == pytest.approx((gaps.value**2).sum(axis=0), abs=1e-5)
