"""Problems whose entries differ hugely in size: each answer is right, or there is none."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import maxrel
from maxrel.solve.conic.backends import solvers_for

STEPS = np.arange(30.0)
SEEN = 5 + STEPS / 3 + np.sin(STEPS)
LEAST_SQUARES = np.polyfit(STEPS, SEEN, 1, full=True)[1][0]


@maxrel.convex
def fit(design: maxrel.PerState, seen: maxrel.PerState, floor: maxrel.PerCase = None):
    x = cp.Variable(design.shape[1], name="x")
    return cp.Problem(cp.Minimize(cp.sum_squares(design @ x - seen)), [] if floor is None else [x >= floor])


@maxrel.convex
def supply(cost: maxrel.PerState, cap: maxrel.PerState):
    x = cp.Variable(cost.size, nonneg=True, name="x")
    return cp.Problem(cp.Minimize(cost @ x), [cp.sum(x) >= 6, x <= cap])


def line(column, **options):
    return maxrel.run(fit, design=np.c_[np.ones(30), column], seen=SEEN, **options).summary.iloc[0]


@pytest.mark.parametrize(
    ("column", "floor"),
    [(1e7 + 3e7 * STEPS, None), (1e7 + 3e7 * STEPS, 0), (1.7e9 + 86400 * STEPS, None), (1e-9 * STEPS, 0)],
)
def test_an_intercept_beside_a_column_of_another_size(column, floor):
    assert line(column, floor=floor)["objective"] == pytest.approx(LEAST_SQUARES)


@pytest.mark.parametrize("solver", solvers_for("auto"))
@pytest.mark.parametrize("offset", [1e9, 1e12])
def test_columns_that_are_nearly_alike_never_give_a_wrong_fit(solver, offset):
    row = line(offset + STEPS, solver=solver)
    assert row["status"] == "failed" or row["objective"] == pytest.approx(LEAST_SQUARES, rel=1e-4)


def test_columns_that_are_exactly_alike_are_no_trouble():
    assert line(np.c_[STEPS, STEPS])["objective"] == pytest.approx(LEAST_SQUARES)


@pytest.mark.parametrize("penalty", [1e4, 1e8, 1e10])
def test_small_costs_beside_a_penalty(penalty):
    result = maxrel.run(supply, cost=[3, 1, 2, penalty], cap=[5, 4, 3, 100])
    assert result.detail["x"].tolist() == pytest.approx([0, 4, 2, 0], abs=1e-6)


@pytest.mark.parametrize("cost", [[1e9, -1], [1e6, -0.01]])
def test_a_small_gain_without_end_is_unbounded(cost):
    assert "without limit" in maxrel.run(supply, cost=cost, cap=np.inf).summary["message"][0]


@pytest.mark.parametrize(("goods", "budget"), [(3, 1e-6), (3, 1e11), (50, 1)])
def test_a_geometric_mean_spends_alike_on_each_good(goods, budget):
    @maxrel.convex
    def basket(price: maxrel.PerState):
        x = cp.Variable(price.size, name="x")
        return cp.Problem(cp.Maximize(cp.geo_mean(x)), [price @ x <= budget])

    price = np.linspace(1, 100, goods)
    assert maxrel.run(basket, price=price).detail["x"].tolist() == pytest.approx(
        budget / goods / price, rel=1e-4
    )


def test_a_total_that_scales_the_mean_is_not_blamed():
    @maxrel.convex
    def counts(life: maxrel.PerState, mean: maxrel.PerCase, total: maxrel.PerCase):
        x = cp.Variable(life.size, name="x")
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(x))), [cp.sum(x) == total, life @ x == mean * total])

    message = maxrel.run(counts, life=[4, 8, 12], mean=13, total=1).summary["message"][0]
    assert message.startswith("mean is 13, which is out of reach: the other inputs allow 4 to 12. Check")


@pytest.mark.parametrize("offset", [1e4, 1.7e9])
def test_an_offset_common_to_all_states_changes_only_the_value_of_the_total(offset):
    @maxrel.convex
    def dated(date: maxrel.PerState, cost: maxrel.PerState, mean: maxrel.PerCase):
        p = cp.Variable(date.size, name="p")
        known = {"total": cp.sum(p) == 1, "by_mean": date @ p == mean}
        objective = cp.Minimize(cp.sum_squares(p) + cost @ p)
        return cp.Problem(objective, list(known.values())), known

    date, cost = np.array([4.0, 8, 12, 13]), np.array([0.5, 0, 0.25, 0])
    rows = np.array([np.ones(4), date])
    *p, total, by_mean = np.linalg.solve(
        np.block([[2 * np.eye(4), rows.T], [rows, np.zeros((2, 2))]]), [*-cost, 1, 6]
    )
    result = maxrel.run(dated, date=date + offset, cost=cost + offset, mean=6 + offset)
    assert result.detail["p"].tolist() == pytest.approx(p, abs=1e-5)
    expected = [total - offset * (1 + by_mean), by_mean]
    assert result.summary[["total", "by_mean"]].iloc[0].tolist() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("most", [np.inf, 1e10])
def test_a_bound_that_does_not_bind_has_no_multiplier_in_any_units(most):
    @maxrel.convex
    def merit_order(cost: maxrel.PerState, cap: maxrel.PerState):
        x = cp.Variable(cost.size, nonneg=True, name="x")
        return cp.Problem(cp.Minimize(cost @ x), [cp.sum(x) >= 7e9, capped := x <= cap]), {"price": capped}

    prices = maxrel.run(merit_order, cost=[1e6, 2, 5], cap=[most, 4e9, 6e9]).detail["price"]
    assert prices.tolist() == pytest.approx([0, 5 - 2, 0], abs=0, rel=1e-6)


@pytest.mark.parametrize("seed", [0, 14, 21])
def test_a_robust_fit_with_a_large_offset_is_right_or_called_rough(seed):
    @maxrel.convex
    def robust(t: maxrel.PerState, y: maxrel.PerState):
        a, b = cp.Variable(name="a"), cp.Variable(name="b")
        return cp.Problem(cp.Minimize(cp.sum(cp.huber(y - a - b * t, 1.5))))

    t = STEPS[:15]
    y = t / 2 + np.random.default_rng(seed).normal(size=15) + 10 * (t == 4)
    row = maxrel.run(robust, t=t, y=y + 1e6).summary.iloc[0]
    slope = least_squares(lambda v: y - v[0] - v[1] * t, [0, 1], loss="huber", f_scale=1.5, ftol=1e-14).x[1]
    assert "rough" in row["message"] or row["b"] == pytest.approx(slope, rel=1e-4)


def test_an_objective_is_right_though_a_sharp_penalty_magnifies_the_error_of_the_point():
    @maxrel.convex
    def sharp(life: maxrel.PerState, prior: maxrel.PerState, mean: maxrel.PerCase, se: maxrel.PerCase):
        p = cp.Variable(life.size, nonneg=True, name="p")
        objective = cp.sum(cp.rel_entr(p, prior)) + 0.5 * cp.square((life @ p - mean) / se)
        return cp.Problem(cp.Minimize(objective), [cp.sum(p) == 1])

    for random in map(np.random.default_rng, range(7)):
        life, prior = random.uniform(0, 1, 8), random.dirichlet(np.ones(8))
        p = prior * np.exp(0.2 * life) / (prior @ np.exp(0.2 * life))  # the answer, but for 1e-12
        life = 1e11 + 1e7 * life
        row = maxrel.run(sharp, life=life, prior=prior, mean=life @ p, se=10).summary.iloc[0]
        assert row["message"] or row["objective"] == pytest.approx(p @ np.log(p / prior), abs=1e-4)


@pytest.mark.parametrize("excess", [3e-7, 1e-6, 5e-6])
def test_a_floor_just_above_the_greatest_entropy_gives_no_figures(excess):
    @maxrel.convex
    def floor(loss: maxrel.PerState, least: maxrel.PerCase):
        p = cp.Variable(loss.size, nonneg=True, name="p")
        return cp.Problem(cp.Minimize(loss @ p), [cp.sum(p) == 1, cp.sum(cp.entr(p)) >= least])

    table = {"case": np.arange(4).repeat(6), "loss": np.random.default_rng(0).uniform(1, 9, 24)}
    result = maxrel.run(floor, pd.DataFrame(table), least=np.log(6) + excess, solver="clarabel")
    assert set(result.summary["status"]) <= {"infeasible", "failed"}


def test_a_small_circle_about_a_far_centre_is_right_or_called_rough():
    @maxrel.convex
    def fence(gain: maxrel.PerState, centre: maxrel.PerState):
        x = cp.Variable(2, name="x")
        return cp.Problem(cp.Maximize(gain @ x), [cp.norm(x - centre) <= 0.1])

    random = np.random.default_rng(0)
    gain, centre = random.normal(size=(20, 2)), random.uniform(1e5, 6e6, (20, 2))
    table = pd.DataFrame({"case": np.arange(20).repeat(2), "gain": gain.ravel(), "centre": centre.ravel()})
    result = maxrel.run(fence, table)
    steps = (result.detail["x"].to_numpy().reshape(20, 2) - centre) / 0.1
    errors = np.abs(steps - gain / np.linalg.norm(gain, axis=1, keepdims=True)).max(axis=1)
    assert ((errors < 1e-3) | result.summary["message"].str.contains("offset")).all()


def test_the_marginal_price_is_that_of_the_last_source_used_however_small():
    @maxrel.convex
    def buy(price: maxrel.PerState, cap: maxrel.PerState, need: maxrel.PerCase):
        x = cp.Variable(price.size, nonneg=True, name="x")
        return cp.Problem(cp.Minimize(price @ x), [met := cp.sum(x) >= need, x <= cap]), {"marginal": met}

    cap = np.array([0.07, 5e-4, 2e-5, 2e-10, 1e-7])
    row = maxrel.run(buy, price=[5, 6, 6.5, 7, 8.5], cap=cap, need=cap[:3].sum() + 1e-10).summary.iloc[0]
    assert "multipliers may be far off" in row["message"] or row["marginal"] == pytest.approx(7, rel=1e-5)
