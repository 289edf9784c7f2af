"""Arithmetic, laws and deviates, against closed forms and a chain stepped by matrix exponentials."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

import maxrel
from tests.structure.openpsa.writing import EVENTS, MISSION, TOP, A, B, P, event, gate, parameter, tag

TRUE, FALSE = '<bool value="true"/>', '<bool value="false"/>'


def probability(solve, expression, **options):
    row = solve(gate("top", A) + event("a", expression), **options).summary.iloc[0]
    assert row["status"] == "ok", row["message"]
    return row["unreliability"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("sub", 1, 0.25, 0.5), 0.25),
        (tag("div", tag("add", 1, 2), 4, 5), 0.15),
        (tag("mul", tag("abs", -0.1), "<pi/>"), math.pi / 10),
        (tag("pow", tag("mod", 7, 4), tag("neg", 2)), 1 / 9),
        (tag("mean", tag("min", 0.1, 0.2), tag("max", 0.3, 0.5)), 0.3),
        (tag("div", tag("floor", tag("sqrt", 5)), tag("ceil", tag("log10", 2000))), 0.5),
        (tag("ite", tag("and", tag("lt", MISSION, 11), tag("not", FALSE)), 0.1, tag("div", 1, 0)), 0.1),
        (tag("switch", tag("case", tag("df", 1, 1), 0.1), tag("case", TRUE, 0.2), 0.3), 0.2),
        (tag("sub", 1, tag("exp", tag("mul", -1e-18, MISSION))), 1e-17),
        (tag("Weibull", 100, 2, 4, MISSION), -math.expm1(-0.0036)),
        (tag("Weibull", 100, 2, 40, MISSION), 0),
        (tag("GLM", 0.2, 0.01, 0.09, MISSION), 0.1 + 0.1 / math.e),
        (tag("GLM", 0.2, 0, 0, MISSION), 0.2),
        (tag("periodic-test", 0.01, 4, 3, MISSION), -math.expm1(-0.03)),
        (tag("periodic-test", 0.01, 0.3, 0, 0.9), -math.expm1(-0.003)),
    ],
)
def test_an_expression_has_its_value(solve, expression, expected):
    assert probability(solve, expression, time=10) == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize(("rate", "repair"), [(0.002, 0.03), (0.01, 0.01), (1e-12, 0.5)])
def test_a_tested_component_is_a_chain_whose_failures_are_found_at_each_test(solve, rate, repair):
    generator = np.array([[-rate, rate, 0], [0, 0, 0], [repair, 0, -repair]])
    found = np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
    state = expm(30 * generator)[0]
    for length in (100, 100, 100, 7):
        state = state @ found @ expm(length * generator)
    law = tag("periodic-test", rate, repair, 100, 30, MISSION)
    assert probability(solve, law, time=337) == pytest.approx(state[1:].sum(), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("deviate", "mean"),
    [
        (tag("uniform-deviate", 0.1, 0.3), 0.2),
        (tag("normal-deviate", 0.2, 0.01), 0.2),
        (tag("lognormal-deviate", 0.001, 3, 0.95), 0.001),
        (tag("lognormal-deviate", -5, 2), math.exp(-3)),
        (tag("gamma-deviate", 2, 0.01), 0.02),
        (tag("beta-deviate", 1, 9), 0.1),
        (tag("histogram", 0, tag("bin", 0.2, 3), tag("bin", 0.6, 1)), 0.175),
        (tag("histogram", 100, tag("bin", 130, 1e-4), tag("bin", 200, 2e-4)), 1.7e-4),
    ],
)
def test_a_deviate_is_taken_at_its_mean_with_a_note(solve, deviate, mean):
    result = solve(gate("top", A) + event("a", P) + parameter("p", deviate))
    assert result.summary["unreliability"][0] == pytest.approx(mean)
    assert any('taken at its mean, for "a"' in note for note in result.notes)
    assert any("read in two ways" in note for note in result.notes) == ("histogram" in deviate)


def test_a_tree_of_repaired_events_has_a_long_run(solve):
    tree = (
        gate("top", f"<and>{A}{B}</and>") + event("a", tag("GLM", 1, 0.01, 0.09, MISSION)) + event("b", 0.5)
    )
    assert solve(tree).summary["unavailability"][0] == pytest.approx(0.05)
    row = solve(tree, time=0).summary.iloc[0]
    assert (row["unreliability"], row["point_unavailability"]) == (0.5, 0.5)
    assert "an unavailability" in row["message"]


def test_a_law_is_evaluated_at_each_time_of_a_sweep(solve):
    summary = solve(gate("top", A) + event("a", tag("div", MISSION, 10)), sweep={"time": [1, 5, 20]}).summary
    assert list(summary["unreliability"][:2]) == pytest.approx([0.1, 0.5])
    assert "is 2.0. It must be from 0 to 1. The mission time is 20." in summary["message"][2]


def test_a_law_needs_the_mission_time(solve):
    row = solve(gate("top", A) + event("a", tag("Weibull", 1, 1, 0, MISSION))).summary.iloc[0]
    assert row["status"] == "invalid"
    assert "--set time=" in row["message"]


def test_long_chains_of_parameters_cost_one_step_each(solve):
    """Written out, the last would have 2^2000 terms."""
    twice = [tag("mean", *[f'<parameter name="p{at}"/>'] * 2) for at in range(2000)]
    parameters = "".join(parameter(f"p{at}", body) for at, body in enumerate([MISSION, *twice]))
    tree = gate("top", A) + event("a", tag("exponential", 1, '<parameter name="p2000"/>')) + parameters
    assert solve(tree, time=2).summary["reliability"][0] == pytest.approx(math.exp(-2))


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (tag("div", 1, 0), 'the <div> of "c" divides by zero'),
        (tag("log", -1), "has no value. It is given -1"),
        (tag("pow", 9, tag("pow", 9, 9)), "too large a number"),
        (tag("weibull", 1, 1, 0, 1), "Did you mean <Weibull>?"),
        (tag("Weibull", 0, 1, 0, 1), "needs a scale and a shape above 0"),
        (tag("periodic-test", 1, 1, 1), "It takes 4, 5 or 11"),
        (tag("histogram", 0.5, tag("bin", 0.2, 1)), "bounds that rise"),
        ('<float value="1/4"/>', "Write a number"),
        ('<extern-function name="f"/>', "<extern-function> is not supported"),
        (tag("ite", '<test-initiating-event name="i"/>', 0, 1), "event trees are not solved"),
    ],
)
def test_an_expression_with_no_value_is_refused_by_line(solve, expression, words):
    with pytest.raises(maxrel.MaxrelError, match=r"tree\.xml, line 2: ") as refusal:
        solve(TOP + EVENTS + "\n" + event("c", expression))
    assert words in str(refusal.value)
