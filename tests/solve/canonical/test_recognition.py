"""Which problems take the dual path, and that each gets cvxpy's own answer."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel.solve.canonical.constraints import affine_constraints, polyhedra_of

LIFE = np.array([12.0, 8, 4, 6])
PRIOR = np.array([0.4, 0.3, 0.2, 0.1])


def entropy(p, t, q):
    return cp.Maximize(cp.sum(cp.entr(p)))


def moment(p, t, q, m):
    return [t @ p == m]


def run_both(objective, constraints, **attributes):
    """Our result on two cases, and plain cvxpy's shares and objective on the first."""

    def declare(t, q, m):
        p = cp.Variable(4, name="p", **attributes)
        return p, cp.Problem(objective(p, t, q), [cp.sum(p) == 1, *constraints(p, t, q, m)])

    @maxrel.convex
    def model(t: maxrel.PerState, q: maxrel.PerState, m: maxrel.PerCase):
        return declare(t, q, m)[1]

    table = pd.DataFrame({"case": [1] * 4 + [2] * 4, "t": [*LIFE, *(LIFE + 0.1)], "q": [*PRIOR] * 2, "m": 9})
    result = maxrel.run(model, table)
    p, problem = declare(cp.Constant(LIFE), cp.Constant(PRIOR), cp.Constant(9))
    problem.solve(solver="SCS", eps_abs=1e-10, eps_rel=1e-10)
    assert result.summary["status"].tolist() == ["ok", "ok"], result.summary["message"].tolist()
    assert result.detail["p"][:4].to_numpy() == pytest.approx(p.value, abs=2e-6)
    assert result.summary["objective"][0] == pytest.approx(problem.value, abs=1e-6)
    return set(result.summary["solver"])


OBJECTIVES = {
    "entr": entropy,
    "negated": lambda p, t, q: cp.Minimize(-cp.sum(cp.entr(p))),
    "negated inside": lambda p, t, q: cp.Minimize(cp.sum(-cp.entr(p))),
    "in bits, plus a constant": lambda p, t, q: cp.Maximize(cp.entr(p).sum() / np.log(2) + t[0]),
    "term by term": lambda p, t, q: cp.Maximize(sum(cp.entr(p[i]) for i in (2, 0, 3, 1))),
    "by a vector of ones": lambda p, t, q: cp.Maximize(np.ones(4) @ cp.entr(p)),
    "rel_entr": lambda p, t, q: cp.Minimize(cp.sum(cp.rel_entr(p, q))),
    "rel_entr, reversed prior": lambda p, t, q: cp.Minimize(cp.sum(cp.rel_entr(p[::-1], q))),
    "rel_entr, computed prior": lambda p, t, q: cp.Maximize(-cp.sum(cp.rel_entr(p, t / cp.sum(t)))),
    "kl_div": lambda p, t, q: cp.Minimize(cp.sum(cp.kl_div(p, t))),
    "kl_div, one number": lambda p, t, q: cp.Minimize(cp.sum(cp.kl_div(p, 0.25))),
    "a linear term": lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p)) - q @ p),
    "weights": lambda p, t, q: cp.Maximize(q @ cp.entr(p)),
    "constant weights": lambda p, t, q: cp.Maximize(PRIOR @ cp.entr(p)),
    "a state twice": lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p)) + cp.entr(p[0])),
    "a scaled argument": lambda p, t, q: cp.Maximize(cp.sum(cp.entr(cp.multiply(PRIOR, p)))),
    "a penalty": lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p)) - 5 * cp.sum_squares(p - q)),
    "weighted squares": lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p)) - t @ cp.square((p - q) / q)),
    "squares of some entries, twice": lambda p, t, q: cp.Minimize(
        cp.sum(cp.rel_entr(p, q)) + cp.quad_over_lin(3 - 9 * p[1:], t[0]) + 4 * p[1] ** 2
    ),
    "mixed atoms": lambda p, t, q: cp.Minimize(cp.sum(cp.kl_div(p[:2], q[:2])) - cp.sum(cp.entr(p[2:]))),
}
CONSTRAINTS = {
    "sides swapped": lambda p, t, q, m: [m == p @ t],
    "summed product": lambda p, t, q, m: [cp.sum(cp.multiply(t, p)) - m == 0],
    "centred": lambda p, t, q, m: [(t - m) @ p == 0],
    "divided": lambda p, t, q, m: [cp.vdot(t / m, p) == 1],
    "active inequality": lambda p, t, q, m: [t @ p >= m],
    "inactive inequality": lambda p, t, q, m: [t @ p <= m],
    "bounds": lambda p, t, q, m: [t @ p == m, p <= q + 0.05, 2 * p[2] >= 0.3],
    "a fixed share": lambda p, t, q, m: [t @ p == m, p[1] == q[1]],
    "a group": lambda p, t, q, m: [t @ p == m, cp.sum(p[[1, 3]]) <= 0.3],
    "a variance": lambda p, t, q, m: [t @ p == m, (t - m) ** 2 @ p <= 8],
    "stacked": lambda p, t, q, m: [cp.vstack([t, cp.log(t)]) @ p >= cp.hstack([m, 2.15])],
    "cumulative and ordered": lambda p, t, q, m: [cp.cumsum(p) >= cp.cumsum(q), cp.diff(p) <= 0],
    "a maximum of the data": lambda p, t, q, m: [t @ p >= 0.8 * cp.max(t)],
    "as a matrix": lambda p, t, q, m: [cp.sum(cp.reshape(p, (2, 2), order="F").T, axis=1) == [0.7, 0.3]],
    "repeated": lambda p, t, q, m: [t @ p == m, 2 * t @ p == 2 * m, cp.sum(3 * p) == 3],
    "an absolute value": lambda p, t, q, m: [cp.abs(t @ p - m) <= 0.2],
    "absolute values": lambda p, t, q, m: [0.3 * q >= 2 * cp.abs(p - q)],
    "the largest change": lambda p, t, q, m: [cp.norm_inf(p - q) <= 0.05, cp.max(cp.abs(p - q)) <= p[3]],
    "a maximum and a minimum": lambda p, t, q, m: [cp.maximum(p[1:], 0.1) <= p[0] - 0.1, cp.min(p) >= 0.22],
    "a positive part": lambda p, t, q, m: [cp.pos(m - t @ p) <= 0.5],
}
NEAR_MISSES = {
    "a square of two entries": (
        lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p)) - cp.sum_squares(cp.diff(p))),
        moment,
    ),
    "a cube": (lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p)) - cp.sum(p**3)), moment),
    "a square over a variable": (
        lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p)) - cp.quad_over_lin(p[1:], p[0])),
        moment,
    ),
    "squares alone": (lambda p, t, q: cp.Minimize(cp.sum_squares(p - q)), moment),
    "a state left out": (lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p[1:]))), moment),
    "a shifted argument": (lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p + 0.1))), moment),
    "the reverse divergence": (lambda p, t, q: cp.Minimize(cp.sum(cp.rel_entr(q, p))), moment),
    "a norm": (entropy, lambda p, t, q, m: [t @ p == m, cp.norm(p - q) <= 0.12]),
    "two absolute values": (entropy, lambda p, t, q, m: [cp.abs(t @ p - m) + cp.abs(p[0] - 0.3) <= 0.3]),
    "a sum of absolute values": (entropy, lambda p, t, q, m: [cp.sum(cp.abs(p - q)) <= 0.1]),
    "a weighted square that is not DPP": (
        lambda p, t, q: cp.Maximize(cp.sum(cp.entr(p)) - t @ cp.square((p - p[::-1] / 2) / q)),
        moment,
    ),
    "an exact power cone": (entropy, lambda p, t, q, m: [t @ cp.power(p, 0.3, approx=False) >= 20.1]),
    "an exact geometric mean": (lambda p, t, q: cp.Maximize(cp.geo_mean(p, approx=False)), moment),
    "a semidefinite cone": (
        entropy,
        lambda p, t, q, m: [cp.bmat([[p[0], 0.3, 0], [0.3, p[1], 0.1], [0, 0.1, p[2]]]) >> 0],
    ),
}


@pytest.mark.parametrize("name", OBJECTIVES)
def test_each_spelling_of_the_objective_takes_the_dual_path(name):
    assert run_both(OBJECTIVES[name], moment, nonneg=True) == {"dual-newton"}


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_each_affine_constraint_takes_the_dual_path(name):
    assert run_both(entropy, CONSTRAINTS[name]) == {"raking" if name == "as a matrix" else "dual-newton"}


def test_bounds_given_as_an_attribute_hold():
    assert run_both(entropy, moment, bounds=[0.14, 0.48]) == {"dual-newton"}


@pytest.mark.parametrize("name", NEAR_MISSES)
def test_a_near_miss_goes_to_the_conic_solvers(name):
    assert run_both(*NEAR_MISSES[name], nonneg=True) <= {"interior-point", "ecos", "clarabel", "scs"}


def test_shares_that_need_not_sum_to_one_are_not_taken_for_a_mix():
    @maxrel.convex
    def loose(t: maxrel.PerState):
        p = cp.Variable(t.size, name="p")
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) <= 1, t @ p <= 100])

    assert maxrel.run(loose, t=[1, 2]).detail["p"].tolist() == pytest.approx([1 / np.e] * 2, abs=1e-7)


def test_a_joint_distribution_with_known_margins_is_their_product():
    @maxrel.convex
    def joint(row: maxrel.PerState, column: maxrel.PerCase):
        p = cp.Variable((row.size, column.size), name="p")
        margins = [cp.sum(p) == 1, cp.sum(p, axis=1) == row, cp.sum(p, axis=0) == column]
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), margins)

    result = maxrel.run(joint, row=[0.2, 0.3, 0.5], column=[0.25, 0.75])
    assert result.summary["solver"][0] == "raking"
    assert result.detail[["p_1", "p_2"]].to_numpy() == pytest.approx(np.outer([0.2, 0.3, 0.5], [0.25, 0.75]))


def test_conditions_on_the_data_alone_add_no_row_but_still_hold():
    p, prior = cp.Variable(300), cp.Parameter(300)
    data = {prior.id: np.column_stack([np.ones(300), -np.ones(300)])}
    conditions = affine_constraints([cp.sum(p) == 1, p >= 0, prior >= 0], [p], data)
    polyhedra, usable = polyhedra_of(conditions, 300, 2)
    assert (len(polyhedra.slopes), usable.tolist()) == (1, [True, False])
