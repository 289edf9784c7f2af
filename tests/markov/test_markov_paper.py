"""The three-state chains of Goncharenko (2018), by every method."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxrel
from tests.markov.references import table

PAIRS = [(0, 1), (0, 2), (1, 2), (1, 0), (2, 0), (2, 1)]
PAPER = (5e-3, 2.5e-4, 1e-3, 1e-4, 3e-5, 5e-5)
REPEATED, COMPLEX = (0.01, 0, 0.01, 0, 0, 0), (1, 0, 1, 0, 1, 0)
NONE = (math.nan, math.nan)
ROWS = {
    PAPER: [(390.905294389, 0.638847041), NONE],
    (0.02, 0, 0.05, 0, 0, 0): [(30.543024, 0.217153409), NONE],
    REPEATED: [(100, 1 / math.e), NONE],
    COMPLEX: [(1.209199576, 0.387677845), (2 * math.pi / 3**0.5, (1 + math.exp(-math.pi * 3**0.5)) / 3)],
    (0.01, 0.001, 0.002, 0.05, 0.1, 0.01): [NONE, NONE],
    (0.001, 0.02, 0.0005, 0.0001, 0.001, 0.01): [NONE, (67.704226610, 0.477592289)],
}


def three(rates, unit=1.0):
    return table([(i, j, rate * unit) for (i, j), rate in zip(PAIRS, rates, strict=True)])


@pytest.mark.parametrize("unit", [1e-9, 1, 3600, 1e12])
@pytest.mark.parametrize("method", ["numeric", "closed-form", "entropy"])
@pytest.mark.parametrize("rates", ROWS)
def test_reference_peaks_in_any_unit_of_time(rates, method, unit):
    result = maxrel.run("markov", three(rates, unit), method=method)
    row = result.summary.iloc[0]
    if method == "entropy" and rates in (REPEATED, COMPLEX):
        assert row["status"] == "invalid"
        assert "method=numeric" in row["message"]
        return
    found = result.detail[["peak_time", "peak_probability"]].to_numpy()[1:] * [unit, 1]
    np.testing.assert_allclose(found, ROWS[rates], rtol=2e-8)
    np.testing.assert_allclose([row["period"] * unit, row["peak_probability"]], ROWS[rates][0], rtol=2e-8)


def test_the_weights_of_the_entropy_route():
    row = maxrel.run("markov", three(PAPER), method="entropy").summary.iloc[0]
    assert row[["h1", "h2", "h3"]].tolist() == pytest.approx([0.14249839, 0.76362836, 0.09387325], abs=1e-8)


def test_a_state_with_no_peak_is_an_answer():
    row = maxrel.run("markov", three((0.01, 0.001, 0.002, 0.05, 0.1, 0.01))).summary.iloc[0]
    assert (row["status"], row["steady"]) == ("ok", pytest.approx(0.16129032))
    assert '"1" has no peak' in row["message"]


@pytest.mark.parametrize("method", ["numeric", "closed-form"])
def test_the_start_peaks_when_the_chain_swings_back(method):
    """Round a ring of three, p0 = (1 + 2 exp(−3t/2) cos(√3 t/2)) / 3."""
    row = maxrel.run("markov", three(COMPLEX), watch="0", method=method).summary.iloc[0]
    assert row["period"] == pytest.approx(10 * math.pi / 3**1.5, rel=1e-9)


@pytest.mark.parametrize("method", ["numeric", "closed-form"])
@pytest.mark.parametrize("gap", [1e-15, 1e-10, 1e-6])
def test_eigenvalues_that_almost_meet(method, gap):
    row = maxrel.run("markov", three((1, 0, 1 + gap, 0, 0, 0)), method=method).summary.iloc[0]
    assert row["period"] == pytest.approx(math.log1p(gap) / gap, rel=1e-10)


RATE = st.floats(-7, 2).map(lambda power: 10**power)


@given(st.tuples(RATE, *[st.just(0.0) | RATE] * 5), st.permutations("012"))
def test_the_methods_agree(rates, order):
    chain = three(rates).replace(dict(zip("012", order, strict=True))).sort_values(["from", "to"])
    numeric, closed, entropy = (
        maxrel.run("markov", chain, start=order[0], method=method)
        for method in ("numeric", "closed-form", "entropy")
    )
    if "flat" not in numeric.summary["message"][0]:
        np.testing.assert_allclose(numeric.detail["peak_time"], closed.detail["peak_time"], rtol=1e-7)
    if entropy.summary["status"][0] == "ok":
        np.testing.assert_allclose(entropy.detail["peak_time"], closed.detail["peak_time"], rtol=1e-7)
    else:
        assert "method=numeric" in entropy.summary["message"][0]
