"""Domains, tiny priors and limits in per cent, on every path; and atoms that need a value or a rewrite."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from cvxpy.transforms import indicator
from scipy.optimize import linprog
from scipy.special import softmax

import maxrel
from maxrel import PerCase, PerState
from maxrel.solve.conic import problem as conic
from maxrel.solve.conic.backends import solvers_for

ALL_PATHS = pytest.mark.parametrize("solver", ["auto", *solvers_for("auto")[:-1]])
MARGINS = np.vstack([np.kron(np.eye(2), np.ones(2)), np.kron(np.ones(2), np.eye(2))])


def raking(penalty):
    @maxrel.convex
    def rake(seed: PerState, margin: PerState):
        x = cp.Variable(4, nonneg=True, name="x")
        objective = cp.sum(cp.kl_div(x, seed)) + (1e-4 * cp.sum_squares(cp.diff(x)) if penalty else 0)
        return cp.Problem(cp.Minimize(objective), [MARGINS @ x == margin])

    return rake


@ALL_PATHS
@pytest.mark.parametrize("penalty", [False, True])
def test_raking_is_infeasible_exactly_where_it_needs_a_cell_whose_seed_is_0(solver, penalty):
    random = np.random.default_rng(0)
    seeds = random.integers(1, 30, (20, 4)) * [0, 1, 1, 1]
    first = random.integers(20, 80, (20, 2)) * 100
    margins = np.stack([first, 10_000 - first], axis=2).reshape(20, 4)
    table = pd.DataFrame({"case": np.arange(20).repeat(4), "seed": seeds.ravel(), "margin": margins.ravel()})
    result = maxrel.run(raking(penalty), table, solver=solver)
    bounds = [(0, 0), *[(0, None)] * 3]
    points = [linprog(np.zeros(4), A_eq=MARGINS, b_eq=margin, bounds=bounds).x for margin in margins]
    assert result.summary["status"].tolist() == ["infeasible" if x is None else "ok" for x in points]
    assert result.detail["x"].dropna().tolist() == pytest.approx(
        np.ravel([x for x in points if x is not None]), abs=1e-4
    )
    assert not result.detail["x"][::4].any()
    assert result.summary.query("status == 'infeasible'")["message"].str.contains("prior is 0").all()


@ALL_PATHS
@pytest.mark.parametrize("prior", [lambda c: cp.exp(-c), lambda c: cp.exp(-c) / cp.sum(cp.exp(-c))])
def test_a_prior_too_small_for_a_float(solver, prior):
    @maxrel.convex
    def tilted(cost: PerState, cap: PerState):
        p = cp.Variable(cost.size, nonneg=True, name="p")
        return cp.Problem(
            cp.Minimize(cp.sum(cp.rel_entr(p, prior(cost)))),
            [cp.sum(p) == 1, p <= cap, cp.norm(p) <= 1][: 2 + (solver != "auto")],
        )

    cost = [744, 745, 746, 900, 901, 902, -900, -899, -898, 100, 800, 801]
    table = pd.DataFrame({"case": np.arange(4).repeat(3), "cost": cost, "cap": [1] * 9 + [0.6, 1, 1]})
    expected = [*np.tile(softmax([0, -1, -2]), 3), 0.6, *(0.4 * softmax([0, -1]))]
    result = maxrel.run(tilted, table, solver=solver)
    assert result.detail["p"].tolist() == pytest.approx(expected, abs=1e-12 if solver == "auto" else 2e-5)


@pytest.mark.parametrize("term", [lambda p: -cp.log(p), cp.inv_pos, lambda p: cp.rel_entr(0.5, p)])
def test_constraints_that_leave_a_domain_empty_are_infeasible(term):
    @maxrel.convex
    def likeliest(life: PerState, mean: PerCase):
        p = cp.Variable(life.size, name="p")
        return cp.Problem(cp.Minimize(cp.sum(term(p))), [cp.sum(p) == 1, life @ p == mean])

    table = pd.DataFrame(
        {"case": np.arange(3).repeat(3), "life": [4, 8, 12] * 3, "mean": np.repeat([8, 12, 13], 3)}
    )
    summary = maxrel.run(likeliest, table).summary
    assert summary["status"].tolist() == ["ok", "infeasible", "infeasible"]


def test_a_point_that_passes_in_the_programme_is_still_checked_on_the_problem(monkeypatch):
    def shifted(*arguments):
        found = attempted(*arguments)
        return found._replace(x=found.x * 1.001)

    attempted = conic.attempted
    monkeypatch.setattr(conic, "attempted", shifted)
    row = maxrel.run(raking(True), seed=[1, 2, 3, 4], margin=[5, 5, 4, 6]).summary.iloc[0]
    assert (row["status"], "gave a point that breaks a constraint" in row["message"]) == ("failed", True)


@maxrel.convex
def limited(
    life: PerState, least: PerState = 0.0, most: PerState = 1.0, pair: PerCase = 1.0, whole: PerCase = 1.0
):
    p = cp.Variable(life.size, name="p", bounds=[least, None])
    limits = [p <= most, p[0] + p[1] <= pair, life @ p <= 50]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == whole, *limits])


@pytest.mark.parametrize(
    ("inputs", "status", "words"),
    [
        (
            {"most": [1, 20, 10]},
            "ok",
            "most has 20, but it limits shares that sum to 1, so it can never bind.",
        ),
        ({"pair": 35}, "ok", "write 35% or 0.35."),
        (
            {"least": [80, 0, 0]},
            "infeasible",
            "least has 80, but it limits shares that sum to 1, so it can never be met.",
        ),
        ({"most": [1, 20, np.inf], "whole": 3, "pair": 3}, "ok", None),
        ({"most": [1, 1e9, np.inf]}, "ok", None),
    ],
)
def test_a_limit_in_per_cent_beside_shares_that_sum_to_one(inputs, status, words):
    row = maxrel.run(limited, life=[12, 8, 4], **inputs).summary.iloc[0]
    assert row["status"] == status
    assert words in row["message"] if words else not row["message"]


def test_an_input_as_the_exponent_of_another():
    @maxrel.convex
    def moment(life: PerState, k: PerCase, target: PerCase):
        p = cp.Variable(life.size, name="p")
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, cp.power(life, k) @ p == target])

    found = maxrel.run(moment, life=[12, 8, 4], k=2, target=93).detail["p"]
    assert found.tolist() == pytest.approx([0.491580, 0.293286, 0.215134], abs=1e-6)


def square(x):
    return cp.bmat([[x[0] + 1, x[1] / 3], [x[1] / 3, x[2] + 1]])


TERMS = {
    "exponent": lambda x, k: cp.sum(cp.power(x, k)),
    "computed exponent": lambda x, k: -cp.sum(x ** (1 / k)),
    "base": lambda x, k: cp.sum(k**x),
    "order of a norm": lambda x, k: cp.pnorm(x, k),
    "sum_largest": cp.sum_largest,
    "huber": lambda x, k: cp.sum(cp.huber(x, k / 10)),
    "dotsort": lambda x, k: cp.dotsort(k * x, cp.hstack([k, 1])),
    "quad_form": lambda x, k: cp.quad_form(x, k * (np.eye(4) + 1)),
    "indicator": lambda x, k: indicator([x <= k / 4]),
    "perspective": lambda x, k: cp.perspective(cp.sum_squares(x), s := cp.Variable(nonneg=True)) + k * s,
    "log_det": lambda x, k: -k * cp.log_det(square(x)),
    "log_sum_exp": lambda x, k: cp.sum(cp.log_sum_exp(cp.reshape(k * x, (2, 2), order="F"), axis=1)),
    "geo_mean": lambda x, k: -cp.geo_mean(x / k),
    "kron": lambda x, k: cp.norm(cp.kron(k * np.eye(2), square(x)), "fro"),
}
ATTRIBUTES = [{name: True} for name in ("pos", "nonpos", "symmetric", "diag", "PSD", "NSD")]
ATTRIBUTES += [{"sparsity": ([0, 1], [1, 1])}, {"bounds": [0.4, 0.6]}]


def assert_same_as_cvxpy(declare):
    @maxrel.convex
    def model(t: PerState, k: PerCase):
        return declare(t, k)

    t = np.array([0.9, -0.5, 0.7, 0.3])
    result = maxrel.run(
        model, pd.DataFrame({"case": np.repeat([2, 3], 4), "t": [*t, *t], "k": np.repeat([2, 3], 4)})
    )
    expected = [declare(t, k).solve(solver="CLARABEL") for k in (2, 3)]
    assert result.summary["objective"].tolist() == pytest.approx(expected, abs=1e-6), result.summary[
        "message"
    ][0]


@pytest.mark.parametrize("name", TERMS)
def test_an_atom_gives_what_cvxpy_gives_with_plain_numbers(name):
    def declare(t, k):
        x = cp.Variable(4, name="x")
        return cp.Problem(cp.Minimize(cp.sum_squares(x - t) + TERMS[name](x, k) / 5), [x >= 0.1, x <= 0.95])

    assert_same_as_cvxpy(declare)


@pytest.mark.filterwarnings("ignore:Reading from a sparse")
@pytest.mark.parametrize("attributes", ATTRIBUTES, ids=lambda attributes: next(iter(attributes)))
def test_so_does_an_attribute_of_a_variable(attributes):
    def declare(t, k):
        x = cp.Variable((2, 2), name="x", **attributes)
        return cp.Problem(cp.Minimize(cp.sum_squares(x - k * cp.reshape(t, (2, 2), order="C"))))

    assert_same_as_cvxpy(declare)


@pytest.mark.parametrize(
    ("term", "status", "words"),
    [
        (cp.imag, "invalid", "cannot compile the model's use of imag"),
        (None, "ok", "only approximates log_normcdf"),
    ],
)
def test_an_atom_that_cvxpy_cannot_solve_exactly_is_named(term, status, words):
    @maxrel.convex
    def model(t: PerState):
        x = cp.Variable(t.size, name="x")
        return cp.Problem(cp.Minimize(cp.sum_squares(x - t) - cp.sum((term or cp.log_normcdf)(x))))

    row = maxrel.run(model, t=[1, 2]).summary.iloc[0]
    assert (row["status"], words in row["message"]) == (status, True)


def test_an_edge_behind_an_offset_has_no_multiplier_with_two_simplices():
    @maxrel.convex
    def generalised(level: PerState):
        p, noise = cp.Variable(level.size, name="p"), cp.Variable(3, name="noise")
        entropy, seen = cp.sum(cp.entr(p)) + cp.sum(cp.entr(noise)), level @ p == 1e9 + 13_000
        return cp.Problem(cp.Maximize(entropy), [cp.sum(p) == 1, cp.sum(noise) == 1, seen]), {"price": seen}

    row = maxrel.run(generalised, level=1e9 + np.array([-5, -2, 0, 9, 13]) * 1000).summary.iloc[0]
    assert (row["status"], "price is blank" in row["message"]) == ("ok", True)
