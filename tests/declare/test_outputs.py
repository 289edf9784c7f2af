"""Named outputs, multipliers and ranges, and which table each figure goes to."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel import PerCase, PerState

RAIL = {"life": [12, 8, 4], "price": [100, 45, 40]}
BOTH_PATHS = pytest.mark.parametrize("solver", ["auto", "clarabel"])


@maxrel.convex
def priced(life: PerState, price: PerState, mean: PerCase, cap: PerState = 1.0, whole: PerCase = 1.0):
    p = cp.Variable(life.size, nonneg=True, name="share")
    total, known, capped = cp.sum(p) == whole, life @ p == mean * whole, p <= cap
    problem = cp.Problem(cp.Maximize(2 * cp.sum(cp.entr(p))), [total, known, capped])
    figures = {"cost": price @ p, "spent": cp.multiply(price, p), "odds": p[0] / (1 - p[0])}
    return problem, {**figures, "total_value": total, "mean_value": known, "cap_value": capped}


def test_an_expression_gives_its_value():
    result = maxrel.run(priced, **RAIL, mean=10.25)
    p = np.array([0.6568085706, 0.2488828589, 0.0943085706])
    assert result.summary[["cost", "odds"]].iloc[0].tolist() == pytest.approx(
        [p @ RAIL["price"], p[0] / (1 - p[0])]
    )
    assert result.detail["spent"].tolist() == pytest.approx(p * RAIL["price"])


@BOTH_PATHS
@pytest.mark.parametrize("whole", [1, 40])
def test_a_multiplier_is_what_the_objective_gains_as_the_fixed_side_rises(solver, whole):
    def objective(mean=10.25, cap=0.2):
        return maxrel.run(priced, **RAIL, mean=mean, cap=[whole, cap * whole, whole], whole=whole).summary[
            "objective"
        ][0]

    result = maxrel.run(
        priced, **RAIL, mean=10.25, cap=[whole, 0.2 * whole, whole], whole=whole, solver=solver
    )
    by_mean = (objective(mean=10.25 + 1e-6) - objective(mean=10.25 - 1e-6)) / 2e-6 / whole
    by_cap = (objective(cap=0.2 + 1e-6) - objective(cap=0.2 - 1e-6)) / 2e-6 / whole
    assert result.summary["mean_value"][0] == pytest.approx(by_mean, rel=1e-5)
    assert result.detail["cap_value"].tolist() == pytest.approx([0, by_cap, 0], abs=1e-5)
    by_total = -2 * (np.log(result.detail["share"][0]) + 1) - 12 * by_mean
    assert result.summary["total_value"][0] == pytest.approx(by_total, rel=1e-5)


@BOTH_PATHS
def test_multipliers_have_cvxpys_signs_and_shapes(solver):
    def declare(seed, rows):
        x = cp.Variable((2, 3), name="x")
        named = {
            "rows": cp.sum(x, axis=1) == rows,
            "near": cp.abs(x[0, 0] - x[1, 2]) <= 0.1,
            "floor": x >= 0.9,
        }
        return cp.Problem(cp.Minimize(cp.sum(cp.kl_div(x, seed))), list(named.values())), named

    @maxrel.convex
    def table(seed: PerState, rows: PerState):
        return declare(seed, rows)

    seed, rows = np.array([[1.0, 2, 3], [0.2, 5, 6]]), np.array([5.0, 9])
    result, (problem, named) = maxrel.run(table, seed=seed, rows=rows, solver=solver), declare(seed, rows)
    problem.solve(solver="SCS", eps_abs=1e-10, eps_rel=1e-10)
    assert result.summary["solver"][0] == solver.replace("auto", "dual-newton")
    assert result.summary["near"][0] == pytest.approx(named["near"].dual_value, abs=1e-5)
    assert result.detail["rows"].to_numpy() == pytest.approx(named["rows"].dual_value, abs=1e-5)
    assert result.detail.filter(like="floor").to_numpy() == pytest.approx(named["floor"].dual_value, abs=1e-5)


@BOTH_PATHS
def test_a_multiplier_with_no_one_value_is_blank_and_the_message_says_why(solver):
    row = maxrel.run(priced, **RAIL, mean=4, solver=solver).summary.iloc[0]
    assert (row["status"], row["cost"], np.isnan(row["mean_value"])) == ("ok", pytest.approx(40), True)
    assert "mean_value is blank" in row["message"]


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_ranges_of_the_rail_cars(root, unit):
    table = pd.DataFrame(
        {"case": list("aaabbb"), "delay": RAIL["life"] * 2, "mean_delay": [10.25] * 3 + [13] * 3}
    )
    table[["delay", "mean_delay"]] *= unit
    detail = maxrel.run(root / "models/stage_delay.py", table, ranges=True).detail
    assert detail["probability_min"].tolist() == pytest.approx(
        [0.5625, 0, 0, *[np.nan] * 3], abs=1e-12, nan_ok=True
    )
    assert detail["probability_max"][:3].tolist() == pytest.approx([0.78125, 0.4375, 0.21875], abs=1e-12)


def test_a_range_is_drawn_as_a_line_through_its_bar(root):
    result = maxrel.run(root / "models/stage_delay.py", delay=RAIL["life"], mean_delay=10.25, ranges=True)
    (axes,) = result.plot().axes
    assert axes.lines[0].get_xdata() == pytest.approx([0.5625, 0.78125])


def test_ranges_under_a_norm_and_with_no_end():
    @maxrel.convex
    def ball(centre: PerState, radius: PerCase):
        x, top = cp.Variable(centre.size, name="x"), cp.Variable(name="top")
        return cp.Problem(cp.Minimize(top), [cp.norm(x - centre) <= radius, x <= top])

    result = maxrel.run(ball, centre=[1, 5], radius=2, ranges=True)
    assert result.detail[["x_min", "x_max"]].to_numpy() == pytest.approx(
        np.array([[-1, 3], [3, 7]]), abs=1e-6
    )
    assert result.summary[["top_min", "top_max"]].iloc[0].tolist() == pytest.approx([3, np.inf], abs=1e-6)


def test_a_range_keeps_to_the_domain_of_the_objective():
    @maxrel.convex
    def raked(seed: PerState):
        x = cp.Variable(seed.size, name="x")
        return cp.Problem(cp.Minimize(cp.sum(cp.kl_div(x, seed))), [x[0] + x[1] == 7])

    detail = maxrel.run(raked, seed=[1, 0, 2], ranges=True).detail
    assert detail["x_min"].tolist() == pytest.approx([7, 0, 0], abs=1e-7)
    assert detail["x_max"].tolist() == pytest.approx([7, 0, np.inf], abs=1e-7)


def test_a_variable_of_fixed_size_goes_to_the_summary_whatever_the_rows():
    @maxrel.convex
    def noisy(life: PerState, mean: PerCase):
        p, w = cp.Variable(life.size, name="share"), cp.Variable(3, name="noise")
        known = [cp.sum(p) == 1, cp.sum(w) == 1, life @ p + np.array([-1, 0, 1]) @ w == mean]
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p)) + cp.sum(cp.entr(w))), known)

    result = maxrel.run(
        noisy, pd.DataFrame({"case": list("aaabbbb"), "life": [12, 8, 4, 12, 11, 8, 4]}), mean=9, ranges=True
    )
    assert list(result.detail) == ["case", "name", "share", "share_min", "share_max"]
    assert result.summary[["noise_1", "noise_2", "noise_3"]].sum(axis=1).tolist() == pytest.approx([1, 1])
    assert result.summary["noise_max_3"].tolist() == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("outputs", "words"),
    [
        (lambda p: [p], "have no names"),
        (lambda p: {"status": p[0]}, "is taken"),
        (lambda p: {"p": 2 * p}, "is taken"),
        (lambda p: {"cap": p <= 1}, "not one of the problem's constraints"),
        (lambda p: {"both": [p[0], p[1]]}, "is a list"),
        (lambda p: {"other": cp.Variable()}, "not in the problem"),
    ],
)
def test_an_output_that_cannot_be_given_is_a_mistake(outputs, words):
    @maxrel.convex
    def faulty(life: PerState):
        p = cp.Variable(life.size, name="p")
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p)))), outputs(p)

    with pytest.raises(maxrel.MaxrelError, match=words):
        maxrel.run(faulty, life=[1, 2])


def test_a_list_for_one_number_points_to_a_sweep(root):
    row = maxrel.run(root / "models/stage_delay.py", delay=[4, 8, 12], mean_delay=[8, 9, 10.5]).summary.iloc[
        0
    ]
    assert (row["status"], "--sweep mean_delay=8,9,10.5." in row["message"]) == ("invalid", True)


def test_a_margin_of_zero_has_the_multiplier_of_the_equality():
    @maxrel.convex
    def within(life: PerState, margin: PerCase):
        x = cp.Variable(life.size, name="x")
        near = cp.abs(life @ x - 20) <= margin
        return cp.Problem(cp.Maximize(life @ cp.entr(x)), [near]), {"near": near}

    # Each x is exp(−1 + multiplier), and 24 x = 20.
    assert maxrel.run(within, life=RAIL["life"], margin=0).summary["near"][0] == pytest.approx(
        1 + np.log(20 / 24)
    )


def test_a_share_that_two_constraints_together_hold_at_zero_leaves_multipliers_blank():
    @maxrel.convex
    def tight(x: PerState):
        p = cp.Variable(x.size, name="p")
        spread = cp.square(x) @ p == 6.5
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, x @ p == 2.5, spread]), {
            "by": spread
        }

    assert "by is blank" in maxrel.run(tight, x=[1, 2, 3, 4]).summary["message"][0]
