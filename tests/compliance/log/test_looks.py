import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import maxrel
from maxrel.compliance.log.looks import each_look, over_looks
from tests.benchmarks.fleet import RAIL_CARS, Fleet

RAIL = RAIL_CARS.table(["rail"])
TYPED = {"observed_mean": 10.25, "replacements": 93, "observed_sd": 3.5}


@pytest.mark.parametrize(("looks", "z"), [(2, 2.178), (3, 2.289), (5, 2.413), (10, 2.555), (20, 2.672)])
def test_the_bounds_are_pococks(looks, z):
    """His constants for two sides at 5%, which one side at 2.5% shares to these digits."""
    assert stats.norm.isf(each_look(np.array([0.025]), np.array([looks]))) == pytest.approx([z], abs=1e-3)


@pytest.mark.parametrize("looks", [2, 7, 60])
def test_a_random_walk_stays_below_zero_as_often_as_sparre_andersen_says(looks):
    overall = over_looks(np.array([0.5]), np.array([looks]))
    assert 1 - overall == pytest.approx([stats.binom.pmf(looks, 2 * looks, 0.5)], rel=1e-3)


@given(st.floats(1e-200, 0.99), st.sampled_from([1, 2, 12, 48]))
def test_the_overall_chance_lies_between_one_look_and_bonferronis(p, looks):
    p, looks = np.array([p]), np.array([looks])
    overall = over_looks(p, looks)
    assert p <= overall <= looks * p
    assert each_look(overall, looks) == pytest.approx(p, rel=1e-6)


def test_looks_widen_a_typed_mean_and_say_when_they_decide():
    found = maxrel.audit(RAIL, looks=12, **TYPED).summary.iloc[0]
    level = stats.norm.sf(2.3046)
    assert found["mean_high"] == pytest.approx(10.25 + stats.t.isf(level, 92) * 3.5 / 93**0.5, abs=1e-3)
    assert found["verdict"] == "inconclusive"
    assert '12 looks decided this: in a single audit the verdict would be "breach"' in found["message"]


@pytest.mark.parametrize("looks", [0, 2.5, 5000])
def test_a_number_of_looks_that_cannot_be_is_refused(looks):
    with pytest.raises(maxrel.MaxrelError, match="looks"):
        maxrel.audit(RAIL, looks=looks, **TYPED)


def test_a_scenario_with_a_log_gets_the_built_ins_allowances(tmp_path):
    (model := tmp_path / "mix.py").write_text(
        "import cvxpy as cp\nimport maxrel\nfrom maxrel import Limit, Observed, PerState\n"
        "@maxrel.convex\n"
        "def mix(life: PerState, observed_mean: Observed, min_share: Limit, max_share: Limit):\n"
        "    p = cp.Variable(life.size, nonneg=True, name='share')\n"
        "    rules = [cp.sum(p) == 1, life @ p == observed_mean, p >= min_share, p <= max_share]\n"
        "    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), rules)\n"
    )
    table, log = RAIL_CARS.table(range(12)), Fleet(duty_cv=0.3, window=60).log(np.random.default_rng(1), 12)
    own, built_in = (maxrel.audit(table, log, looks=4, **more).summary for more in ({"model": model}, {}))
    assert own["p_value"].to_numpy() == pytest.approx(built_in["p_value"].to_numpy())
    assert own["observed_mean_high"].to_numpy() == pytest.approx(built_in["mean_high"].to_numpy())
    assert own["message"].str.contains("unequal duty decided").any()


def test_two_observations_at_a_corner_keep_their_level_over_all_looks():
    rng, cases, looks = np.random.default_rng(1), 1500, 6
    steps = np.arange(1, looks + 1)
    noise = rng.standard_normal((2, cases, looks)).cumsum(axis=2) / steps
    seen = pd.DataFrame({"contract": np.arange(cases * looks)})
    for name, mean, error, own in zip(
        ("mean_life", "mean_price"), (11, 88.75), (0.1, 0.3), noise, strict=True
    ):
        seen[name], seen[f"{name}_se"] = (mean + error * own).ravel(), np.tile(error / steps**0.5, cases)
    table = seen.merge(RAIL.drop(columns="contract").assign(price=[100, 45, 40]), how="cross")
    verdicts = maxrel.audit(table, model="models/life_and_price.py", looks=looks).summary["verdict"]
    assert 0.03 < (verdicts == "breach").to_numpy().reshape(cases, looks).any(axis=1).mean() < 0.065
