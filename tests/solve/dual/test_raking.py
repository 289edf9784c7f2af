"""Raking, against closed forms and against Newton's method in mpmath."""

import cvxpy as cp
import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxrel
from maxrel import PerState

ROWS, COLUMNS = np.kron(np.eye(2), np.ones(3)), np.kron(np.ones(2), np.eye(3))
SUMS = np.vstack([ROWS, COLUMNS])


@maxrel.convex
def rake(seed: PerState, known: PerState, weight: PerState = 1.0, most: PerState = np.inf):
    x = cp.Variable(6, nonneg=True, name="x")
    margins = [ROWS @ x == ROWS @ known, 2 * (COLUMNS @ known) == 2 * (COLUMNS @ x)]
    return cp.Problem(cp.Minimize(weight @ cp.kl_div(x, seed)), [*margins, x <= most])


def solved(*cases):
    table = pd.concat(pd.DataFrame(case).assign(case=i) for i, case in enumerate(cases))
    result = maxrel.run(rake, table)
    return result.summary, result.detail["x"].to_numpy().reshape(-1, 6)


def exact(seed, known, weight=(1,) * 6):
    def table(logs):
        return [
            s * mpmath.exp(mpmath.fdot(a, logs) / w) for s, a, w in zip(seed, SUMS[:4].T, weight, strict=True)
        ]

    with mpmath.workdps(40):
        logs = mpmath.findroot(
            lambda *logs: [mpmath.log(mpmath.fdot(a, table(logs)) / mpmath.fdot(a, known)) for a in SUMS[:4]],
            [0, 0, 0, 0],
        )
        return np.array(table(logs), float)


def test_an_even_seed_gives_the_product_of_the_margins():
    summary, x = solved({"seed": 7.0, "known": [1, 2, 3, 6, 0, 8]})
    assert summary["solver"][0] == "raking"
    assert x[0] == pytest.approx(np.outer([6, 14], [7, 2, 11]).ravel() / 20, rel=1e-14)


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([1e-9, 1, 1e9]), st.sampled_from([1e-9, 1, 1e9]))
def test_a_case_is_exact_in_any_units_and_the_same_in_any_batch(number, seed_unit, unit):
    drawn = np.random.default_rng(number).uniform(0.5, 3, (4, 2, 6))
    cases = [{"seed": seed * seed_unit, "known": known * unit} for seed, known in drawn]
    summary, x = solved(*cases)
    assert set(summary["solver"]) == {"raking"}
    assert x[2] == pytest.approx(unit * exact(*drawn[2]), rel=1e-12, abs=0)
    assert (solved(cases[2])[1][0] == x[2]).all()


def test_what_raking_cannot_finish_goes_to_newtons_method():
    plain = {"seed": [1, 2, 3, 3, 1, 1.0], "known": [1, 1, 1, 1, 1, 1.0], "weight": 1.0, "most": np.inf}
    weights, faint = [1, 2, 1, 3, 1, 1], [1, 1, 1e-5, 1e-5, 1e-5, 1]
    summary, x = solved(
        plain,
        plain | {"weight": weights},
        plain | {"most": 1.0},
        plain | {"seed": faint, "known": [1, 1, 1e-3, 1e-3, 1e-3, 1]},
        plain | {"seed": [1, 1, 1, 0, 0, 1], "known": [1, 2, 0, 0, 0, 3]},
        plain | {"seed": [1, 1, 1, 0, 0, 1]},
    )
    assert list(summary["solver"]) == ["raking"] + 5 * ["dual-newton"]
    assert list(summary["status"]) == 5 * ["ok"] + ["infeasible"]
    assert x[0] == pytest.approx(exact(plain["seed"], plain["known"]), rel=1e-12)
    assert x[1] == pytest.approx(exact(plain["seed"], plain["known"], weights), rel=1e-11)
    assert x[2] == pytest.approx(np.ones(6), rel=1e-11)
    assert x[3] == pytest.approx(exact(faint, [1, 1, 1e-3, 1e-3, 1e-3, 1]), rel=1e-9)
    assert x[4] == pytest.approx([1, 2, 0, 0, 0, 3], abs=1e-11)


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
def test_a_margin_far_smaller_than_the_others_is_met_or_said_to_be_missed(solver):
    known = np.array([3.1, 2.3, 1e-12, 0.7, 5.9, 3e-12]) * np.pi
    result = maxrel.run(rake, seed=[1, 1e-4, 1, 1e-4, 1, 1], known=known, solver=solver)
    row, x = result.summary.iloc[0], result.detail["x"].to_numpy()
    met = np.abs(SUMS @ x / (SUMS @ known) - 1).max() < 1e-10
    assert (row["status"], met, "no correct digit" in row["message"]) == (
        "ok",
        solver == "auto",
        solver != "auto",
    )


@pytest.mark.parametrize(("corner", "blank"), [(0, True), (1e-3, False)])
def test_margins_that_force_a_cell_to_0_have_no_multipliers(corner, blank):
    @maxrel.convex
    def priced(seed: PerState, known: PerState):
        x = cp.Variable(6, nonneg=True, name="x")
        margins = SUMS @ x == SUMS @ known
        return cp.Problem(cp.Minimize(cp.sum(cp.kl_div(x, seed))), [margins]), {"price": margins}

    known = 1e7 * np.array([np.pi, 0, 0, corner, np.e, 1.3])
    row = maxrel.run(priced, seed=[3e6, 0, 0, 1e6, 2e6, 5e6], known=known).summary.iloc[0]
    assert (row["status"], "price is blank" in row["message"]) == ("ok", blank)
