"""An audit's figures do not depend on the units or the offsets of its observations."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel import CaseLimit, Observed, PerState
from maxrel.declare.agreement import difference
from tests.compliance.scenarios import two_means

AGREED = np.array([0.126, 0.227, 0.396, 0.251])
VALUES = {
    "sulphur": np.array([0.0158, 0.0264, 0.019, 0.0026]),
    "ash": np.array([17.26, 19.96, 16.92, 19.53]),
    "heat": np.array([23.5, 22.8, 23.4, 29.8]),
}
ERRORS = {"sulphur": 3e-4, "ash": 0.2, "heat": 0.1}
USED = np.array([0.36, 0.19, 0.18, 0.27])
"""Three means and the total fix four shares."""


@maxrel.convex
def blend(
    agreed: PerState,
    sulphur: PerState,
    ash: PerState,
    heat: PerState,
    mean_sulphur: Observed,
    mean_ash: Observed,
    mean_heat: Observed,
    radius: CaseLimit = np.inf,
):
    p = cp.Variable(agreed.size, nonneg=True, name="share")
    means = [sulphur @ p == mean_sulphur, ash @ p == mean_ash, heat @ p == mean_heat]
    constraints = [cp.sum(p) == 1, *means, cp.norm(p - agreed) <= radius]
    return cp.Problem(cp.Minimize(cp.sum(cp.rel_entr(p, agreed))), constraints)


def table(unit=1.0, offset=0.0):
    columns = {"name": list("abcd"), "agreed": AGREED, "radius": 0.05}
    for name, values in VALUES.items():
        scale, shift = (unit, offset) if name == "heat" else (1, 0)
        columns[name], columns[f"mean_{name}"] = scale * values + shift, scale * values @ USED + shift
        columns[f"mean_{name}_se"] = scale * ERRORS[name]
    return pd.DataFrame(columns)


@pytest.mark.parametrize(("unit", "offset"), [(1, 0), (1e6, 0), (1e-9, 0), (1, 1e6), (1e3, -1e10)])
def test_a_curved_limit_in_any_units(unit, offset):
    terms = pd.DataFrame({"terms": ["wide"], "radius": 0.4})
    own, wide = (row for _, row in maxrel.compare(table(unit, offset), terms, model=blend).summary.iterrows())
    drift, p = np.linalg.norm(USED - AGREED), cp.Variable(4, nonneg=True)
    gaps = cp.hstack([values / ERRORS[name] @ (p - USED) for name, values in VALUES.items()])
    nearest = cp.Problem(cp.Minimize(cp.norm(gaps)), [cp.sum(p) == 1, cp.norm(p - AGREED) <= 0.05])
    assert own["relaxation"] == pytest.approx(drift - 0.05, abs=1e-5)
    assert np.isnan(own["headroom"])
    assert wide["headroom"] == pytest.approx(0.4 - drift, abs=1e-5)
    assert own["distance"] == pytest.approx(nearest.solve(), abs=1e-4)


def test_check_passes_a_curved_model_despite_the_solver_s_noise():
    first = maxrel.audit(table(), model=blend)
    for order in ([3, 2, 1, 0], [1, 2, 3, 0]):
        assert difference(first, maxrel.audit(table().iloc[order], model=blend)) is None
    assert difference(first, maxrel.audit(table().assign(radius=0.0501), model=blend))


def test_observations_beyond_the_edge_with_a_large_offset():
    random, cases = np.random.default_rng(1), []
    for case in range(60):
        (life, price), p = random.uniform(0, 10, (2, 4)), random.dirichlet([0.4] * 4)
        seen = {
            "mean_life": life @ p + random.normal(0, 0.5),
            "mean_price": price @ p + random.normal(0, 0.5),
        }
        cases.append(pd.DataFrame({"case": case, "life": life, "price": price, "max_share": 0.8, **seen}))
    plain = pd.concat(cases).assign(mean_life_se=0.5, mean_price_se=0.5)
    moved = plain.assign(life=plain["life"] + 1e8, mean_life=plain["mean_life"] + 1e8)
    first, second = (maxrel.audit(rows, model=two_means) for rows in (plain, moved))
    assert second.summary["verdict"].tolist() == first.summary["verdict"].tolist()
    for key in ("share", "share_min", "share_max", "compliant_share"):
        np.testing.assert_allclose(second.detail[key], first.detail[key], atol=1e-5)
