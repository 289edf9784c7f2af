import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import maxrel
from tests.structure.enumeration import PROBABILITIES, check_against_enumeration


def solve(system, elements, column="reliability", **options):
    table = pd.DataFrame({"name": list(elements), column: list(elements.values())})
    return maxrel.run("structure", table, system=system, **options)


def vote(parts, least):
    """A block as its text, and as a function of the failed elements that says whether it works."""
    texts = [text for text, _ in parts]
    signs = {1: " | ", len(parts): " & "}
    text = f"({signs[least].join(texts)})" if least in signs else f"atleast({least}, {', '.join(texts)})"
    return text, lambda down: sum(works(down) for _, works in parts) >= least


BLOCKS = st.recursive(
    st.sampled_from("ABCDEFG").map(lambda name: (name, lambda down: name not in down)),
    lambda inner: st.lists(inner, min_size=2, max_size=4).flatmap(
        lambda parts: st.integers(1, len(parts)).map(lambda least: vote(parts, least))
    ),
    max_leaves=14,
)


@given(BLOCKS, st.data())
def test_any_expression_agrees_with_enumeration(block, data):
    text, works = block
    q = {name: data.draw(PROBABILITIES) for name in "ABCDEFG" if name in text}
    check_against_enumeration(solve(text, q, "unreliability", cut_sets=1000), lambda down: not works(down), q)


def test_a_module_that_is_absorbed_still_has_its_entropy():
    q = {"A": 0.1, "B": 0.2, "C": 0.3}
    result = solve("A | A & (B | C)", q, "unreliability", cut_sets=9)
    check_against_enumeration(result, lambda down: "A" in down, q)


def test_and_binds_tighter_than_or_and_names_may_be_any_text():
    p = {"main pump": 0.9, "V-1.2": 0.8, "a & (b)": 0.5}
    row = solve('main pump & V-1.2 | "a & (b)"', p).summary.iloc[0]
    assert row["reliability"] == pytest.approx(1 - 0.28 * 0.5)


def test_a_large_vote_is_binomial():
    names = [f"e{at}" for at in range(120)]
    row = solve(f"atleast(80, {', '.join(names)})", dict.fromkeys(names, 0.9)).summary.iloc[0]
    assert row["unreliability"] == pytest.approx(binom.cdf(79, 120, 0.9), rel=1e-10, abs=0)


def test_deep_brackets_need_no_recursion():
    text, expected = "e0", 0.5
    for at in range(1, 2000):
        text = f"(e{at} {'&|'[at % 2]} {text})"
        expected = 0.5 * expected + 0.5 * (at % 2)
    result = solve(text, {f"e{at}": 0.5 for at in range(2000)}, cut_sets=3)
    assert result.summary["reliability"][0] == pytest.approx(expected)
    assert list(result.extra["cut_sets"]["order"]) == [2, 3, 4]


def test_a_module_of_many_levels_is_solved():
    """No two neighbours in a row may both fail: at p = 1/2 that is a ratio of Fibonacci's to 2^n."""
    size, counts = 1500, (1, 2)
    for _ in range(size):
        counts = counts[1], sum(counts)
    text = " & ".join(f"(e{at} | e{at + 1})" for at in range(size - 1))
    row = solve(text, {f"e{at}": 0.5 for at in range(size)}).summary.iloc[0]
    assert row["reliability"] == pytest.approx(counts[0] / 2**size, rel=1e-10, abs=0)


def test_failure_rates_keep_their_digits():
    row = solve("A & B", {"A": 1e-15, "B": 3e-15}, "failure_rate", time=10).summary.iloc[0]
    assert row["unreliability"] == pytest.approx(4e-14, rel=1e-12, abs=0)
    row = solve("A & B", {"A": 1, "B": 3}, "failure_rate", time=10).summary.iloc[0]
    assert row["reliability"] == pytest.approx(math.exp(-40), rel=1e-12, abs=0)


def test_a_bridge_written_as_paths_decomposes_as_in_the_paper():
    p = dict(zip("12345", [0.9, 0.8, 0.85, 0.95, 0.7], strict=True))
    row = solve("1&3 | 2&4 | 1&5&4 | 2&5&3", p, method="decomposition", pivot="5").summary.iloc[0]
    assert (row["entropy_operable"], row["entropy_failed"]) == pytest.approx((2.255317, 0.713135), abs=5e-7)


def test_an_element_in_one_scheme_only_keeps_its_whole_entropy():
    """With A failed nothing stands; with A working, B stands alone."""
    row = solve("A & B", {"A": 0.5, "B": 0.25}, method="decomposition", pivot="A").summary.iloc[0]
    assert row["entropy_operable"] == pytest.approx(0.5 + 0.5)
    assert row["entropy_failed"] == pytest.approx(0.5 - 0.75 * math.log2(0.75))


def test_a_row_that_the_expression_does_not_name_is_left_out_and_said():
    row = solve("A", {"A": 0.5, "spare": 0.5}).summary.iloc[0]
    assert row["entropy_total"] == 1
    assert '"spare"' in row["message"]


@pytest.mark.parametrize(
    ("system", "words"),
    [
        ("A & pumps", 'no element is named "pumps". Did you mean pump?'),
        ("A &", "ends where a name is due"),
        ("(A | pump", "opened at character 1 is never closed"),
        ("A | pump)", '")" at character 9 is out of place'),
        ("A, pump", '"," at character 2 is out of place'),
        ("A && pump", '"&" at character 4 is out of place'),
        ('A & "pump', "quotation mark"),
        ("atleast(3, A, pump)", "asks for 3 of 2"),
        ("atleast(A, pump)", "whole number"),
        ("print(1)", 'no element is named "print"'),
    ],
)
def test_a_wrong_expression_is_refused_with_the_place(system, words):
    row = solve(system, {"A": 0.9, "pump": 0.9}).summary.iloc[0]
    assert row["status"] == "invalid"
    assert words in row["message"]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"reliability": [0.9, np.nan]}, '"B" has no reliability'),
        ({"reliability": 0.9, "failure_rate": [np.nan, 1]}, '"B" has both reliability and failure_rate'),
        ({"reliability": 0.9, "unreliability": [0.1, 0.2]}, '"B" has both reliability and unreliability'),
        ({"failure_rate": 1}, "needs the mission time"),
        ({"reliability": 0.9, "name": "A"}, '"A" names two rows'),
        ({"reliability": 0.9, "system": None}, "nothing says how the elements are connected"),
    ],
)
def test_wrong_rows_are_refused(columns, words):
    table = pd.DataFrame({"name": ["A", "B"], "system": "A & B"}).assign(**columns)
    row = maxrel.run("structure", table).summary.iloc[0]
    assert row["status"] == "invalid"
    assert words in row["message"]


def test_a_name_repeated_in_a_vote_counts_twice_and_is_remarked_on():
    table = pd.DataFrame({"name": ["A", "B"], "reliability": [0.9, 0.8]})
    row = maxrel.run("structure", table, system="atleast(2, A, A, B)").summary.iloc[0]
    assert row["reliability"] == pytest.approx(0.9)
    assert 'An atleast repeats "A"' in row["message"]
    assert not maxrel.run("structure", table, system="atleast(2, A, A & B, B)").summary["message"][0]
