"""Entropy with a penalty on each share, against bisection on the one free share in mpmath."""

import cvxpy as cp
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxrel
from maxrel import PerCase, PerState


@maxrel.convex
def penalised(aim: PerState, penalty: PerCase, most: PerCase = np.inf):
    p = cp.Variable(3, name="p")
    mean = np.array([0, 1, 2]) @ p == 0.75
    objective = cp.Maximize(cp.sum(cp.entr(p)) - penalty * cp.sum_squares(p - aim))
    return cp.Problem(objective, [cp.sum(p) == 1, mean, p[2] <= most]), {"price": mean}


def exact(aim, penalty, most):
    """The shares, and the mean's multiplier. The shares are (1/4 + t, 3/4 − 2t, t)."""
    with mpmath.workdps(50):
        low, high = mpmath.mpf(0), mpmath.mpf(min(most, 0.375))
        for _ in range(150):
            t = (low + high) / 2
            p = [0.25 + t, 0.75 - 2 * t, t]
            slopes = [mpmath.log(x) + 2 * penalty * (x - a) for x, a in zip(p, aim, strict=True)]
            low, high = (t, high) if mpmath.fdot(slopes, [1, -2, 1]) < 0 else (low, t)
        return np.array(p, float), float(slopes[0] - slopes[1])


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([0, 1e-9, 1, 1e3, 1e9]), st.sampled_from([0.05, np.inf]))
def test_shares_are_exact_under_any_penalty(number, penalty, most):
    aim = np.random.default_rng(number).dirichlet(np.ones(3))
    result = maxrel.run(penalised, aim=aim, penalty=penalty, most=most)
    assert result.summary["solver"][0] == "dual-newton"
    assert result.detail["p"].to_numpy() == pytest.approx(exact(aim, penalty, most)[0], abs=1e-12)


def test_a_multiplier_counts_the_penalty():
    aim = [0.2, 0.3, 0.5]
    price = maxrel.run(penalised, aim=aim, penalty=4).summary["price"][0]
    assert price == pytest.approx(exact(aim, 4, np.inf)[1], rel=1e-11)


def test_a_negative_penalty_gives_no_answer():
    assert maxrel.run(penalised, aim=[0.2, 0.3, 0.5], penalty=-4).summary["status"][0] == "invalid"


@pytest.mark.parametrize("penalty", [1e-6, 1e-5, 1, 1e7])
@pytest.mark.parametrize("offset", [0, 1e9])
def test_a_mean_at_the_end_of_its_range_gives_exact_zeros(penalty, offset):
    @maxrel.convex
    def edge(life: PerState):
        p = cp.Variable(3, name="p")
        objective = cp.Maximize(cp.sum(cp.entr(p)) - penalty * cp.sum_squares(p - 0.3))
        return cp.Problem(objective, [cp.sum(p) == 1, life @ p == offset + 3])

    p = maxrel.run(edge, life=offset + np.array([1, 2, 3])).detail["p"]
    assert p.tolist() == pytest.approx([0, 0, 1], rel=1e-12, abs=0)
