"""The interior-point method for many cases at once, against closed forms and LAPACK."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import softmax

import maxrel
from maxrel import PerCase, PerState
from maxrel.solve.conic.elimination import Elimination


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 12))
def test_elimination_solves_a_quasi_definite_system_as_lapack_does(seed, columns, rows):
    random, size = np.random.default_rng(seed), columns + rows
    row, column = np.nonzero(random.random((rows, columns)) < 0.3)
    diagonal = random.uniform(0.1, 2, (size, 3)) * np.where(np.arange(size) < columns, 1, -1)[:, None]
    entries, right = random.normal(size=(len(row), 3)), random.normal(size=(size, 3))
    system = Elimination(size, columns + row, column)
    x = system.solve(system.factors(diagonal, entries), right)
    for case in range(3):
        matrix = np.diag(diagonal[:, case])
        matrix[columns + row, column] = matrix[column, columns + row] = entries[:, case]
        assert x[:, case] == pytest.approx(np.linalg.solve(matrix, right[:, case]), abs=1e-10)


def soft(loss):
    @maxrel.convex
    def soft_mean(life: PerState, mean: PerCase, unit: PerCase):
        p = cp.Variable(life.size, name="p")
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p)) - loss((life @ p - mean) / unit)), [cp.sum(p) == 1])

    return soft_mean


LOSSES = {"square": (soft(cp.square), np.inf), "huber": (soft(cp.huber), 2)}


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(list(LOSSES)), st.sampled_from([1e-9, 1, 1e9]))
def test_a_soft_mean_gives_the_tilt_that_balances_its_loss(seed, loss, unit):
    random, (model, steepest) = np.random.default_rng(seed), LOSSES[loss]
    life, mean = random.uniform(1, 5, 6), random.uniform(1, 5)
    tilt = brentq(
        lambda k: k - np.clip(2 * (life @ softmax(-k * life) - mean), -steepest, steepest),
        -20,
        20,
        xtol=1e-15,
    )
    result = maxrel.run(model, life=life * unit, mean=mean * unit, unit=unit)
    assert result.summary["solver"][0] == "interior-point"
    assert result.detail["p"].to_numpy() == pytest.approx(softmax(-tilt * life), abs=1e-10)


@maxrel.convex
def nearest(point: PerState, radius: PerCase):
    x = cp.Variable(point.size, name="x")
    return cp.Problem(cp.Minimize(cp.sum_squares(x - point)), [cp.norm(x) <= radius])


def test_a_case_with_no_answer_changes_no_digit_of_the_others():
    def solved(radii):
        table = pd.concat(
            pd.DataFrame({"case": i, "point": [3, -4], "radius": r}) for i, r in enumerate(radii)
        )
        result = maxrel.run(nearest, table)
        return list(result.summary["status"]), result.detail["x"].to_numpy().reshape(-1, 2)

    statuses, x = solved([1, -1, 2.5])
    assert statuses == ["ok", "infeasible", "ok"]
    assert x[[0, 2]] == pytest.approx(np.array([[0.6, -0.8], [1.5, -2]]), abs=1e-12)
    assert (solved([2.5])[1][0] == x[2]).all()


def test_a_dense_problem_is_left_to_the_solvers():
    @maxrel.convex
    def fit(design: PerState, seen: PerState):
        x = cp.Variable(design.shape[1], name="x")
        return cp.Problem(cp.Minimize(cp.sum_squares(design @ x - seen)))

    random = np.random.default_rng(0)
    design, seen = random.normal(size=(80, 50)), random.normal(size=80)
    row = maxrel.run(fit, design=design, seen=seen).summary.iloc[0]
    assert row["solver"] in ("ecos", "clarabel")
    assert row["objective"] == pytest.approx(np.linalg.lstsq(design, seen)[1][0])
