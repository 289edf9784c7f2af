"""The walk that finds every range, against one linear programme for each end."""

import numpy as np
import pytest
from scipy.optimize import linprog

from maxrel.compliance.region.polytope import Polytope
from maxrel.compliance.region.ranging import entry_ranges


@pytest.mark.parametrize(
    ("size", "rows", "shares"), [(1, 1, 1), (3, 2, 3), (3, 4, 3), (6, 3, 6), (6, 4, 0), (7, 3, 4)]
)
def test_against_highs(size, rows, shares):
    """Small whole numbers, and a point with zeros, make most of these degenerate."""
    random, cases = np.random.default_rng(size + rows), 6
    a, point = 1.0 * random.integers(-2, 3, (rows, size, cases)), 0.5 * random.integers(0, 3, (size, cases))
    point[0] = 1
    point[:shares] /= point[:shares].sum(axis=0)
    equal = np.arange(rows) % 3 < 2
    b = (a * point).sum(axis=1) + ~equal[:, None] * random.integers(0, 2, (rows, cases))
    polytope = Polytope(a, b, equal, np.zeros((size, 1)), np.ones((size, 1)), shares)
    with np.errstate(all="ignore"):
        ends = entry_ranges(polytope, size, cases)
    a, b, equal = polytope.conditions(cases)
    for side, entry, case in np.ndindex(ends.shape):
        sign, own = 1 - 2 * side, (a[~equal, :, case], b[~equal, case], a[equal, :, case], b[equal, case])
        expected = sign * linprog(sign * np.eye(size)[entry], *own, (0, 1)).fun
        assert ends[side, entry, case] == pytest.approx(expected, abs=1e-10)
