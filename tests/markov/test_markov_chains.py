"""Stiff, reducible and large chains, against mpmath and closed forms."""

import math
from decimal import localcontext

import numpy as np
import pytest
from scipy import stats

import maxrel
from maxrel.markov.chain import Chain
from maxrel.markov.long_run import gth_elimination
from maxrel.markov.transient import matrix_exponential, solution, time_stepping
from tests.markov.references import Reference, stiff_chain, table


def run(transitions, **options):
    result = maxrel.run("markov", table(transitions), **options)
    assert result.summary["status"][0] == "ok", result.summary["message"][0]
    return result


def ladder(size, up, down):
    return [(i, i + 1, up) for i in range(size - 1)] + [(i + 1, i, down) for i in range(size - 1)]


@pytest.mark.parametrize("seed", range(16))
def test_stiff_chains_agree_with_mpmath(seed):
    transitions, at = stiff_chain(seed), 10.0 ** (seed - 5)
    reference, result = Reference(transitions), run(transitions, at=at)
    detail = result.detail
    np.testing.assert_allclose(detail[["peak_probability", "peak_time"]], reference.highest(), rtol=1e-8)
    np.testing.assert_allclose(detail["steady"], reference.steady(), rtol=1e-12, atol=1e-70)
    np.testing.assert_allclose(detail["probability"], np.array(reference.at(at), float), 1e-11, 1e-70)
    times = [0, *map(reference.mean_time, range(1, reference.size))]
    np.testing.assert_allclose(detail["mean_time"], times, rtol=1e-12)
    for time, rows in result.extra["probabilities"].groupby("time"):
        np.testing.assert_allclose(rows["probability"], np.array(reference.at(time), float), 0, 1e-12)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("largest_dense", [2, 10])
def test_the_steps_for_large_chains_agree_with_mpmath(seed, largest_dense, monkeypatch):
    for module in (matrix_exponential, time_stepping, solution):
        monkeypatch.setattr(module, "DENSE_STATES", 2)
    monkeypatch.setattr(matrix_exponential, "_LARGEST_DENSE", largest_dense)
    transitions = stiff_chain(seed)
    reference, detail = Reference(transitions), run(transitions, at=3e5).detail
    np.testing.assert_allclose(detail[["peak_probability", "peak_time"]], reference.highest(), rtol=1e-7)
    np.testing.assert_allclose(detail["probability"], np.array(reference.at(3e5), float), 0, 1e-11)


def test_a_peak_with_a_dip_of_a_ten_millionth_after_it():
    """At 100 digits the slope is positive at 0.6769, negative at 0.677 and positive again at 0.7."""
    assert 0.6769 < run(stiff_chain(50), watch="5").summary["period"][0] < 0.677


def test_a_fast_rise_and_a_very_slow_fall():
    assert run([(0, 1, 1e2), (1, 2, 1e-7)]).summary["period"][0] == pytest.approx(
        math.log(1e9) / (1e2 - 1e-7), rel=1e-10
    )


def test_a_top_that_is_flat_to_rounding_is_said_to_be():
    row = run([(0, 1, 1.0), (1, 0, 2.0), (1, 2, 1e-25)]).summary.iloc[0]
    assert row["peak_probability"] == pytest.approx(1 / 3, rel=1e-12)
    assert "flat" in row["message"]


def test_the_highest_of_two_peaks_is_the_later():
    transitions = [(0, 1, 0.1), (0, 2, 9.0), (2, 3, 1.1e-2), (3, 4, 2e-2), (4, 1, 3e-2), (1, 5, 5e-2)]
    early, late = Reference(transitions).peaks()[1]
    assert late[0] > early[0]
    assert run(transitions).summary["period"][0] == pytest.approx(late[1], rel=1e-9)


def test_a_reducible_chain_ends_according_to_its_start():
    transitions = [(0, 1, 1.0), (0, 2, 3.0), (2, 3, 1.0), (3, 2, 2.0), (4, 0, 1.0)]
    result = run(transitions)
    assert result.detail["steady"].tolist() == pytest.approx([0, 1 / 4, 1 / 2, 1 / 4, 0])
    assert result.detail["reach_probability"].tolist() == pytest.approx([1, 1 / 4, 3 / 4, 3 / 4, 0])
    assert result.detail["mean_time"].tolist() == [0, *[math.inf] * 4]
    assert 'No path leads from "0" to "4"' in result.summary["message"][0]
    assert run(transitions, start="3").detail["steady"].tolist() == pytest.approx([0, 0, 2 / 3, 1 / 3, 0])


def test_the_mean_life_of_a_repaired_pair():
    wear, repair = 1e-7, 1e2
    row = run([(0, 1, 2 * wear), (1, 0, repair), (1, 2, wear)], watch="2").summary.iloc[0]
    assert row["mean_time"] == pytest.approx((3 * wear + repair) / (2 * wear**2), rel=1e-14)


def test_a_long_line_of_stages_is_poisson():
    result, stages = run(ladder(600, 2.0, 0.0), watch="599", at=200), np.arange(1, 599)
    inner = result.detail.iloc[1:-1]
    np.testing.assert_allclose(inner["peak_time"], stages / 2, rtol=1e-10)
    np.testing.assert_allclose(inner["peak_probability"], stats.poisson.pmf(stages, stages), rtol=1e-10)
    np.testing.assert_allclose(inner["probability"], stats.poisson.pmf(stages, 400), rtol=1e-9, atol=1e-14)
    assert result.summary["mean_time"][0] == pytest.approx(599 / 2)


def test_a_state_too_rare_to_follow_is_not_said_to_lack_a_peak():
    row = run([(0, 1, 1e-70), (0, 2, 1.0), (1, 2, 1.0)]).summary.iloc[0]
    assert '"1" has no peak above a probability of 1e-60' in row["message"]


def test_a_long_run_beyond_the_range_of_floats():
    """Each rung is a thousand times as probable as the one below, so the start has 1e-1347."""
    detail = run(ladder(450, 1.0, 1e-3)).detail
    np.testing.assert_allclose(detail["steady"][::-1][:90], 0.999 * 1e-3 ** np.arange(90), rtol=1e-12)


def test_a_chain_that_outlasts_the_arithmetic_says_so():
    result = run([*ladder(12, 1e-30, 1.0), (11, 12, 1.0)], watch="12", at=1e200)
    row = result.summary.iloc[0]
    assert (row["steady"], row["reach_probability"], row["mean_time"]) == (1, 1, math.inf)
    assert math.isnan(row["probability"])
    assert "had not settled" in row["message"]
    assert "exceeds 1e308" in row["message"]


@pytest.mark.parametrize("spread", [1, 300])
def test_dense_elimination_agrees_with_sparse(spread, monkeypatch):
    """With the wider spread one state is too rare for floating point, and the dense way must stand aside."""
    random, size = np.random.default_rng(1), 70
    source, target = np.nonzero(~np.eye(size, dtype=bool))
    rate = 10 ** random.uniform(-7, 2, len(source)) * np.where(target == 5, 10.0**-spread, 1)
    chain, states = Chain.of(size, source, target, rate), set(range(size - 1))
    with localcontext(gth_elimination.WIDE_RANGE):
        dense = gth_elimination.occupation(chain, states, {0: 1.0})
        monkeypatch.setattr(gth_elimination, "_MAX_FILL_IN", math.inf)
        sparse = gth_elimination.occupation(chain, states, {0: 1.0})
    assert [float(dense[state] / sparse[state]) for state in states] == pytest.approx([1] * 69, rel=1e-13)
