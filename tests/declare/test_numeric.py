import sys

import numpy as np
import pandas as pd
import pytest

import maxrel

TABLE = pd.DataFrame({"case": ["a", "a", "b", "b"], "name": list("wxyz"), "x": [1, 3, 0, 2]})


def test_scalars_go_to_summary_and_arrays_to_detail():
    @maxrel.numeric
    def scaled_sum(x: maxrel.PerState, by: maxrel.PerCase = 2):
        assert (type(x), type(by)) == (np.ndarray, float)
        return {"sum": by * x.sum(), "kind": "plain", "none": None, "scaled": by * x, "big": list(x > 1)}

    result = maxrel.run(scaled_sum, TABLE)
    assert result.model == "scaled-sum"
    assert result.summary[["sum", "kind"]].to_numpy().tolist() == [[8, "plain"], [4, "plain"]]
    assert result.summary["none"].isna().all()
    assert result.detail.to_dict("list") == {
        "case": list("aabb"),
        "name": list("wxyz"),
        "scaled": [2, 6, 0, 4],
        "big": [False, True, False, True],
    }


def test_an_optional_input_that_is_absent_is_none():
    @maxrel.numeric
    def absent(x: maxrel.PerState, w: maxrel.PerState = None, k: maxrel.PerCase = None):
        return {"absent": (w is None) + (k is None)}

    result = maxrel.run(absent, TABLE.assign(w=[1, 1, None, None]))
    assert result.summary["absent"].tolist() == [1, 2]


def test_keywords_keep_their_shape():
    @maxrel.numeric
    def shortest(features: maxrel.PerState, target: maxrel.PerState):
        return {"p": np.linalg.pinv(features) @ target}

    result = maxrel.run(shortest, features=[[1, 0, 0], [0, 1, 1]], target=[3, 2])
    assert result.detail["name"].tolist() == ["1", "2", "3"]
    np.testing.assert_allclose(result.detail["p"], [3, 1, 1])


def test_arrays_that_the_function_changes_or_reuses_harm_no_other_case():
    buffer = np.zeros(2)

    @maxrel.numeric
    def careless(x: maxrel.PerState, w: maxrel.PerState):
        w *= 2
        buffer[:] = w * x
        return {"y": buffer}

    assert maxrel.run(careless, TABLE, w=[1, 10]).detail["y"].tolist() == [2, 60, 0, 40]


def test_a_model_may_say_that_a_case_has_no_answer():
    @maxrel.numeric
    def choosy(x: maxrel.PerState):
        if not x.min():
            return {"status": "infeasible", "message": "Zero.", "least": 0}
        return {"least": x.min(), "message": "Take care."}

    summary = maxrel.run(choosy, TABLE).summary
    assert summary[["status", "message"]].to_numpy().tolist() == [
        ["ok", "Take care."],
        ["infeasible", "Zero."],
    ]
    np.testing.assert_array_equal(summary["least"], [1, np.nan])


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: sys.exit(4), "SystemExit"),
        (lambda: maxrel.run("no-such-model"), "no model"),
        (lambda: None, "returned NoneType. Return a dict"),
        (lambda: {"y": [1, 2, 3]}, "length 3 for 2 rows"),
        (lambda: {"y": np.eye(2)}, '"y" is no figure'),
        (lambda: {"y": [[1], [1, 2]]}, '"y" is no figure'),
        (lambda: {"y": 1j}, '"y" is no figure'),
        (lambda: {"y": object()}, '"y" is no figure'),
        (lambda: {"case": 1}, "cannot name a figure"),
        (lambda: {"status": 0, "y": 1}, "the status 0"),
    ],
)
def test_trouble_fails_its_own_case_and_names_the_file(trouble, words):
    @maxrel.numeric
    def troubled(x: maxrel.PerState):
        return {"y": 1} if x.min() else trouble()

    summary = maxrel.run(troubled, TABLE).summary
    assert summary["status"].tolist() == ["ok", "failed"]
    assert words in summary["message"][1]
    assert "test_numeric.py, line" in summary["message"][1]


def test_nothing_but_nan_is_no_answer():
    @maxrel.numeric
    def empty(x: maxrel.PerState):
        return {"y": np.nan}

    assert maxrel.run(empty, x=[1]).summary["status"].tolist() == ["failed"]
