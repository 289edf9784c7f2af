"""The annotations of an audit, under ``run``: limits and observations are plain inputs, and labels text."""

import cvxpy as cp
import pandas as pd
import pytest

import maxrel


@maxrel.convex
def capped(name: maxrel.Label, supplier: maxrel.Label, cap: maxrel.CaseLimit, floor: maxrel.Limit = 0.0):
    p = cp.Variable(name.size, nonneg=True, name="share")
    limits = [(supplier == "Acme") @ p <= cap, (name == "scrap") @ p <= 0, p >= floor]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, *limits])


def test_each_case_gets_its_own_labels():
    table = pd.DataFrame(
        {
            "case": list("aaabbbcccddd"),
            "name": ["x", "y", "z"] * 2 + ["x", "y", "scrap"] * 2,
            "supplier": ["Acme", "Acme", "B", "B", "Acme", "B", "Acme", "B", "B", "Acme", None, "B"],
        }
    )
    result = maxrel.run(capped, table, cap=0.2)
    assert result.detail["share"].tolist() == pytest.approx([0.1, 0.1, 0.8, 0.4, 0.2, 0.4, 0.2, 0.8, 0])
    assert "row 12, supplier: this cell is blank" in result.summary["message"][3]


def test_a_numeric_model_gets_labels_as_strings():
    @maxrel.numeric
    def counting(maker: maxrel.Label, mean: maxrel.Observed, site: maxrel.Label = None):
        return {"acme": mean * (maker == "Acme").sum(), "kind": maker.dtype.kind, "sited": site is not None}

    row = maxrel.run(counting, maker=["Acme", "B", "Acme"], mean=3).summary.iloc[0]
    assert (row["acme"], row["kind"], row["sited"]) == (6, "U", False)


def test_the_line_that_is_not_convex_is_named():
    def ratio(most: maxrel.CaseLimit):
        p = cp.Variable(2, nonneg=True, name="share")
        constraints = [
            cp.sum(p) == 1,
            p[0] / p[1] <= most,
        ]
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), constraints)

    with pytest.raises(maxrel.MaxrelError, match=f"line {ratio.__code__.co_firstlineno + 4}, ratio"):
        maxrel.run(maxrel.convex(ratio), most=2)
