import json
from itertools import combinations, pairwise

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxrel
from tests.structure.enumeration import PROBABILITIES, check_against_enumeration, cut_sets, joined

BRIDGE = [("s", "a"), ("s", "b"), ("a", "t"), ("b", "t"), ("a", "b")]


def solve(edges, reliability=0.9, **options):
    table = pd.DataFrame(edges, columns=["from", "to"]).assign(reliability=reliability)
    return maxrel.run("structure", table, **{"source": "s", "target": "t", **options})


def grid(size):
    def name(row, column):
        return {(0, 0): "s", (size - 1, size - 1): "t"}.get((row, column), f"{row}:{column}")

    across = [(name(i, j), name(i, j + 1)) for i in range(size) for j in range(size - 1)]
    return across + [(name(j, i), name(j + 1, i)) for i in range(size) for j in range(size - 1)]


@pytest.mark.parametrize(
    ("p", "reliability", "exact", "approximate"),
    [
        (0.5, 0.5, (2.5, 2.5), (2.5, 2.5)),
        (0.9, 0.97848, (2.1686997188, 0.1762782492), (1.903894, 0.441084)),
        ([0.9, 0.8, 0.85, 0.95, 0.7], 0.963935, (2.6894092617, 0.2790425879), (2.255317, 0.713135)),
    ],
)
def test_the_bridge_of_the_paper(p, reliability, exact, approximate):
    row = solve(BRIDGE, p).summary.iloc[0]
    assert row["reliability"] == pytest.approx(reliability, rel=1e-12)
    assert (row["entropy_operable"], row["entropy_failed"]) == pytest.approx(exact, rel=1e-9)
    row = solve(BRIDGE, p, method="decomposition").summary.iloc[0]
    assert row["pivot"] == "5"
    assert (row["entropy_operable"], row["entropy_failed"]) == pytest.approx(approximate, abs=5e-7)
    assert row["error_failed"] == pytest.approx(approximate[1] / exact[1] - 1, abs=1e-5)


@settings(max_examples=60)
@given(
    st.lists(st.sampled_from(list(combinations("stabc", 2))), min_size=1, max_size=8, unique=True),
    st.lists(st.tuples(st.sampled_from("stabcd"), st.sampled_from("stabcd")), max_size=2),
    st.data(),
)
def test_any_network_agrees_with_enumeration(simple, others, data):
    edges = [*simple, *others][:8]
    edges += [(end, "d") for end in "st" if not any(end in edge for edge in edges)]
    q = {str(at): data.draw(PROBABILITIES) for at in range(1, len(edges) + 1)}
    table = pd.DataFrame(edges, columns=["from", "to"]).assign(unreliability=list(q.values()))
    result = maxrel.run("structure", table, source="s", target="t", cut_sets=1000)

    def fails(down):
        return not joined([edge for name, edge in zip(q, edges, strict=True) if name not in down], "s", "t")

    check_against_enumeration(result, fails, q)


def test_a_complete_graph_agrees_with_enumeration():
    edges = dict(zip(map(str, range(1, 11)), combinations("stabc", 2), strict=True))
    q = {name: int(name) / 16 for name in edges}
    result = solve(list(edges.values()), [1 - value for value in q.values()], cut_sets=100)
    check_against_enumeration(
        result, lambda down: not joined([edges[n] for n in edges.keys() - down], "s", "t"), q
    )


@pytest.mark.parametrize("size", range(3, 9))
def test_grids_match_their_reference(shared_data, size):
    reference = json.loads((shared_data / "grids.json").read_text())[str(size)]
    assert solve(grid(size)).summary.iloc[0][list(reference)].to_dict() == pytest.approx(reference, rel=1e-12)


def test_the_order_of_rows_and_of_ends_changes_no_digit():
    table = pd.DataFrame(grid(5), columns=["from", "to"])
    table = table.assign(name=table.index.astype(str), reliability=0.5 + table.index / 100)
    turned = table.sample(frac=1, random_state=1).rename(columns={"from": "to", "to": "from"})
    one, other = (maxrel.run("structure", rows, source="s", target="t") for rows in (table, turned))
    assert one.summary.equals(other.summary)
    assert one.detail.set_index("name").sort_index().equals(other.detail.set_index("name").sort_index())


def test_a_tiny_unreliability_keeps_its_digits():
    q = 1e-13
    row = solve(BRIDGE, 0.9999999999999).summary.iloc[0]
    assert row["unreliability"] == pytest.approx(2 * q**2 + 2 * q**3, rel=1e-12, abs=0)


def test_many_bridges_side_by_side_are_swept_one_by_one():
    edges = [tuple(v if v in "st" else f"{v}{at}" for v in edge) for at in range(60) for edge in BRIDGE]
    row = solve(edges, max_nodes=5000).summary.iloc[0]
    assert row["unreliability"] == pytest.approx((1 - 0.97848) ** 60, rel=1e-11, abs=0)


def test_a_long_line_needs_no_recursion():
    vertices = ["s", *map(str, range(2000)), "t"]
    row = solve(list(pairwise(vertices))).summary.iloc[0]
    assert row["reliability"] == pytest.approx(0.9**2001, rel=1e-10, abs=0)


def test_cut_sets_stop_at_an_order_or_a_count():
    p = [0.9, 0.8, 0.85, 0.95, 0.7]
    assert cut_sets(solve(BRIDGE, p, cut_order=2)) == [{"1", "2"}, {"3", "4"}]
    result = solve(BRIDGE, p, cut_sets=2)
    assert cut_sets(result) == [{"1", "2"}, {"2", "3", "5"}]
    assert "Only the 2 most probable" in result.summary["message"][0]
    assert solve(BRIDGE, p, cut_sets=4).summary["message"][0] == ""
    assert "no minimal cut set of order 1" in solve(BRIDGE, p, cut_order=1).summary["message"][0]
    assert "cut_sets" not in solve(BRIDGE, p).extra


def test_a_search_for_cut_sets_that_runs_out_says_so():
    row = solve(grid(4), cut_sets=1000, max_nodes=1000).summary.iloc[0]
    assert row["status"] == "ok"
    assert "there may be more" in row["message"]


def test_terminals_that_nothing_joins_are_pointed_out():
    row = solve([("s", "a"), ("b", "t")]).summary.iloc[0]
    assert row["reliability"] == 0
    assert "fails even when every element works" in row["message"]


@pytest.mark.parametrize(
    ("edges", "options", "status", "words"),
    [
        (BRIDGE, {"target": "z"}, "invalid", 'no edge touches the target "z"'),
        (BRIDGE, {"source": None}, "invalid", "needs its source"),
        (BRIDGE, {"target": "s"}, "invalid", 'both "s"'),
        ([("s", "t"), ("s", None)], {}, "invalid", "to: this is blank"),
        (BRIDGE, {"system": "1 & 2"}, "invalid", "system has no meaning for a network"),
        (BRIDGE, {"reliability": [0.9, 1.2, 0.9, 0.9, 0.9]}, "invalid", "1.2"),
        (BRIDGE, {"pivot": "5"}, "invalid", "method=decomposition"),
        (BRIDGE, {"pivot": "9", "method": "decomposition"}, "invalid", 'no element named "9"'),
        (grid(4), {"method": "decomposition"}, "invalid", "two series-parallel schemes"),
        (grid(3), {"method": "decomposition", "pivot": "1"}, "invalid", "is not series-parallel"),
        ([*BRIDGE, ("a", "x")], {"method": "decomposition"}, "invalid", 'no place for "6"'),
        (grid(20), {"max_nodes": 20_000}, "failed", "more than 20,000 decision-diagram nodes"),
    ],
)
def test_refusals_name_their_cause(edges, options, status, words):
    row = solve(edges, **options).summary.iloc[0]
    assert row["status"] == status
    assert words in row["message"]


@pytest.mark.parametrize("slip", ["IN", "in.", "inn"])
def test_a_misspelt_vertex_is_pointed_out(slip):
    edges = {"name": ["a", "b"], "from": ["in", slip], "to": ["out", "out"], "reliability": [0.9, 0.8]}
    row = maxrel.run("structure", source="in", target="out", **edges).summary.iloc[0]
    assert row["reliability"] == pytest.approx(0.9)
    assert 'No path from source to target uses "b"' in row["message"]
    assert ("taken as two vertices" in row["message"]) == (slip != "inn")
