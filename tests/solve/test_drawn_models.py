"""Models drawn from the common forms, in any units, against HiGHS and plain cvxpy in units of 1.

The figures are eighths, so that many cases lie exactly on an edge, and the others well clear of one.
"""

from functools import cache
from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import maxrel
from maxrel import PerCase, PerState

STATES, CASES = 6, 4
HALVES, PAIRS = np.kron(np.eye(2), np.ones(3)), np.kron(np.ones(2), np.eye(3))
TOTALS = {
    "stated": np.ones((1, STATES)),
    "two simplices": HALVES,
    "margins": np.vstack([HALVES, PAIRS]),
    "free": np.zeros((0, STATES)),
}


class Form(NamedTuple):
    total: str
    weighted: bool
    linear: bool
    mean: str
    bounds: str
    extra: str


FORMS = st.builds(
    Form,
    st.sampled_from(list(TOTALS)),
    st.booleans(),
    st.booleans(),
    st.sampled_from(["equal", "at least", "within"]),
    st.sampled_from(["none", "constraints", "attribute"]),
    st.sampled_from(["none", "none", "none", "square", "coupled square", "norm"]),
)
UNITS = st.sampled_from([1e-9, 1e-4, 1, 1e5, 1e9])


@cache
def model_of(form):
    @maxrel.convex
    def drawn(
        seed: PerState, weight: PerState, cost: PerState, life: PerState, known: PerState,
        least: PerState, most: PerState, mean: PerCase, margin: PerCase, unit: PerCase,
    ):  # fmt: skip
        x = cp.Variable(STATES, name="x", bounds=[least, most] if form.bounds == "attribute" else None)
        objective = weight @ cp.kl_div(x, seed) if form.weighted else cp.sum(cp.kl_div(x, seed))
        objective += cost @ x if form.linear else 0
        objective += cp.sum_squares(x - known) / unit if form.extra == "square" else 0
        objective += cp.sum_squares(cp.diff(x)) / unit if form.extra == "coupled square" else 0
        gap = life @ x - mean
        constraints = [{"equal": gap == 0, "at least": gap >= 0, "within": cp.abs(gap) <= margin}[form.mean]]
        constraints += [row @ x == row @ known for row in TOTALS[form.total]]
        constraints += [least <= x, x <= most] if form.bounds == "constraints" else []
        constraints += [cp.norm(x - known) <= 0.3 * unit] if form.extra == "norm" else []
        return cp.Problem(cp.Minimize(objective), constraints)

    return drawn


def drawn_case(random):
    known, life = random.integers(0, 5, STATES) / 8, random.integers(-1, 6, STATES).astype(float)
    return {
        "seed": random.uniform(0.05, 2, STATES) * (random.random(STATES) > 0.12),
        "weight": random.choice([0.3, 1, 3], 2).repeat(3),
        "cost": random.uniform(-1, 2, STATES),
        "life": life,
        "known": known,
        "least": np.maximum(known - random.integers(0, 5, STATES) / 8, 0),
        "most": known + random.choice([0, 0.125, 0.5, np.inf], STATES),
        "mean": life @ known + random.choice([0, 0, 0.125, -0.25, 1, -3]),
        "margin": random.choice([0, 0.125, 0.5]),
        "unit": 1.0,
    }


def reference(form, case):
    """The answer and each entry's greatest value, or None. Entries that can only be 0 are left out."""
    seed, life, known = case["seed"], case["life"], case["known"]
    least, most = (case["least"], case["most"]) if form.bounds != "none" else (0 * seed, seed + np.inf)
    most, totals = np.where(seed > 0, most, 0), TOTALS[form.total]
    below, above = {"equal": (0, 0), "at least": (0, 1e3), "within": (case["margin"],) * 2}[form.mean]
    rows = np.vstack([life, -life, totals, -totals, np.eye(STATES), -np.eye(STATES)])
    levels = [[case["mean"] + above, below - case["mean"]], totals @ known, -totals @ known]
    levels = np.concatenate([*levels, np.minimum(most, 1e3), -least])
    tops = [linprog(-entry, rows, levels) for entry in np.eye(STATES)]
    if tops[0].status == 2:
        return None
    greatest = np.array([-top.fun for top in tops])
    live = greatest > 1e-9
    y = cp.Variable(max(live.sum(), 1))
    x = np.eye(STATES)[:, live] @ y if live.any() else np.zeros(STATES) + 0 * y[0]
    constraints = [rows @ x <= levels]
    if form.extra == "norm":
        if cp.Problem(cp.Minimize(cp.norm(x - known)), constraints).solve(solver="CLARABEL") > 0.3:
            return None
        constraints.append(cp.norm(x - known) <= 0.3)
    if not live.any():
        return greatest, greatest
    objective = (case["weight"][live] if form.weighted else np.ones(live.sum())) @ cp.kl_div(y, seed[live])
    objective += form.linear * case["cost"] @ x + (form.extra == "square") * cp.sum_squares(x - known)
    objective += (form.extra == "coupled square") * cp.sum_squares(cp.diff(x))
    cp.Problem(cp.Minimize(objective), constraints).solve(solver="SCS", eps_abs=1e-9, eps_rel=1e-9)
    return x.value, np.where(greatest > 100, np.inf, greatest)


def in_units(case, amount, time):
    factors = dict.fromkeys(("seed", "known", "least", "most", "unit"), amount)
    factors |= {"life": time, "mean": amount * time, "margin": amount * time}
    return {name: value * factors.get(name, 1) for name, value in case.items()}


def solved(form, seed, amount, time, solver="auto"):
    random = np.random.default_rng(seed)
    cases = [drawn_case(random) for _ in range(CASES)]
    tables = [pd.DataFrame(in_units(case, amount, time)).assign(case=i) for i, case in enumerate(cases)]
    result = maxrel.run(model_of(form), pd.concat(tables), solver=solver, ranges=True)
    answers = np.swapaxes(result.detail[["x", "x_max"]].to_numpy().reshape(CASES, STATES, 2), 1, 2) / amount
    return zip(cases, result.summary.itertuples(), answers, strict=True)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@settings(max_examples=15)
@given(FORMS, st.integers(0, 10**6), UNITS, UNITS)
def test_each_status_and_answer_agrees_with_an_independent_one(form, seed, amount, time):
    for case, row, (x, greatest) in solved(form, seed, amount, time):
        expected = reference(form, case)
        assert row.status == ("infeasible" if expected is None else "ok"), row.message
        assert form.extra != "none" or row.solver in ("dual-newton", "raking")
        if expected is not None:
            assert x == pytest.approx(expected[0], abs=2e-5 * max(expected[0].max(), 1))
            assert form.extra == "norm" or greatest == pytest.approx(expected[1], abs=1e-6)
            assert not x[case["seed"] == 0].any()
