"""Declaring a convex model: how inputs and variables become columns, and what mistakes are told."""

import json

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import maxrel

MOMENTS = """
import cvxpy as cp
import maxrel

@maxrel.convex
def moments(
    features: maxrel.PerState, lower: maxrel.PerCase, upper: maxrel.PerCase, prior: maxrel.PerState = None
):
    p = cp.Variable(features.shape[1], nonneg=True, name="probability")
    terms = -cp.entr(p) if prior is None else cp.rel_entr(p, prior)
    means = features @ p
    return cp.Problem(cp.Minimize(cp.sum(terms)), [cp.sum(p) == 1, means >= lower, means <= upper])
"""


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
def test_published_problems_solve_through_a_model_file(shared_data, tmp_path, solver):
    (tmp_path / "moments.py").write_text(MOMENTS)
    for name, case in json.loads((shared_data / "maxent-cases.json").read_text()).items():
        inputs = {key: case[key] for key in ("features", "lower", "upper", "prior")}
        result = maxrel.run(tmp_path / "moments.py", solver=solver, **inputs)
        tolerance = 1e-10 if solver == "auto" else 1e-6
        assert result.detail["probability"].tolist() == pytest.approx(case["probabilities"], abs=tolerance), (
            name
        )


@maxrel.convex
def nearest(point: maxrel.PerState, weight: maxrel.PerState = 1, floor: maxrel.PerState = None):
    level, gap = cp.Variable(name="level"), cp.Variable(point.size, name="gap")
    constraints = [gap == point - level, *([] if floor is None else [level >= floor])]
    return cp.Problem(cp.Minimize(weight @ cp.square(gap)), constraints)


def test_optional_inputs_signs_and_sizes_may_differ_from_case_to_case():
    table = pd.DataFrame(
        {
            "case": list("aabbbccddee"),
            "point": [1, 3, 0, 3, 6, 1, 3, 1, 3, 1, 3],
            "weight": [3, None, None, None, None, None, None, -1, 2, 1, 1],
            "floor": [None] * 5 + [4, 5, None, None, 1, None],
        }
    )
    result = maxrel.run(nearest, table)
    summary = result.summary.set_index("case")
    assert summary["status"].tolist() == ["ok", "ok", "ok", "invalid", "invalid"]
    assert summary["level"][:3].tolist() == pytest.approx([1.5, 3, 5], abs=1e-5)
    assert result.detail["gap"][:2].tolist() == pytest.approx([-0.5, 1.5], abs=1e-5)
    assert "A negative value of weight" in summary["message"]["d"]
    assert "row 12, floor: this is blank" in summary["message"]["e"]


def test_a_model_that_is_not_dpp_is_right_in_every_case():
    @maxrel.convex
    def product(a: maxrel.PerCase, b: maxrel.PerCase):
        x = cp.Variable(name="x")
        return cp.Problem(cp.Minimize(cp.abs(a * b * x - 1)))

    result = maxrel.run(product, pd.DataFrame({"case": [1, 2], "a": [2, 4], "b": [5, 5]}))
    assert result.summary["x"].tolist() == pytest.approx([0.1, 0.05])


def test_atoms_that_must_see_a_value_are_built_for_each_case():
    @maxrel.convex
    def steadiest(covariance: maxrel.PerState):
        p = cp.Variable(covariance.shape[0], name="p")
        return cp.Problem(cp.Minimize(cp.quad_form(p, covariance)), [cp.sum(p) == 1])

    assert maxrel.run(steadiest, covariance=[[2, 1], [1, 4]]).detail["p"].tolist() == pytest.approx(
        [0.75, 0.25]
    )
    assert maxrel.run(steadiest, covariance=[[1, 3], [3, 1]]).summary["status"][0] == "invalid"


def test_a_case_too_small_for_the_model_is_invalid_alone():
    @maxrel.convex
    def third(cap: maxrel.PerState):
        p = cp.Variable(cap.size, name="p")
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, p[2] <= cap[2]])

    result = maxrel.run(third, pd.DataFrame({"case": list("aabbb"), "cap": 0.2}))
    assert result.summary["status"].tolist() == ["invalid", "ok"]
    assert result.detail["p"].dropna().tolist() == pytest.approx([0.4, 0.4, 0.2])


def test_cases_that_share_all_inputs_each_get_a_row():
    result = maxrel.run(nearest, pd.DataFrame({"case": list("aabb")}), point=[1, 3])
    assert result.summary["level"].tolist() == pytest.approx([2, 2], abs=1e-5)


def test_one_state_takes_everything(root):
    result = maxrel.run(
        root / "models/stage_delay.py", pd.DataFrame({"case": [1, 2], "delay": 5, "mean_delay": [5, 6]})
    )
    assert result.summary["status"].tolist() == ["ok", "infeasible"]
    np.testing.assert_array_equal(result.detail["probability"], [1, np.nan])


FAULTY = """import cvxpy as cp
import numpy as np
import maxrel

@maxrel.convex
def faulty(t: maxrel.PerState, m: maxrel.PerCase):
    p = cp.Variable(t.size, {attributes})
    {line}
"""
GOOD = "return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, {}])"
NAMED = 'name="p"'


@pytest.mark.parametrize(
    ("attributes", "line", "words"),
    [
        ("nonneg=True", GOOD.format("t @ p == m"), "no variable has a name"),
        ('name="status"', GOOD.format("t @ p == m"), '"status" is taken'),
        (NAMED, GOOD.format('cp.Variable(name="p") == m'), '"p" is taken'),
        ('name="p", integer=True', GOOD.format("t @ p == m"), "not real and continuous"),
        (NAMED, GOOD.format("cp.norm(p) == m"), "constraint 2"),
        (NAMED, GOOD.format("p[0] * p[1] <= m"), r"constraint 2 holds p\[0\] . p\[1\]"),
        (NAMED, GOOD.replace("Maximize", "Minimize").format(""), "the objective.* is concave"),
        (NAMED, GOOD.format("t.value @ p == m"), 'line 8.*the value of "t" is used'),
        (NAMED, GOOD.format("t @ p == (m.value or 3)"), 'the value of "m" is used'),
        (NAMED, GOOD.format("t @ p == (m if m else 3)"), 'the value of "m" is used'),
        (NAMED, GOOD.format("t @ p == (m if m >= 1 else 3)"), "line 8.*hold no value"),
        (NAMED, GOOD.format("t @ p == float(m)"), "hold no value"),
        (NAMED, GOOD.format("np.log(t) @ p == m"), "hold no value"),
        (NAMED, GOOD.format("t @ p == max(t)"), "hold no value"),
        (NAMED, GOOD.format("t @ p == (2 * m).value + 1"), "hold no value"),
        (NAMED, GOOD.format("t @ p == cp.Parameter()"), "has no value. Make it an argument"),
        (NAMED, GOOD.format("t @ q == m"), "line 8.*NameError"),
        (NAMED, GOOD.format("0 <= p <= 1"), "as two constraints"),
        (NAMED, GOOD.format("p < 1"), "take <= and >="),
        (NAMED, GOOD.format("p <= 2 / len(t)"), "Use its .size"),
        (NAMED, "return cp.Problem(cp.Maximize(cp.entr(p)))", "Add them up"),
        (NAMED, "pass", "returns nothing"),
    ],
)
def test_a_mistake_is_told_with_its_file(tmp_path, attributes, line, words):
    path = tmp_path / "faulty.py"
    path.write_text(FAULTY.format(attributes=attributes, line=line))
    with pytest.raises(maxrel.MaxrelError, match=f"faulty.py.*{words}"):
        maxrel.run(path, t=[1, 2, 3], m=2)


def test_a_weight_that_is_computed_need_only_turn_out_positive():
    @maxrel.convex
    def between(g: maxrel.PerCase):
        x = cp.Variable(name="x")
        return cp.Problem(cp.Minimize((1 - g) * cp.square(x) + g * cp.square(x - 1)))

    summary = maxrel.run(between, sweep={"g": [0.25, 0.5, 1.5]}).summary
    assert summary["x"].tolist() == pytest.approx([0.25, 0.5, np.nan], abs=1e-5, nan_ok=True)
    assert "computed from g is negative" in summary["message"][2]
