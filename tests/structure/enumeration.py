"""The second method: every figure of a small system, from all its states in exact fractions."""

import math
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import strategies as st

PROBABILITIES = st.sampled_from([0.0, 1.0, 0.5, 1e-7, 0.1, 0.25, 0.03, 0.6, 0.85, 0.31])


def check_against_enumeration(result, fails, q):
    """``fails`` takes the set of failed elements; ``q`` gives each element's chance of failure."""
    row = result.summary.iloc[0]
    assert row["status"] == "ok", row["message"]
    q = {name: Fraction(str(value)) for name, value in q.items()}
    states = [
        frozenset(n for n, down in zip(q, bits, strict=True) if down)
        for bits in product((0, 1), repeat=len(q))
    ]
    failing = {state for state in states if fails(state)}

    def chance(state, without=None):
        return math.prod(
            (q[name] if name in state else 1 - q[name] for name in q if name != without), start=1
        )

    def information(x):
        return -float(x) * (math.log1p(float(x - 1)) if x > 0.5 else math.log(x)) / math.log(2) if x else 0

    chances = {state: chance(state) for state in states}
    total = sum(chances[state] for state in failing)
    expected = {
        "unreliability": float(total),
        "reliability": float(1 - total),
        "entropy_failed": sum(information(chances[state]) for state in failing),
        "entropy_operable": sum(information(chances[state]) for state in states if state not in failing),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-11, abs=0)
    detail = result.detail.set_index("name")
    assert set(detail.index) == set(q)
    for name in q:
        slope = sum(chance(state, name) * (1 if name in state else -1) for state in failing)
        assert detail.loc[name, "birnbaum"] == pytest.approx(float(slope), rel=1e-9, abs=1e-15)
        if total:
            assert detail.loc[name, "criticality"] == pytest.approx(float(slope * q[name] / total), abs=1e-12)
    minimal = {state for state in failing if not any(other < state for other in failing)}
    assert sorted(map(sorted, cut_sets(result))) == sorted(map(sorted, minimal))


def cut_sets(result):
    return [set(filter(None, text.split(", "))) for text in result.extra["cut_sets"]["elements"]]


def joined(edges, source, target):
    """Whether these edges lead from the source to the target."""
    reached = {source}
    for _ in edges:
        reached |= {vertex for edge in edges if reached & set(edge) for vertex in edge}
    return target in reached
