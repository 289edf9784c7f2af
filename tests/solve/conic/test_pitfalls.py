"""Each way in which a conic solver says "optimal" or "infeasible" and is wrong."""

from concurrent.futures import ThreadPoolExecutor

import cvxpy as cp
import numpy as np
import pytest

import maxrel
from maxrel.solve.conic import backends, refinement

SOLVERS = ["auto", *backends.solvers_for("auto")]
LIFE = np.array([12.0, 8, 4])
RAIL_CARS = [0.6568085706, 0.2488828589, 0.0943085706]


@maxrel.convex
def mix(
    life: maxrel.PerState, mean: maxrel.PerCase, whole: maxrel.PerCase = 1, cap: maxrel.PerState = np.inf
):
    p = cp.Variable(life.size, name="p")
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == whole, life @ p == mean, p <= cap])


@maxrel.convex
def update(life: maxrel.PerState, prior: maxrel.PerState, mean: maxrel.PerCase):
    p = cp.Variable(life.size, name="p")
    return cp.Problem(cp.Minimize(cp.sum(cp.rel_entr(p, prior))), [cp.sum(p) == 1, life @ p == mean])


@maxrel.convex
def ridge(x: maxrel.PerState, y: maxrel.PerState):
    slope = cp.Variable(name="slope")
    return cp.Problem(cp.Minimize(cp.sum_squares(slope * x - y)))


def answer(model, **inputs):
    result = maxrel.run(model, **inputs)
    row = result.summary.iloc[0]
    assert row["status"] == "ok", row["message"]
    return row, result.detail.get("p", np.zeros(0)).tolist()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("unit", [1e-9, 1e-6, 1, 1e9])
def test_the_unit_of_time_does_not_matter(solver, unit):
    row, p = answer(mix, life=LIFE * unit, mean=10.25 * unit, solver=solver)
    assert p == pytest.approx(RAIL_CARS, abs=1e-8)
    assert row["objective"] == pytest.approx(0.8449171640, abs=1e-8)
    assert row["solver"] == solver.replace("auto", "dual-newton")
    assert 0 <= row["residual"] < 1e-8


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_nor_does_the_unit_of_a_sum_of_squares(solver, unit):
    x, y = np.array([1.0, 2, 3]), np.array([2.0, 3, 7])
    row, _ = answer(ridge, x=x, y=y * unit, solver=solver)
    assert row["slope"] / unit == pytest.approx(x @ y / (x @ x), rel=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_shares_that_sum_to_ten_billion_are_feasible(solver):
    _, p = answer(mix, life=LIFE, mean=10.25e10, whole=1e10, solver=solver)
    assert np.array(p) / 1e10 == pytest.approx(RAIL_CARS, abs=1e-8)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("mean", "expected", "entropy"), [(12, [0.5, 0.5, 0, 0], np.log(2)), (4, [0, 0, 0, 1], 0)]
)
def test_a_mean_at_the_end_of_the_range_gives_exact_zeros(solver, mean, expected, entropy):
    row, p = answer(mix, life=[12, 12, 8, 4], mean=mean, solver=solver)
    assert p == pytest.approx(expected, abs=1e-9)
    assert min(p) == 0
    assert row["objective"] == pytest.approx(entropy, abs=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_zero_in_the_prior_keeps_the_objective_finite(solver):
    row, p = answer(update, life=LIFE, prior=[0.5, 0.5, 0], mean=11, solver=solver)
    assert p == pytest.approx([0.75, 0.25, 0], abs=1e-9)
    assert row["objective"] == pytest.approx(0.75 * np.log(1.5) + 0.25 * np.log(0.5))


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_infinite_bound_is_no_bound(solver):
    _, p = answer(mix, life=LIFE, mean=10.25, cap=[np.inf, 0.125, np.inf], solver=solver)
    assert p == pytest.approx([0.71875, 0.125, 0.15625], abs=1e-8)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "inputs", [{"life": [12, np.inf, 4]}, {"mean": np.inf}, {"mean": -np.inf}, {"whole": np.inf}]
)
def test_any_other_infinite_input_is_invalid(solver, inputs):
    row = maxrel.run(mix, **{"life": LIFE, "mean": 10, **inputs}, solver=solver).summary.iloc[0]
    assert (row["status"], "Only a bound may be infinite" in row["message"]) == ("invalid", True)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("objective", [cp.log, cp.sqrt, lambda x: x])
def test_an_unbounded_objective_is_never_ok(solver, objective):
    @maxrel.convex
    def unbounded(floor: maxrel.PerState):
        x = cp.Variable(floor.size, name="x")
        return cp.Problem(cp.Maximize(cp.sum(objective(x))), [x >= floor])

    result = maxrel.run(unbounded, floor=[1, 2], solver=solver)
    assert result.summary["status"][0] == "failed"
    assert result.detail["x"].isna().all()


def lie(monkeypatch, liars, change):
    """Alter what some solvers reply, and record who was asked."""
    asked = []

    def ask(solver, *rest):
        asked.append(solver)
        reply = backends.ask(solver, *rest)
        return change(reply) if solver in liars else reply

    monkeypatch.setattr(refinement, "ask", ask)
    return asked


LIES = {
    "a point off the constraints": lambda reply: reply._replace(x=reply.x * 1.001),
    "duals that prove nothing": lambda reply: reply._replace(z=reply.z * 1.001),
    "slack outside the cone": lambda reply: reply._replace(s=-reply.s),
    "not a number": lambda reply: reply._replace(x=reply.x * np.nan),
    "infeasible": lambda reply: reply._replace(claim=reply.claim * 0 + backends.INFEASIBLE),
    "unbounded": lambda reply: reply._replace(claim=reply.claim * 0 + backends.UNBOUNDED),
}


@pytest.mark.parametrize("name", LIES)
def test_a_false_reply_is_passed_over_and_a_named_solver_stands_alone(monkeypatch, name):
    asked = lie(monkeypatch, {backends.LOCKSTEP, "ecos", "clarabel"}, LIES[name])
    row, _ = answer(ridge, x=[1, 2], y=[1, 3])
    assert (row["solver"], row["slope"]) == ("scs", pytest.approx(1.4))
    assert list(dict.fromkeys(asked)) == [backends.LOCKSTEP, *SOLVERS[1:]]
    asked.clear()
    assert maxrel.run(ridge, x=[1, 2], y=[1, 3], solver="clarabel").summary["status"][0] == "failed"
    assert set(asked) == {"clarabel"}


def test_a_skewed_problem_of_many_states_is_solved_by_cones_too():
    @maxrel.convex
    def tilted(features: maxrel.PerState, target: maxrel.PerCase):
        p = cp.Variable(features.shape[1], name="p")
        return cp.Problem(
            cp.Maximize(cp.sum(cp.entr(p)) + features[0] @ p), [cp.sum(p) == 1, features @ p == target]
        )

    random = np.random.default_rng(1)
    features = random.normal(size=(10, 1000))
    expected = np.exp(random.normal(size=10) @ features)
    expected /= expected.sum()
    assert answer(tilted, features=features, target=features @ expected)[1] == pytest.approx(
        expected, abs=1e-6
    )


def test_threads_do_not_share_a_problem_at_the_same_time():
    def slope(i):
        return answer(ridge, x=[1, 1], y=[i, i + 2])[0]["slope"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(slope, range(16))) == pytest.approx(range(1, 17), abs=1e-5)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("model", "inputs", "words"),
    [
        (mix, {"mean": 13}, "mean is 13, which is out of reach: the other inputs allow 4 to 12."),
        (mix, {"mean": 11, "cap": 0.5}, "mean is 11, which is out of reach: the other inputs allow 6 to 10."),
        (update, {"mean": 5, "prior": [1, 1, 0]}, "the other inputs allow 8 to 12."),
    ],
)
def test_infeasible_names_the_input_and_its_range(solver, model, inputs, words):
    row = maxrel.run(model, life=LIFE, solver=solver, **inputs).summary.iloc[0]
    assert row["status"] == "infeasible"
    assert words in row["message"]


def test_the_range_is_found_among_very_many_states():
    message = maxrel.run(mix, life=np.linspace(1, 20, 60_000), mean=30).summary["message"][0]
    assert "allow 1 to 20." in message


def test_the_range_is_found_under_constraints_that_are_not_affine():
    @maxrel.convex
    def ball(weight: maxrel.PerState, level: maxrel.PerCase):
        x = cp.Variable(weight.size, name="x")
        return cp.Problem(cp.Minimize(x[0]), [cp.norm(x) <= 1, weight @ x >= level])

    assert (
        "level is 6, which is out of reach: the other inputs allow at most 5."
        in (maxrel.run(ball, weight=[3, 4], level=6).summary["message"][0])
    )


def test_an_entry_of_a_vector_is_named_where_no_single_number_is_to_blame():
    @maxrel.convex
    def capped(cap: maxrel.PerState):
        p = cp.Variable(cap.size, name="p")
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, p <= cap])

    message = maxrel.run(capped, cap=[0.2, 0.3]).summary["message"][0]
    assert "Entry 1 of cap is 0.2, which is out of reach: the other inputs allow at least 0.7." in message
