import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import maxrel
from maxrel.contracts.view.contract import Contract
from maxrel.contracts.view.triangle import CORNERS, between, compliant_region


def corners(polygon):
    return sorted({tuple(point) for point in (np.round(polygon, 9) + 0.0).tolist()})


def region(table):
    return corners(compliant_region(Contract.at(maxrel.audit(table), [0])[0]))


def drawn(axes, label):
    return [line for line in axes.lines if line.get_label() == label]


def test_the_compliant_region_of_the_rail_cars(rail_cars):
    assert region(rail_cars()) == [(0.8, 0.15, 0.05), (0.85, 0.15, 0), (0.95, 0, 0.05), (1, 0, 0)]


def test_a_limit_on_a_group_cuts_the_region(rail_cars):
    group = pd.DataFrame({"contract": "rail cars", "class": ["non-original + restored"], "max_share": 0.1})
    table = pd.concat([rail_cars(), group])
    assert region(table) == [(0.9, 0.05, 0.05), (0.9, 0.1, 0), (0.95, 0, 0.05), (1, 0, 0)]


@given(*[st.lists(st.integers(1, 20), min_size=3, max_size=3)] * 2, st.integers(0, 21), st.integers(0, 5))
def test_a_cut_triangle_reaches_as_far_as_a_linear_programme(lives, direction, low, width):
    lives = np.array(lives, dtype=float)
    polygon = between(np.eye(3), lives, low, low + width)
    best = linprog(direction, [lives, -lives], [low + width, -low], [[1, 1, 1]], [1])
    assert best.success == bool(len(polygon))
    if best.success:
        assert (polygon @ direction).min() == pytest.approx(best.fun)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_marks_stand_where_the_paper_puts_them(rail_cars, unit):
    table = rail_cars(life=unit * np.array([12, 8, 4]), observed_mean=10.25 * unit, observed_sd=3.5 * unit)
    means, shares, triangle = maxrel.audit(table).plot().axes
    allowed = means.patches[1]
    assert (allowed.get_x() / unit, allowed.get_width() / unit) == pytest.approx((11, 1))
    assert means.get_xlim()[0] < 4 * unit < 12 * unit < means.get_xlim()[1] < 13 * unit
    likeliest = [line.get_xdata()[0] for line in drawn(shares, "Most probable share")]
    assert likeliest == pytest.approx([0.6568085706, 0.2488828589, 0.0943085706])
    (line,) = drawn(triangle, "Mixes that give the observed mean")
    ends = np.array([[0.5625, 0.4375, 0], [0.78125, 0, 0.21875]]) @ CORNERS
    assert corners(line.get_xydata()) == corners(ends)


def test_only_three_classes_get_a_triangle():
    table = pd.DataFrame({"class": ["new", "used"], "life": [12, 6], "max_share": [None, 0.2]})
    assert len(maxrel.audit(table, observed_mean=9).plot().axes) == 2


def test_the_overview_of_a_portfolio_counts_verdicts(rail_cars):
    table = pd.concat([rail_cars("a"), rail_cars("b"), rail_cars("c", observed_mean=11.6)])
    (axes,) = maxrel.audit(table).plot().axes
    assert [text.get_text() for text in axes.get_yticklabels()] == ["breach", "consistent"]
    assert [bar.get_width() for bar in axes.patches] == [2, 1]
