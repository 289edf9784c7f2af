"""The dual Newton method against Clarabel, HiGHS and answers known by construction."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from maxrel.solve.dual.newton import least_divergence
from maxrel.solve.linear import minimise_over
from maxrel.solve.polytopes import Polyhedra, Polytopes, centred


def random_polytopes(seed, states, count, bounded, whole_numbers, cases=1):
    """Sets round a known mix. Whole numbers make them degenerate, and a shift makes some empty."""
    random = np.random.default_rng(seed)

    def steps(low, high, shape):
        return random.integers(low, high + 1, shape) if whole_numbers else random.uniform(low, high, shape)

    rows = 1.0 * steps(-2, 2, (count, states, cases))
    p = random.multinomial(8, np.ones(states) / states, cases).T / 8
    p = p if whole_numbers else (p + 0.1 / states) / 1.1
    levels = (rows * p).sum(axis=1) + steps(-1, 1, (count, cases)) / 8 * (random.random(cases) < 0.3)
    below, above = (steps(0, 2, p.shape) / 8 if bounded else 1 for _ in range(2))
    polytopes = Polytopes(
        centred(rows, levels[:, None]),
        random.random(count) < 0.5,
        np.clip(p - below, 0, 1),
        np.clip(p + above, 0, 1),
    )
    return random.uniform(0.1, 1, p.shape), polytopes


def by_highs(cost, polytopes, case=0):
    rows, equal = polytopes.rows[..., case], polytopes.equal
    equalities = np.vstack([np.ones(len(cost)), rows[equal]])
    bounds = np.column_stack([polytopes.lower[:, case], polytopes.upper[:, case]])
    return linprog(
        cost, rows[~equal], np.zeros((~equal).sum()), equalities, np.eye(len(equalities))[0], bounds
    )


SETS = st.tuples(st.integers(0, 10**6), st.integers(2, 9), st.integers(0, 4), st.booleans(), st.booleans())


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@given(SETS)
def test_newton_agrees_with_clarabel_and_on_emptiness_with_highs(recipe):
    prior, polytopes = random_polytopes(*recipe)
    outcome = least_divergence(np.log(prior), polytopes)
    feasible = by_highs(prior[:, 0], polytopes).status == 0
    assert (outcome.solved[0], outcome.infeasible[0]) == (feasible, not feasible)
    if feasible:
        p = cp.Variable(len(prior))
        rows = [
            row @ p == 0 if same else row @ p <= 0
            for row, same in zip(polytopes.rows[..., 0], polytopes.equal, strict=True)
        ]
        bounds = [cp.sum(p) == 1, p >= polytopes.lower[:, 0], p <= polytopes.upper[:, 0]]
        problem = cp.Problem(cp.Minimize(cp.sum(cp.rel_entr(p, prior[:, 0]))), rows + bounds)
        problem.solve(solver="CLARABEL", tol_gap_abs=1e-12, tol_gap_rel=1e-12, tol_feas=1e-12)
        assert outcome.p[:, 0] == pytest.approx(p.value, abs=2e-6)


@given(SETS)
def test_simplex_agrees_with_highs(recipe):
    cost, polytopes = random_polytopes(*recipe, cases=4)
    mix = minimise_over(cost - 0.5, polytopes)
    for case in range(4):
        peer = by_highs(cost[:, case] - 0.5, polytopes, case)
        expected = peer.fun if peer.status == 0 else np.nan
        assert (cost[:, case] - 0.5) @ mix[:, case] == pytest.approx(expected, abs=1e-9, nan_ok=True)


def test_a_large_linear_programme_agrees_with_highs():
    cost, polytopes = random_polytopes(3, 300, 70, False, False)
    assert cost[:, 0] @ minimise_over(cost, polytopes)[:, 0] == pytest.approx(
        by_highs(cost[:, 0], polytopes).fun
    )


@given(SETS)
def test_a_case_has_the_same_digits_alone_as_in_a_batch(recipe):
    prior, polytopes = random_polytopes(*recipe, cases=5)
    together = least_divergence(np.log(prior), polytopes).p
    for case in np.arange(5)[:, None]:
        np.testing.assert_array_equal(
            least_divergence(np.log(prior)[:, case], polytopes.take(case)).p, together[:, case]
        )


@pytest.mark.parametrize("side", [2, 5, 7])
def test_raked_tables_match_proportional_fitting_and_have_the_same_digits_alone(side):
    """Tables differ in their empty cells and in how soon they are done, and the first is impossible."""
    random, shape = np.random.default_rng(side), (side, side, 24)
    seed = np.exp(random.normal(size=shape) * np.linspace(0, 2, 24)) * (random.random(shape) > 0.05)
    truth = seed * random.uniform(1, 9, shape)
    sums = np.vstack([np.kron(np.eye(side), np.ones(side)), np.kron(np.ones(side), np.eye(side))])
    slopes = sums[..., None] * (seed > 0).reshape(-1, 24)
    levels, bounds = sums @ truth.reshape(-1, 24), np.zeros((side * side, 24))
    levels[0, 0] += 1
    polytopes = Polyhedra(slopes, levels, np.ones(2 * side, bool), bounds, bounds + np.inf).homogeneous()
    with np.errstate(divide="ignore"):
        score = np.log(np.vstack([seed.reshape(-1, 24), np.ones(24)]))
    together = least_divergence(score, polytopes, np.ones(score.shape))
    assert together.infeasible[0]
    assert together.solved[1:].all()
    for case in np.arange(24)[:, None]:
        alone = least_divergence(score[:, case], polytopes.take(case), np.ones((len(score), 1)))
        np.testing.assert_array_equal(alone.p, together.p[:, case])
    for axis in (0, 1) * 2000:
        seed *= truth.sum(axis, keepdims=True) / np.maximum(seed.sum(axis, keepdims=True), 1e-300)
    assert together.p[:-1, 1:] == pytest.approx(seed.reshape(-1, 24)[:, 1:], rel=1e-9)


def solve_moments(features, target, equal=True):
    states = features.shape[1]
    rows = centred(features, target[:, None])[..., None]
    polytopes = Polytopes(rows, np.full(len(target), equal), np.zeros((states, 1)), np.ones((states, 1)))
    return least_divergence(np.zeros((states, 1)), polytopes)


@pytest.mark.parametrize("rate", [1, 30, 100])
@pytest.mark.parametrize("orthogonal", [False, True])
def test_ten_moments_of_a_skewed_exponential_give_it_back(orthogonal, rate):
    x = np.linspace(0, 1, 1000)
    p = np.exp(-rate * x) / np.exp(-rate * x).sum()
    features = np.polynomial.chebyshev.chebvander(2 * x - 1, 10) if orthogonal else x[:, None] ** range(11)
    features = features.T[1:]
    assert solve_moments(features, features @ p).p[:, 0] == pytest.approx(p, abs=1e-7)


@pytest.mark.parametrize("states", [3, 200])
@pytest.mark.parametrize("equal", [True, False])
def test_repeated_and_implied_rows_change_nothing(states, equal):
    x = np.linspace(1, 2, states)
    p = np.exp(-3 * x) / np.exp(-3 * x).sum()
    features = np.array([x, x, 3 * x + 1, 0 * x])
    assert solve_moments(features, features @ p, equal).p[:, 0] == pytest.approx(p, abs=1e-12)


def test_rows_that_disagree_by_a_hair_are_infeasible():
    x = np.array([1.0, 2, 4])
    assert solve_moments(np.array([x, x]), np.array([2, 2 + 1e-7])).infeasible[0]


def test_an_optimum_on_a_face_that_no_single_row_shows():
    x = np.array([1.0, 2, 3, 4])
    # The least variance that a mean of 2.5 allows puts all weight on 2 and 3.
    assert solve_moments(np.array([x, x**2]), np.array([2.5, 6.5])).p[:, 0] == pytest.approx(
        [0, 0.5, 0.5, 0], abs=1e-11
    )
